//! A phone that plays through BlueZ, by its `MediaPlayer1` and `MediaTransport1`.

use std::collections::HashMap;
use std::time::Duration;

use futures_util::StreamExt;
use futures_util::stream::select_all;
use serde::Serialize;
use tokio::sync::Notify;
use tokio::time::sleep;
use zbus::wire::DynamicType;
use zbus::{Connection, Message, MessageStream, OwnedObjectPath, OwnedVariant, Variant};

use super::follow::{PlayerChannels, RECHECK};
use super::mpris::connect;
use super::player::{Answer, Order, Player, PlayerError};
use super::track::{Playback, PlayerBus, PlayerId, Track};
use super::variants::Properties;
use crate::api::{buffered, bus_proxy};
use crate::util::FaultLog;
use crate::util::time::monotonic_now;

const BLUEZ: &str = "org.bluez";
const PLAYER: &str = "org.bluez.MediaPlayer1";
const CONTROL: &str = "org.bluez.MediaControl1";
const TRANSPORT: &str = "org.bluez.MediaTransport1";
const FULL_VOLUME: f64 = 127.0;
/// The signals after which the player may have changed.
const CHANGES: [&str; 5] = [
    "type='signal',sender='org.bluez',member='PropertiesChanged',arg0='org.bluez.MediaControl1'",
    "type='signal',sender='org.freedesktop.DBus',member='NameOwnerChanged',arg0='org.bluez'",
    "type='signal',sender='org.bluez',interface='org.freedesktop.DBus.ObjectManager'",
    "type='signal',sender='org.bluez',member='PropertiesChanged',arg0='org.bluez.MediaPlayer1'",
    "type='signal',sender='org.bluez',member='PropertiesChanged',arg0='org.bluez.MediaTransport1'",
];

/// Each object's interfaces, with their properties.
type Objects = HashMap<OwnedObjectPath, HashMap<String, HashMap<String, OwnedVariant>>>;

struct Bluetooth(Connection);

/// The phone that counts, and the paths of its objects.
struct Phone {
    track: Track,
    player: String,
    transport: Option<String>,
}

fn track(mut properties: Properties) -> Track {
    let tags = properties.take_dictionary("Track");
    let playback = match properties.text("Status").as_str() {
        "playing" | "forward-seek" | "reverse-seek" => Playback::Playing,
        "paused" => Playback::Paused,
        _ => Playback::Stopped,
    };
    // AVRCP gives the largest number for what it does not know.
    let span =
        |millis: f64| (millis < f64::from(u32::MAX)).then(|| Duration::from_millis(millis as u64));
    Track {
        title: tags.text("Title"),
        artist: tags.text("Artist"),
        album: tags.text("Album"),
        length: tags
            .number("Duration")
            .and_then(span)
            .filter(|length| !length.is_zero()),
        position: properties.number("Position").and_then(span),
        ..Track::new(playback, monotonic_now())
    }
}

/// Of several phones, one that plays. A phone has a player for each app, and names the one that is in charge.
fn find_phone(objects: Objects) -> Option<Phone> {
    let mut players = Vec::new();
    let mut transports = Vec::new();
    let mut in_charge = Vec::new();
    for (path, mut interfaces) in objects {
        if let Some(properties) = interfaces.remove(CONTROL).map(Properties) {
            in_charge.push((path.to_string(), properties.text("Player")));
        }
        if let Some(properties) = interfaces.remove(PLAYER).map(Properties) {
            players.push((
                path.to_string(),
                properties.text("Device"),
                track(properties),
            ));
        }
        if let Some(properties) = interfaces.remove(TRANSPORT).map(Properties) {
            transports.push((path.to_string(), properties));
        }
    }
    for (phone, chosen) in in_charge {
        if players.iter().any(|(path, _, _)| *path == chosen) {
            players.retain(|(path, device, _)| *device != phone || *path == chosen);
        }
    }
    let (player, device, mut track) = players
        .into_iter()
        .max_by_key(|(path, _, track)| (track.playback, path.clone()))?;
    transports.retain(|(_, properties)| {
        properties.text("Device") == device && properties.number("Volume").is_some()
    });
    let transport = transports.pop();
    track.volume = transport
        .as_ref()
        .and_then(|(_, properties)| Some(properties.number("Volume")? / FULL_VOLUME));
    Some(Phone {
        track,
        player,
        transport: transport.map(|(path, _)| path),
    })
}

impl Bluetooth {
    async fn call(
        &self,
        path: &str,
        interface: &str,
        method: &str,
        arguments: &(impl Serialize + DynamicType),
    ) -> zbus::Result<Message> {
        self.0
            .call_method(Some(BLUEZ), path, Some(interface), method, arguments)
            .await
    }

    async fn phone(&self) -> Result<Option<Phone>, PlayerError> {
        // A call to BlueZ would start it.
        let directory = bus_proxy(&self.0).await?;
        let is_running = directory.name_has_owner(BLUEZ.try_into()?).await;
        if !is_running.map_err(|error| PlayerError::Gone(error.to_string()))? {
            return Ok(None);
        }
        let reply = self
            .call(
                "/",
                "org.freedesktop.DBus.ObjectManager",
                "GetManagedObjects",
                &(),
            )
            .await?;
        Ok(find_phone(reply.body().deserialize()?))
    }

    async fn follow(&self, channels: &PlayerChannels, faults: &mut FaultLog) -> zbus::Result<()> {
        let mut streams = Vec::new();
        for rule in CHANGES {
            streams.push(MessageStream::for_match_rule(rule, &self.0, None).await?);
        }
        let mut signals = buffered(select_all(streams));
        let changed = Notify::new();
        let listen = async {
            while let Some(signal) = signals.next().await {
                signal?;
                changed.notify_one();
            }
            Ok(())
        };
        tokio::select! {
            ended = listen => ended,
            () = channels.follow(self, PlayerId::Bluetooth, &changed, faults) => Ok(()),
        }
    }
}

impl Player for Bluetooth {
    async fn status(&self) -> Result<Option<Track>, PlayerError> {
        Ok(self.phone().await?.map(|phone| phone.track))
    }

    async fn execute(&self, order: &Order) -> Result<Answer, PlayerError> {
        let Some(phone) = self.phone().await? else {
            return Err(PlayerError::Refused("no phone is connected".into()));
        };
        let method = match order {
            Order::PlayPause if phone.track.playback == Playback::Playing => "Pause",
            Order::PlayPause | Order::Play => "Play",
            Order::Pause => "Pause",
            Order::Stop => "Stop",
            Order::Next => "Next",
            Order::Previous => "Previous",
            Order::SetVolume(volume) => {
                let transport = phone.transport.ok_or(PlayerError::Unsupported)?;
                let setting = (
                    TRANSPORT,
                    "Volume",
                    Variant::new((volume * FULL_VOLUME).round() as u16),
                );
                self.call(
                    &transport,
                    "org.freedesktop.DBus.Properties",
                    "Set",
                    &setting,
                )
                .await?;
                return Ok(Answer::new());
            }
            _ => return Err(PlayerError::Unsupported),
        };
        self.call(&phone.player, PLAYER, method, &()).await?;
        Ok(Answer::new())
    }
}

/// Follows BlueZ for ever, through its restarts.
pub async fn watch(channels: PlayerChannels) {
    let mut faults = FaultLog::default();
    loop {
        let ended = match connect(PlayerBus::System).await {
            Ok(connection) => Bluetooth(connection).follow(&channels, &mut faults).await,
            Err(error) => Err(error),
        };
        if let Err(error) = ended {
            faults.raise("the player bluetooth", PlayerError::Gone(error.to_string()));
        }
        sleep(RECHECK).await;
    }
}
