//! What is shown.
//!
//! Clients write to layers, of which the lowest is the base. A notice is a layer with no owner. The framebuffer
//! paints what the highest layer says of each element, and makes it scroll and blink.

mod blinking;
mod carry_over;
mod contents;
mod fade;
mod framebuffer;
mod lights;
mod scrolling;
mod stack;
mod state;

pub use carry_over::{Dropped, SavedLayer};
pub use stack::LayerId;
pub use state::Display;
