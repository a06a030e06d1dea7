//! Runs a screens file against the daemon.

mod daemon;
mod once;
mod painter;
mod session;
mod store;
mod tasks;

pub use daemon::ScreensError;
pub use once::once;
pub use session::run;
pub use tasks::RunOptions;
