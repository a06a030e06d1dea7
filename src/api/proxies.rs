//! The interfaces that only the tools use. The others are in `client`. `dbus/*.xml` documents the members.

use std::collections::BTreeMap;

use serde::Serialize;
use zbus::fdo::DBusProxy;
use zbus::proxy::CacheProperties;
use zbus::{OwnedVariant, proxy};

use super::error::ClientError;
use crate::client::Variants;

/// What `Monitor.GetConfig` gives.
#[derive(serde::Deserialize, zbus::wire::Type)]
pub struct RunningConfig {
    pub path: String,
    pub text: String,
    pub chip_files: BTreeMap<String, String>,
    pub simulated: bool,
}

/// What `Monitor.GetPicture` gives.
#[derive(serde::Deserialize, zbus::wire::Type)]
pub struct Outputs {
    pub reloads: u64,
    pub lit: Vec<String>,
    pub duty_cycles: BTreeMap<String, f64>,
    pub pressed: Vec<String>,
    pub power: String,
    pub health: String,
}

/// One of `Monitor.GetLayers`.
#[derive(Serialize)]
pub struct LayerFacts {
    pub priority: i32,
    /// A notice has none.
    pub owner: Option<String>,
    pub takes_keys: bool,
    pub elements: Vec<String>,
    pub ms_left: Option<u32>,
}

impl From<Variants> for LayerFacts {
    fn from(mut facts: Variants) -> Self {
        fn take<T: TryFrom<OwnedVariant>>(facts: &mut Variants, name: &str) -> Option<T> {
            facts.remove(name)?.try_into().ok()
        }
        Self {
            priority: take(&mut facts, "priority").unwrap_or_default(),
            owner: take(&mut facts, "owner"),
            takes_keys: take(&mut facts, "takes-keys").unwrap_or_default(),
            elements: take(&mut facts, "elements").unwrap_or_default(),
            ms_left: take(&mut facts, "ms-left"),
        }
    }
}

#[proxy(
    interface = "io.segmentd1.Monitor",
    default_service = "io.segmentd1",
    default_path = "/io/segmentd1"
)]
pub trait Monitor {
    fn get_config(&self) -> Result<RunningConfig, ClientError>;
    fn get_picture(&self) -> Result<Outputs, ClientError>;
    fn get_shown(&self) -> Result<Variants, ClientError>;
    fn get_layers(&self) -> Result<(Vec<Variants>, String), ClientError>;
    fn get_resting(&self) -> Result<Vec<String>, ClientError>;
    fn get_motion(&self) -> Result<(BTreeMap<String, Vec<String>>, Vec<String>), ClientError>;
}

#[proxy(
    interface = "io.segmentd1.Probe",
    default_service = "io.segmentd1",
    default_path = "/io/segmentd1"
)]
pub trait Probe {
    fn show(&self, segments: &[String]) -> Result<(), ClientError>;
    fn end(&self) -> Result<(), ClientError>;
    #[zbus(signal)]
    fn key_found(&self, place: String) -> zbus::Result<()>;
}

#[proxy(
    interface = "io.segmentd1.Simulator",
    default_service = "io.segmentd1",
    default_path = "/io/segmentd1"
)]
pub trait Simulator {
    fn set_key(&self, key: &str, down: bool) -> Result<(), ClientError>;
    #[zbus(property(emits_changed_signal = "false"))]
    fn keys_down(&self) -> zbus::Result<Vec<String>>;
}

/// Every read goes to the daemon, so no proxy listens for changes.
pub async fn proxy_at<P>(connection: &zbus::Connection, path: &str) -> Result<P, ClientError>
where
    P: From<zbus::Proxy<'static>> + zbus::proxy::Defaults,
{
    let builder = zbus::proxy::Builder::<P>::new(connection).path(path.to_owned());
    let proxy = builder.cache_properties(CacheProperties::No).build();
    Ok(proxy.await?)
}

/// The bus itself.
pub async fn bus_proxy(connection: &zbus::Connection) -> zbus::Result<DBusProxy<'static>> {
    let builder = DBusProxy::builder(connection);
    builder.cache_properties(CacheProperties::No).build().await
}
