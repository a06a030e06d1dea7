//! Reads a screens file, and checks it against the panel.

mod actions;
mod conditions;
mod items;
mod keys;
mod reader;
mod root;
mod shown_values;

pub use root::{Fitted, ScreensFile, is_screens_file};
