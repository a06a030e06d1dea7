//! Typed proxies and errors: the one way in which the tools reach the daemon.

mod connection;
mod error;
mod proxies;
mod sheet;
mod signals;

pub use connection::{Client, RunningPanel};
pub use error::ClientError;
pub use proxies::LayerFacts;
pub use sheet::{OwnLayer, readings};
pub use signals::{KeySignal, buffered};
