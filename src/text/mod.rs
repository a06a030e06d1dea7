//! Strings and numbers become strokes in cells.

mod cell;
mod font;
mod line;
mod number;
mod reading;
mod stroke;
mod symbols;

pub use cell::{Cell, Family};
pub use line::{Line, Shown};
pub use stroke::Strokes;

#[cfg(test)]
pub use font::characters;
#[cfg(test)]
mod tests;
