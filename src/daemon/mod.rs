//! The daemon, which owns the pins and serves them: the engine, D-Bus, the driver, the event loop and uinput.

mod dbus;
mod driver;
pub mod engine;
mod error;
mod event_loop;
mod health;
mod options;
mod service;
mod startup;
mod state_file;
mod uinput;

pub use dbus::{claim_name, connect, connect_privately};
pub use event_loop::{ProcessSignal, serve};
pub use options::Options;
pub use service::Daemon;
pub use startup::main;

#[cfg(test)]
pub use driver::Driver;
#[cfg(test)]
mod tests;
