//! Clocks, sensors, players and key actions become calls to the daemon.
//!
//! `config` reads a screens file into a `Program`, and for a panel into a `Layout` too. `state` is the core, which turns
//! events into effects. `run` does the I/O, with `sources` and `players`.

mod config;
mod countdown;
mod layout;
mod players;
mod program;
mod run;
mod signature;
mod sources;
mod state;
mod time_text;
mod value_text;
mod values;

pub use config::{ScreensFile, is_screens_file};
pub use run::{Control, RunOptions, ScreensError, once, run};

#[cfg(test)]
mod tests;
