//! What is known, and what follows from it for the glass. It takes events and the time, and does no I/O.

mod readings;
mod showing;
mod turns;
mod whole;

pub use whole::{Effect, State, Wanted};
