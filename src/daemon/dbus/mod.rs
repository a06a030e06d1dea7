//! The D-Bus face, with a file for each interface. `dbus/*.xml` documents the members.
//!
//! Calls are dispatched here, in the order that they arrive, and not by zbus's object server. That lets calls
//! that are already waiting share one write to the chips.

mod connection;
mod dispatch;
mod error;
mod interface;
mod introspection;
mod liveness;
mod object;
mod owners;
mod signals;
mod tree;
mod values;

mod device;
mod display;
mod layers;
mod monitor;
mod probe;
mod simulator;
mod standard;

pub use connection::{
    Bus, MERGED_CALLS, claim_name, connect, connect_privately, require_free_name,
};
pub use dispatch::Dispatcher;
pub use liveness::BusLivenessCheck;
