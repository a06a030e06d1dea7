//! All state. Requests, key data and the time go in; frames, events and the next deadline come out.
//!
//! Requests are staged until [`Engine::commit`], so that one whose frames fail to go out can be taken back.

// The parts of the state.
mod blinking;
mod contacts;
mod decoder;
mod event;
mod fade;
mod framebuffer;
mod keyboard;
mod knob;
mod power;
mod saved;
mod scanner;
mod scrolling;
mod sent;
mod sheets;
mod state;

// What can be done with it.
mod controls;
mod inputs;
mod keys;
mod layers;
mod output;
mod probe;
mod snapshot;
mod time;
mod transaction;
mod writes;

pub use contacts::Sample;
pub use event::{Audience, ClientId, Closed, Event, KeyAction, KeyEvent, LayerId};
pub use power::Power;
pub use saved::Saved;
pub use scanner::{KeyFault, Sdo};
pub use sheets::SheetId;
pub use snapshot::Dropped;
pub use state::Engine;
