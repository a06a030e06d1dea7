//! What touches Linux, or stands in for it.

pub mod files;
pub mod hardware;
pub mod sim;
