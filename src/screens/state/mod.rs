//! What is known, and what follows from it for the glass. It takes events and the time, and does no I/O.

mod acting;
mod alarms;
mod context;
mod gestures;
mod readings;
mod rotation;
mod whole;

pub use acting::Effect;
pub use whole::{LayerContents, State};
