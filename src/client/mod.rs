//! Typed proxies for the interfaces that applications use, and the errors that the daemon names.
//!
//! They are [zbus] proxies, on tokio. `dbus/io.segmentd1.xml` has the full rules of each member.
//!
//! ```no_run
//! use segmentd::client::{DisplayProxy, Error, zbus};
//!
//! # async fn show() -> Result<(), Error> {
//! let bus = zbus::Connection::system().await?;
//! let display = DisplayProxy::new(&bus).await?;
//! match display.set_text("main", "FM 87.9").await {
//!     Err(Error::DoesNotFit(_)) => display.set_text("main", "87.9").await?,
//!     other => other?,
//! }
//! # Ok(())
//! # }
//! ```
//!
//! A layer has [`DisplayProxy`], [`LightsProxy`], [`KeypadProxy`] and [`LayerProxy`] at its own path:
//!
//! ```no_run
//! use segmentd::client::{DisplayProxy, Error, LayersProxy, zbus};
//!
//! # async fn cover(bus: &zbus::Connection) -> Result<(), Error> {
//! let path = LayersProxy::new(bus).await?.open(10, 0).await?;
//! let layer = DisplayProxy::builder(bus).path(path).build().await?;
//! layer.set_icon("stereo", true).await?;
//! # Ok(())
//! # }
//! ```
//!
//! No property is cached, so a proxy stays right through a restart of the daemon.

mod error;
mod proxies;
pub mod values;

pub use error::Error;
pub use proxies::*;
/// The version that these proxies are made with.
pub use zbus;
