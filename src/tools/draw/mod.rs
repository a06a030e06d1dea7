//! A picture becomes SVG or terminal cells.

pub mod drawing;
mod layout;
mod line_art;
mod raster;
mod row;
mod scene;
mod shapes;
pub mod svg;
pub mod terminal;

pub use line_art::{stroke_art, stroke_map};
pub use row::{Row, Size, Tone};
pub use scene::{Picture, Scene, Shape};

#[cfg(test)]
mod tests;
