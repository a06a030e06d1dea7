//! What is known, and what follows from it for the glass and the world. It takes events and the time, and does no I/O.

mod actions;
mod alarms;
mod appliance;
mod awake;
mod commands;
mod context;
mod gestures;
mod readings;
mod requests;
mod rotation;
mod rules;
mod saved;
mod showing;

pub use actions::ValueError;
pub use appliance::{Effect, State};
pub use saved::SavedSchedule;
pub use showing::{BlinkingPart, LayerContents};
