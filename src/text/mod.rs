//! Strings and numbers become strokes in cells.

mod cell;
mod clean;
mod error;
mod font;
mod line;
mod number;
mod reading;
mod scroll;
mod step;
mod still;
mod stroke;
mod symbols;

pub use cell::{Cell, Family};
pub use error::TextError;
pub use line::{Line, Placed};
pub use scroll::Scroll;
pub use stroke::Strokes;

#[cfg(test)]
pub use font::characters;
#[cfg(test)]
mod readback_tests;
#[cfg(test)]
mod tests;
