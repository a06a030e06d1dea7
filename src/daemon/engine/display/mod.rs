//! What is shown.
//!
//! Clients write to *sheets*: the base, or a layer above it. A notice is a layer with no owner. The framebuffer
//! paints what the highest sheet says of each element, and makes it scroll and blink.

mod blinking;
mod carry_over;
mod contents;
mod fade;
mod framebuffer;
mod lights;
mod scrolling;
mod sheets;
mod state;

pub use carry_over::{Dropped, SavedSheet};
pub use contents::Contents;
pub use sheets::SheetId;
pub use state::Display;
