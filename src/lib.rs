//! The code behind the `segmentd` and `segmentctl` programs.
//!
//! Applications use the panel through D-Bus, so this library offers only the two entry points.

mod chip;
mod ctl;
mod engine;
mod hal;
mod moment;
mod panel;
#[cfg(test)]
mod samples;
mod service;
mod sim;
mod text;
mod wire;
mod words;

use std::process::ExitCode;

/// Runs `segmentd` with this process's arguments.
pub fn run_daemon() -> ExitCode {
    service::main()
}

/// Runs `segmentctl` with this process's arguments.
pub fn run_ctl() -> ExitCode {
    ctl::main()
}
