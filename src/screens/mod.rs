//! Clocks, sensors, players and key actions become calls to the daemon.

// The file, and what it comes to. These do no I/O.
mod clock;
mod file;
mod items;
mod keys;
mod plan;
mod player;
mod template;
mod turns;
mod values;

// Running it.
mod actions;
mod error;
mod mpris;
mod news;
mod painter;
mod sampling;
mod session;
mod stage;

pub use error::ScreensError;
pub use file::{is_screens_file, parse};
pub use session::run;

#[cfg(test)]
mod tests;
