//! Strings and numbers become strokes in cells.
//!
//! `Line` is the way in. It cleans a text into symbols, and hands them to the `Placer` (text that stands still), the
//! `Scroller` (text that moves) or `Overflowed` (text that is clipped or refused). All of them draw with `Glyphs`.

mod align;
mod cell;
mod clean;
mod error;
mod font;
mod line;
mod number;
mod overflowed;
mod reading;
mod scroll;
mod step;
mod still;
mod stroke;
mod symbols;

pub use cell::Cell;
pub use clean::in_ascii;
pub use error::TextError;
pub use font::Family;
pub use line::{Line, Placed};
pub use scroll::Scroll;
pub use stroke::{Strokes, UnknownStroke};

#[cfg(test)]
pub use font::characters;
#[cfg(test)]
mod readback_tests;
#[cfg(test)]
mod tests;
