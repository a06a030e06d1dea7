//! Connects to the daemon.

use std::path::Path;
use std::time::Duration;

use futures_util::StreamExt;
use futures_util::stream::LocalBoxStream;
use zbus::fdo::DBusProxy;
use zbus::names::BusName;
use zbus::{Address, Connection};

use super::error::ClientError;
use super::layer::{LayerProxies, OwnLayer, variants};
use super::proxies::{LayerFacts, MonitorProxy, ProbeProxy, SimulatorProxy, bus_proxy, proxy_at};
use crate::api::socket::builder_for;
use crate::api::{BUS_NAME, ROOT_PATH, SCREENS_PATH};
use crate::client::values::ValuesProxy;
use crate::client::{DeviceProxy, LayersProxy};
use crate::model::panel::{Panel, Source, Value};
use crate::platform::files::{DEFAULT_CONFIG, FileError, load_for_real_pins, service_may_read};

const CALL_TIMEOUT: Duration = Duration::from_secs(10);
/// A drop-in may give the service another config, or --simulate.
const DROP_INS: [&str; 2] = [
    "/etc/systemd/system/segmentd.service.d",
    "/etc/systemd/system/segmentd.service",
];

/// The daemon's root object.
#[derive(Clone)]
pub struct Client {
    pub base: LayerProxies,
    pub device: DeviceProxy<'static>,
    pub monitor: MonitorProxy<'static>,
    pub probe: ProbeProxy<'static>,
    pub simulator: SimulatorProxy<'static>,
    layers: LayersProxy<'static>,
    pub connection: Connection,
}

/// The config that the daemon runs.
pub struct RunningPanel {
    pub panel: Panel,
    /// Empty for the demo.
    pub path: String,
    pub simulated: bool,
}

/// Why the packaged service would end at once, if that can be told from here.
fn why_it_cannot_start() -> Option<String> {
    let config = Path::new(DEFAULT_CONFIG);
    if DROP_INS.iter().any(|path| Path::new(path).exists()) {
        return None;
    }
    if config.symlink_metadata().is_err() {
        return Some(format!(
            "there is no {DEFAULT_CONFIG}; run `sudo segmentctl setup`, or add --session if it runs on the session bus"
        ));
    }
    match service_may_read(config)
        .and_then(|()| load_for_real_pins(config, crate::platform::files::pi_by_device_tree()))
    {
        // We may have fewer rights than the service.
        Ok(_) | Err(FileError::Unreadable { .. }) => None,
        Err(error) => Some(format!("it cannot start until this is mended:\n{error}")),
    }
}

impl Client {
    /// Fails at once where the bus would wait in vain for the service to start.
    pub async fn connect(session: bool) -> Result<Self, ClientError> {
        let client = Self::connect_to_bus(session).await?;
        if !session
            && !client.daemon_is_running().await?
            && let Some(why) = why_it_cannot_start()
        {
            return Err(ClientError::CannotStart(why));
        }
        Ok(client)
    }

    /// Works whether or not there is a daemon.
    pub async fn connect_to_bus(session: bool) -> Result<Self, ClientError> {
        let (address, bus) = if session {
            (Address::session(), "session")
        } else {
            (Address::system(), "system")
        };
        let no_bus = |cause| ClientError::NoBus { bus, cause };
        let builder = builder_for(address.map_err(no_bus)?, None);
        let connection = builder
            .method_timeout(CALL_TIMEOUT)
            .build()
            .await
            .map_err(no_bus)?;
        Self::on(connection).await
    }

    /// Uses a connection that is already open.
    pub async fn on(connection: Connection) -> Result<Self, ClientError> {
        Ok(Self {
            base: LayerProxies::at(&connection, ROOT_PATH).await?,
            device: proxy_at(&connection, ROOT_PATH).await?,
            monitor: proxy_at(&connection, ROOT_PATH).await?,
            probe: proxy_at(&connection, ROOT_PATH).await?,
            simulator: proxy_at(&connection, ROOT_PATH).await?,
            layers: proxy_at(&connection, ROOT_PATH).await?,
            connection,
        })
    }

    /// The bus itself.
    pub async fn bus(&self) -> Result<DBusProxy<'static>, ClientError> {
        Ok(bus_proxy(&self.connection).await?)
    }

    /// Unlike a call, this does not start it.
    pub async fn daemon_is_running(&self) -> Result<bool, ClientError> {
        // The demo's client has a line of its own to its daemon.
        if !self.connection.is_bus() {
            return Ok(true);
        }
        Ok(self
            .bus()
            .await?
            .name_has_owner(BusName::try_from(BUS_NAME)?)
            .await?)
    }

    /// True each time that a daemon comes, and false when it goes. It ends with the bus.
    pub async fn owner_changes(&self) -> Result<LocalBoxStream<'static, bool>, ClientError> {
        self.owner_changes_of(BUS_NAME).await
    }

    /// The same for any name.
    pub async fn owner_changes_of(
        &self,
        name: &str,
    ) -> Result<LocalBoxStream<'static, bool>, ClientError> {
        if !self.connection.is_bus() {
            return Ok(futures_util::stream::pending().boxed_local());
        }
        let changes = self
            .bus()
            .await?
            .receive_name_owner_changed_with_args(&[(0, name)])
            .await?;
        Ok(changes
            .map(|change| change.args().is_ok_and(|names| names.new_owner.is_some()))
            .boxed_local())
    }

    /// The values of `segmentctl screens`, whether or not it runs.
    pub async fn values(&self) -> Result<ValuesProxy<'static>, ClientError> {
        proxy_at(&self.connection, SCREENS_PATH).await
    }

    /// Another client, as `python3 (pid 812)`.
    pub async fn describe(&self, client: &str) -> String {
        let pid = async {
            self.bus()
                .await
                .ok()?
                .get_connection_unix_process_id(client.try_into().ok()?)
                .await
                .ok()
        };
        let Some(pid) = pid.await else {
            return client.to_owned();
        };
        let program = std::fs::read_to_string(format!("/proc/{pid}/comm")).unwrap_or_default();
        format!("{} (pid {pid}, {client})", program.trim())
            .trim()
            .to_owned()
    }

    /// The config that the daemon runs.
    pub async fn running(&self) -> Result<RunningPanel, ClientError> {
        let config = self.monitor.get_config().await?;
        let panel = Source {
            config: config.text,
            chip_files: config.chip_files,
        }
        .parse();
        Ok(RunningPanel {
            panel: panel.map_err(|_| ClientError::ConfigTooNew)?,
            path: config.path,
            simulated: config.simulated,
        })
    }

    /// The layers from the top down, and the client that is probing.
    pub async fn layers(&self) -> Result<(Vec<LayerFacts>, Option<String>), ClientError> {
        let (layers, prober) = self.monitor.get_layers().await?;
        Ok((
            layers.into_iter().map(LayerFacts::from).collect(),
            Some(prober).filter(|prober| !prober.is_empty()),
        ))
    }

    /// It lasts until it is closed, or this client leaves the bus.
    pub async fn open_layer(&self, priority: i32) -> Result<OwnLayer, ClientError> {
        self.open_layer_with_timeout(priority, Duration::ZERO).await
    }

    /// It closes once it has not been written to for that long. Zero is never.
    pub async fn open_layer_with_timeout(
        &self,
        priority: i32,
        timeout: Duration,
    ) -> Result<OwnLayer, ClientError> {
        let millis = timeout.as_millis().try_into().unwrap_or(u32::MAX);
        let path = self.layers.open(priority, millis).await?;
        Ok(OwnLayer {
            proxies: LayerProxies::at(&self.connection, &path).await?,
            handle: proxy_at(&self.connection, &path).await?,
        })
    }

    /// Shows a notice.
    pub async fn show_notice(
        &self,
        name: &str,
        value: &Value,
        priority: i32,
        span: Duration,
    ) -> Result<(), ClientError> {
        let millis = span.as_millis().try_into().unwrap_or(u32::MAX);
        let values = variants([(name, value)]);
        Ok(self.layers.flash(values, priority, millis).await?)
    }
}
