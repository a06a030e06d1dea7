//! Clocks, sensors, players and key actions become calls to the daemon.
//!
//! `config` reads a screens file into a `Program`. `sources` and `players` fetch what it asks for. `state` takes their events,
//! the keys and the time, and says what to show and to do; it does no I/O. `run` joins them to the daemon.

mod config;
mod countdown;
mod players;
mod program;
mod run;
mod sources;
mod state;
mod value_text;
mod values;

pub use config::{ScreensFile, is_screens_file};
pub use run::{Control, RunOptions, ScreensError, once, run};

#[cfg(test)]
mod tests;
