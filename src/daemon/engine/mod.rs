//! All state. Requests, key data and the time go in; frames, events and the next deadline come out.
//!
//! It has three rooms, which [`Engine`] joins: `display` (what is shown), `keys` (what is pressed) and `output` (what
//! the chips have been sent).

mod controls;
mod display;
mod event;
mod keys;
mod output;
mod power;
mod state;

pub use controls::Saved;
pub use display::{Dropped, LayerId};
pub use event::{Audience, ClientId, Closed, Event, KeyEvent, LayerNumber};
pub use keys::{Sample, Sdo};
pub use state::Engine;
