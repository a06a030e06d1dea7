//! Calls the daemon, and turns D-Bus errors into messages and exit codes.

use std::collections::BTreeMap;
use std::time::Duration;

use futures_util::{Stream, StreamExt};
use serde::Serialize;
use serde::de::DeserializeOwned;
use zbus::connection::Builder;
use zbus::wire::{DynamicType, Type};
use zbus::{Connection, DBusError, Message, MessageStream, OwnedVariant, Variant};

use super::report::{Failure, Outcome, Status};
use crate::service::{BUS_NAME, DEFAULT_CONFIG, ROOT_PATH};

const PATIENCE: Duration = Duration::from_secs(10);
const PROPERTIES: &str = "org.freedesktop.DBus.Properties";
const NO_DAEMON: &str = "start it with `systemctl start segmentd`, or add --session if it runs on the session bus";
const JOIN_GROUP: &str = "run `sudo adduser $USER segmentd` and log in again";

pub struct Client(pub Connection);

impl From<zbus::Error> for Failure {
    fn from(error: zbus::Error) -> Self {
        let (name, text) = match &error {
            zbus::Error::MethodError(name, text, _) => (name.to_string(), text.as_deref()),
            zbus::Error::FDO(standard) => (standard.name().to_string(), standard.description()),
            _ => return Status::NoDaemon.because(format!("segmentd does not answer ({error}); {NO_DAEMON}")),
        };
        let text = text.unwrap_or_default();
        match name.rsplit('.').next().unwrap_or_default() {
            "Hardware" => Status::Fault.because(text),
            _ if name.starts_with(BUS_NAME) => Status::BadInput.because(text),
            // The bus's own refusal, in the words of dbus-daemon and of dbus-broker.
            "AccessDenied" if text.starts_with("Rejected") || text.starts_with("Sender is not") => {
                Status::NotAllowed.because(format!("only root and the segmentd group may use the panel; {JOIN_GROUP}"))
            }
            "AccessDenied" => Status::NotAllowed.because(text),
            _ => Status::NoDaemon.because(format!("segmentd is not running ({text}); {NO_DAEMON}")),
        }
    }
}

fn qualified(interface: &str) -> String {
    if interface.contains('.') { interface.to_owned() } else { format!("{BUS_NAME}.{interface}") }
}

impl Client {
    pub async fn connect(session: bool) -> Outcome<Self> {
        let (builder, bus) = if session { (Builder::session(), "session") } else { (Builder::system(), "system") };
        let connection = builder.method_timeout(PATIENCE).build().await;
        let client = connection.map(Self).map_err(|error| {
            Status::NoDaemon
                .because(format!("cannot reach the {bus} bus ({error}), so there is no segmentd to talk to"))
        })?;
        // The bus would wait in vain for a service that has no config to start with.
        if !session && !std::path::Path::new(DEFAULT_CONFIG).exists() && !client.daemon_is_running().await? {
            let fix = "write that file, or add --session if it runs on the session bus";
            return Err(
                Status::NoDaemon.because(format!("segmentd is not running, and there is no {DEFAULT_CONFIG}; {fix}"))
            );
        }
        Ok(client)
    }

    /// Unlike a call, this does not start it.
    pub async fn daemon_is_running(&self) -> Outcome<bool> {
        let bus = Some("org.freedesktop.DBus");
        Ok(self
            .0
            .call_method(bus, "/org/freedesktop/DBus", bus, "NameHasOwner", &BUS_NAME)
            .await?
            .body()
            .deserialize()?)
    }

    /// `member` is as in `"Display.SetText"`.
    pub async fn call_at<A: Serialize + DynamicType>(
        &self,
        path: &str,
        member: &str,
        arguments: &A,
    ) -> Outcome<Message> {
        let (interface, member) = member.rsplit_once('.').unwrap_or_default();
        Ok(self.0.call_method(Some(BUS_NAME), path, Some(qualified(interface).as_str()), member, arguments).await?)
    }

    pub async fn call<A: Serialize + DynamicType>(&self, member: &str, arguments: &A) -> Outcome {
        self.call_at(ROOT_PATH, member, arguments).await.map(drop)
    }

    pub async fn ask<A: Serialize + DynamicType, R: DeserializeOwned + Type>(
        &self,
        member: &str,
        arguments: &A,
    ) -> Outcome<R> {
        Ok(self.call_at(ROOT_PATH, member, arguments).await?.body().deserialize()?)
    }

    pub async fn properties(&self, interface: &str) -> Outcome<BTreeMap<String, serde_json::Value>> {
        self.ask(&format!("{PROPERTIES}.GetAll"), &qualified(interface)).await.map(plain)
    }

    pub async fn state(&self) -> Outcome<BTreeMap<String, serde_json::Value>> {
        self.ask("Display.GetState", &()).await.map(plain)
    }

    pub async fn set_device(&self, property: &str, value: Variant<'_>) -> Outcome {
        self.call(&format!("{PROPERTIES}.Set"), &(qualified("Device"), property, value)).await
    }

    /// The daemon's signals on one interface. Keep reading them, or replies wait behind them.
    pub async fn signals(&self, interface: &str) -> Outcome<impl Stream<Item = Message> + Unpin + use<>> {
        let sender = if self.0.is_bus() { format!(",sender='{BUS_NAME}'") } else { String::new() };
        let rule = format!("type='signal',interface='{}'{sender}", qualified(interface));
        let stream = MessageStream::for_match_rule(rule.as_str(), &self.0, None).await?;
        Ok(stream.filter_map(|message| std::future::ready(message.ok())))
    }
}

fn plain(values: BTreeMap<String, OwnedVariant>) -> BTreeMap<String, serde_json::Value> {
    values.into_iter().map(|(name, value)| (name, json(&value))).collect()
}

fn json(value: &Variant) -> serde_json::Value {
    match value {
        Variant::Str(text) => text.as_str().into(),
        Variant::Bool(on) => (*on).into(),
        Variant::F64(number) => (*number).into(),
        Variant::U64(number) => (*number).into(),
        Variant::Array(items) => items.iter().map(json).collect(),
        other => other.to_string().into(),
    }
}
