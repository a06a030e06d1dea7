//! What is known, and what follows from it for the glass. It takes events and the time, and does no I/O.

mod actions;
mod alarms;
mod appliance;
mod context;
mod gestures;
mod readings;
mod rotation;

pub use actions::Effect;
pub use appliance::{LayerContents, State};
