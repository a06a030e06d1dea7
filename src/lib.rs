//! The code behind the `segmentd` and `segmentctl` programs.
//!
//! Applications use the panel through D-Bus, so this library offers only the two entry points.

mod api;
mod ctl;
mod decode;
mod draw;
mod engine;
mod mapping;
mod model;
mod platform;
mod screens;
mod service;
mod util;
mod verify;

use std::process::ExitCode;

/// Runs `segmentd` with this process's arguments.
pub fn run_daemon() -> ExitCode {
    service::main()
}

/// Runs `segmentctl` with this process's arguments.
pub fn run_ctl() -> ExitCode {
    ctl::main()
}
