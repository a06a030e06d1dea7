//! What chips, text and panels are. It does no I/O, reads no clock and writes no log.

pub mod chip;
pub mod panel;
pub mod text;
