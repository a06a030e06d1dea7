//! Reads a screens file, and checks it against the panel.

pub mod items;
pub mod keys;
pub mod root;
