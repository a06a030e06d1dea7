//! Clocks, files and commands.

pub mod clock;
pub mod command;
