//! The daemon's interfaces, as far as the tools use them. `dbus/*.xml` documents the members.

use std::collections::BTreeMap;

use serde::Serialize;
use zbus::fdo::DBusProxy;
use zbus::proxy::CacheProperties;
use zbus::{OwnedObjectPath, OwnedVariant, Variant, proxy};

use super::error::ClientError;

/// The D-Bus type `a{sv}`.
pub type Variants = BTreeMap<String, OwnedVariant>;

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
    interface = "io.segmentd1.Display",
    default_service = "io.segmentd1",
    default_path = "/io/segmentd1"
)]
pub trait Display {
    fn set_text(&self, field: &str, text: &str) -> Result<(), ClientError>;
    fn set_number(&self, field: &str, value: f64, decimals: u8) -> Result<(), ClientError>;
    fn set_icon(&self, icon: &str, on: bool) -> Result<(), ClientError>;
    fn set_bar(&self, bar: &str, fraction: f64) -> Result<(), ClientError>;
    fn set_blink(&self, name: &str, blink: bool) -> Result<(), ClientError>;
    fn set_blink_strokes(&self, field: &str, cells: &[String]) -> Result<(), ClientError>;
    fn update(&self, values: BTreeMap<&str, Variant<'_>>) -> Result<(), ClientError>;
    fn clear(&self) -> Result<(), ClientError>;
    fn get_state(&self) -> Result<Variants, ClientError>;
    #[zbus(signal)]
    fn scroll_finished(&self, field: String) -> zbus::Result<()>;
}

#[proxy(
    interface = "io.segmentd1.Lights",
    default_service = "io.segmentd1",
    default_path = "/io/segmentd1"
)]
pub trait Lights {
    fn set_brightness(&self, light: &str, level: f64, fade_ms: u32) -> Result<(), ClientError>;
    #[zbus(signal)]
    fn brightness_changed(&self, light: String, level: f64) -> zbus::Result<()>;
}

#[proxy(
    interface = "io.segmentd1.Keypad",
    default_service = "io.segmentd1",
    default_path = "/io/segmentd1"
)]
pub trait Keypad {
    #[zbus(property(emits_changed_signal = "false"))]
    fn pressed(&self) -> zbus::Result<Vec<String>>;
}

#[proxy(
    interface = "io.segmentd1.Device",
    default_service = "io.segmentd1",
    default_path = "/io/segmentd1"
)]
pub trait Device {
    fn reload(&self) -> Result<(), ClientError>;
    #[zbus(signal)]
    fn reloaded(&self) -> zbus::Result<()>;
    #[zbus(property(emits_changed_signal = "false"))]
    fn power(&self) -> zbus::Result<String>;
    #[zbus(property(emits_changed_signal = "false"))]
    fn contrast(&self) -> zbus::Result<f64>;
    #[zbus(property(emits_changed_signal = "false"))]
    fn health(&self) -> zbus::Result<String>;
    #[zbus(property(emits_changed_signal = "false"))]
    fn health_detail(&self) -> zbus::Result<String>;
    #[zbus(property(emits_changed_signal = "false"))]
    fn frames_sent(&self) -> zbus::Result<u64>;
    #[zbus(property(emits_changed_signal = "false"))]
    fn key_reads(&self) -> zbus::Result<u64>;
    #[zbus(property(emits_changed_signal = "false"))]
    fn faults(&self) -> zbus::Result<u64>;
    #[zbus(property(emits_changed_signal = "false"))]
    fn version(&self) -> zbus::Result<String>;
    #[zbus(property)]
    fn set_power(&self, power: &str) -> zbus::Result<()>;
    #[zbus(property)]
    fn set_contrast(&self, contrast: f64) -> zbus::Result<()>;
}

#[proxy(
    interface = "io.segmentd1.Layers",
    default_service = "io.segmentd1",
    default_path = "/io/segmentd1"
)]
pub trait Layers {
    fn open(&self, priority: i32, timeout_ms: u32) -> Result<OwnedObjectPath, ClientError>;
    fn flash(
        &self,
        values: BTreeMap<&str, Variant<'_>>,
        priority: i32,
        ms: u32,
    ) -> Result<(), ClientError>;
}

#[proxy(
    interface = "io.segmentd1.Layer",
    default_service = "io.segmentd1",
    default_path = "/io/segmentd1"
)]
pub trait Layer {
    fn close(&self) -> Result<(), ClientError>;
    fn take_keys(&self, take: bool) -> Result<(), ClientError>;
    fn unset(&self, name: &str) -> Result<(), ClientError>;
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

/// Served by `segmentctl screens`.
#[proxy(
    interface = "io.segmentd1.Values",
    default_service = "io.segmentd1.Screens",
    default_path = "/io/segmentd1/Screens"
)]
pub trait Values {
    fn get(&self, name: &str) -> Result<String, ClientError>;
    fn set(&self, name: &str, value: &str) -> Result<(), ClientError>;
    fn describe(&self) -> Result<BTreeMap<String, Variants>, ClientError>;
    #[zbus(signal)]
    fn changed(&self, name: String, value: String) -> zbus::Result<()>;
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
