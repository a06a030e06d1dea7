//! Reads a screens file, and checks it against the panel.

mod conditions;
mod items;
mod keys;
mod reader;
mod root;

pub use root::{ScreensFile, is_screens_file};
