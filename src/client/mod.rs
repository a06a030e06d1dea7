//! Typed proxies and errors: the one way in which the tools reach the daemon.

mod connection;
mod error;
mod proxies;
mod sheet;
mod signals;
mod socket;

pub use connection::{Client, Running};
pub use error::ClientError;
pub use proxies::LayerFacts;
pub use sheet::{Layer, readings};
pub use signals::{KeySignal, drained};
