//! The I/O around the core.

mod daemon;
mod once;
mod painter;
mod session;
mod store;
mod tasks;
mod values_file;
mod values_service;

pub use once::once;
pub use session::{Control, ScreensError, run};
pub use tasks::RunOptions;
