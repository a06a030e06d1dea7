//! `segmentctl selftest`: checks one unit through the running daemon.

mod command;
mod keys;
mod pictures;

pub use command::SelftestArgs;
