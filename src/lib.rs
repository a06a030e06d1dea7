//! The code behind the `segmentd` and `segmentctl` programs.
//!
//! Applications use the panel through D-Bus, so this library offers only the two entry points.

pub mod client;

mod api;
mod daemon;
mod model;
mod platform;
mod screens;
mod tools;
mod util;

#[cfg(test)]
mod structure_tests;

use std::process::ExitCode;

/// Runs `segmentd` with this process's arguments.
pub fn run_daemon() -> ExitCode {
    daemon::main()
}

/// Runs `segmentctl` with this process's arguments.
pub fn run_ctl() -> ExitCode {
    tools::main()
}
