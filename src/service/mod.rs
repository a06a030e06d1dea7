//! The daemon: its event loop, D-Bus, systemd and uinput.

mod bus;
mod daemon;
mod driver;
mod event_loop;
mod files;
mod health;
mod logging;
mod options;
mod startup;
mod state_file;
mod timer;
mod trace;
mod uinput;

pub use bus::{BUS_NAME, ROOT_PATH, claim_name, connect, connect_privately};
pub use daemon::Daemon;
pub use event_loop::{Order, serve};
pub use files::{DEFAULT_CONFIG, LoadError, load_panel, parse_panel, read_bytes, read_text, replace_file};
pub use options::Options;
pub use startup::{main, runtime};
pub use trace::MAX_TRACE_BYTES;

#[cfg(test)]
mod tests;
