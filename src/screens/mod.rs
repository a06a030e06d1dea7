//! Clocks, sensors, players and key actions become calls to the daemon.

mod error;
mod file;
mod plan;
mod players;
mod run;
mod sources;
mod state;

pub use error::ScreensError;
pub use file::root::{is_screens_file, parse};
pub use run::session::run;

#[cfg(test)]
mod tests;
