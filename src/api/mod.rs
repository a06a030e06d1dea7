//! What both ends of the bus agree on, and the typed client: the one way in which anything reaches the daemon.

mod connection;
mod contract;
mod error;
mod layer;
mod proxies;
mod signals;
pub mod socket;

pub use connection::{Client, RunningPanel};
pub use contract::{
    BUS_NAME, KeyAction, KeyFault, Power, ROOT_PATH, SCREENS_NAME, SCREENS_PATH, SESSION_VARIABLE,
};
pub use error::ClientError;
pub use layer::{OwnLayer, readings};
pub use proxies::{LayerFacts, bus_proxy};
pub use signals::{KeySignal, buffered};
