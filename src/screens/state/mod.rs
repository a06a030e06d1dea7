//! The core. [`Appliance::handle`] takes an event and the time, and gives effects. It does no I/O.

mod alarms;
mod appliance;
mod awake;
mod changes;
mod commands;
mod context;
mod current_values;
mod event;
mod gestures;
mod players;
mod readings;
mod requests;
mod rotation;
mod schedule;
mod showing;
mod snapshot;
mod station;
mod step;
mod volume;
mod wish;
mod world;

pub use appliance::Appliance;
pub use awake::Nudge;
pub use current_values::{CurrentValues, UnknownValue};
pub use event::{BlinkingPart, Effect, Event, LayerContents, Now, Picture};
pub use snapshot::{Lasting, Passing, SavedSchedule, Snapshot, StoredValues};
