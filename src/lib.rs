//! A client for segmentd, which turns a segment-LCD front panel into a D-Bus service, and the code of its two programs.
//!
//! | cargo feature | gives |
//! |---|---|
//! | none | [`client`] |
//! | `daemon` | `run_daemon`, and the program `segmentd` |
//! | `ctl` | `run_ctl`, and the program `segmentctl` |
//!
//! Both are on by default, so an application sets `default-features = false`.

#![warn(missing_docs)]
// The daemon alone leaves unused what only the tools need. The full build finds code that nothing needs.
#![cfg_attr(not(feature = "ctl"), allow(dead_code, unused_imports))]

pub mod client;

#[cfg(feature = "daemon")]
mod api;
#[cfg(feature = "daemon")]
mod daemon;
#[cfg(feature = "daemon")]
mod model;
#[cfg(feature = "daemon")]
mod platform;
#[cfg(feature = "ctl")]
mod screens;
#[cfg(feature = "ctl")]
mod tools;
#[cfg(feature = "daemon")]
mod util;

#[cfg(test)]
mod structure_tests;

/// Runs `segmentd` with this process's arguments.
#[cfg(feature = "daemon")]
pub fn run_daemon() -> std::process::ExitCode {
    daemon::main()
}

/// Runs `segmentctl` with this process's arguments.
#[cfg(feature = "ctl")]
pub fn run_ctl() -> std::process::ExitCode {
    tools::main()
}
