//! The daemon: its event loop, D-Bus, systemd and uinput.

mod bus;
mod daemon;
mod driver;
mod error;
mod event_loop;
mod health;
mod options;
mod startup;
mod state_file;
mod uinput;

pub use bus::{claim_name, connect, connect_privately};
pub use daemon::Daemon;
pub use event_loop::{ProcessSignal, serve};
pub use options::Options;
pub use startup::main;

#[cfg(test)]
pub use driver::Driver;
#[cfg(test)]
mod tests;
