//! Runs a screens file against the daemon.

pub mod actions;
pub mod news;
pub mod painter;
pub mod session;
