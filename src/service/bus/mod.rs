//! The D-Bus face, with a file for each interface. `dbus/*.xml` documents the members.
//!
//! Calls are dispatched here, in the order that they arrive, and not by zbus's object server. That lets calls
//! that are already waiting share one write to the chips.

mod call;
mod connection;
mod device;
mod dispatch;
mod display;
mod interface;
mod keypad;
mod layers;
mod lights;
mod log_control;
mod monitor;
mod object;
mod owners;
mod probe;
mod signals;
mod simulator;
mod standard;

pub use connection::{Bus, claim_name, connect, connect_privately};
pub use dispatch::Dispatcher;

pub const BUS_NAME: &str = "io.segmentd1";
pub const ROOT_PATH: &str = "/io/segmentd1";
/// The most calls that share one write, and the most that wait in memory.
pub const MERGED_CALLS: usize = 16;
