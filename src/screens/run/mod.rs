//! Runs a screens file against the daemon.

mod daemon;
mod once;
mod painter;
mod session;
mod store;
mod tasks;
mod values_file;
mod values_service;

pub use daemon::ScreensError;
pub use once::once;
pub use session::{Control, run};
pub use tasks::RunOptions;
