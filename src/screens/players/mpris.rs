//! The MPRIS players on one bus. It calls only unique names, so it never starts a player.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::time::Duration;

use futures_util::StreamExt;
use serde::Serialize;
use tokio::sync::Notify;
use tokio::task::JoinSet;
use tokio::time::sleep;
use zbus::wire::DynamicType;
use zbus::{Address, Connection, Message, MessageStream, Variant};

use super::follow::{PlayerChannels, RECHECK};
use super::player::{ANSWER_TIMEOUT, Answer, Order, Player, PlayerError};
use super::track::{Playback, PlayerBus, PlayerId, Track, is_called, is_stream};
use super::variants::Properties;
use crate::api::socket::builder_for;
use crate::api::{buffered, bus_proxy};
use crate::util::time::monotonic_now;
use crate::util::{FaultLog, Keyword};

const PREFIX: &str = "org.mpris.MediaPlayer2.";
const PATH: &str = "/org/mpris/MediaPlayer2";
const PLAYER: &str = "org.mpris.MediaPlayer2.Player";
const PROPERTIES: &str = "org.freedesktop.DBus.Properties";
const OWNER_CHANGES: &str = "type='signal',sender='org.freedesktop.DBus',member='NameOwnerChanged',arg0namespace='org.mpris.MediaPlayer2'";
const MAX_PLAYERS: usize = 32;

/// Which players to look for.
pub struct Search {
    pub bus: PlayerBus,
    pub only_name: Option<String>,
    /// If not, a bus that cannot be reached at first is given up.
    pub is_required: bool,
}

struct Mpris {
    connection: Connection,
    owner: String,
}

/// What tells a player's task of a change, and that task, which ends with its set.
type Task = (Rc<Notify>, JoinSet<()>);

fn track(mut properties: Properties) -> Track {
    let metadata = properties.take_dictionary("Metadata");
    let playback =
        Playback::from_word(&properties.text("PlaybackStatus")).unwrap_or(Playback::Stopped);
    let span = |micros: f64| Duration::from_micros(micros as u64);
    let location = metadata.text("xesam:url");
    let now_playing = metadata.text("vlc:nowplaying");
    let own_title = metadata.text("xesam:title");
    // Until it has a stream's first bytes, a player names it after its address.
    let is_untitled = now_playing.is_empty() && location.ends_with(&own_title);
    let (title, station) = if now_playing.is_empty() {
        (own_title, String::new())
    } else {
        (now_playing, own_title)
    };
    let position = properties.number("Position").map(span);
    Track {
        title,
        station,
        is_buffering: is_stream(&location) && is_untitled && position.unwrap_or_default().is_zero(),
        artist: metadata.text("xesam:artist"),
        album: metadata.text("xesam:album"),
        length: metadata
            .number("mpris:length")
            .map(span)
            .filter(|length| !length.is_zero()),
        length_may_grow: is_stream(&location),
        location,
        position,
        rate: properties
            .number("Rate")
            .filter(|rate| (0.01..=100.0).contains(rate))
            .unwrap_or(1.0),
        volume: properties.number("Volume"),
        takes_requests: !properties.is_false("CanControl"),
        ..Track::new(playback, monotonic_now())
    }
}

impl Mpris {
    async fn call(
        &self,
        interface: &str,
        method: &str,
        arguments: &(impl Serialize + DynamicType),
    ) -> Result<Message, PlayerError> {
        let call = self.connection.call_method(
            Some(self.owner.as_str()),
            PATH,
            Some(interface),
            method,
            arguments,
        );
        Ok(call.await?)
    }

    async fn set_volume(&self, volume: f64) -> Result<Message, PlayerError> {
        match self
            .call(PROPERTIES, "Set", &(PLAYER, "Volume", Variant::new(volume)))
            .await
        {
            // shairport-sync's property is read-only, and it has this method instead.
            Err(PlayerError::Refused(_)) => self.call(PLAYER, "SetVolume", &volume).await,
            other => other,
        }
    }
}

impl Player for Mpris {
    async fn status(&self) -> Result<Option<Track>, PlayerError> {
        let reply = self.call(PROPERTIES, "GetAll", &PLAYER).await?;
        Ok(Some(track(Properties(reply.body().deserialize()?))))
    }

    async fn execute(&self, order: &Order) -> Result<Answer, PlayerError> {
        let reply = match order {
            Order::PlayPause => self.call(PLAYER, "PlayPause", &()).await,
            Order::Play => self.call(PLAYER, "Play", &()).await,
            Order::Pause => self.call(PLAYER, "Pause", &()).await,
            Order::Stop => self.call(PLAYER, "Stop", &()).await,
            Order::Next => self.call(PLAYER, "Next", &()).await,
            Order::Previous => self.call(PLAYER, "Previous", &()).await,
            Order::Seek(seconds) => {
                self.call(PLAYER, "Seek", &(i64::from(*seconds) * 1_000_000))
                    .await
            }
            Order::SetVolume(volume) => self.set_volume(*volume).await,
            Order::Open(address) => self.call(PLAYER, "OpenUri", address).await,
            _ => Err(PlayerError::Unsupported),
        };
        reply.map(|_| Answer::new())
    }
}

pub async fn connect(bus: PlayerBus) -> zbus::Result<Connection> {
    let address = match bus {
        PlayerBus::Session => Address::session()?,
        PlayerBus::System => Address::system()?,
    };
    let builder = builder_for(address, None);
    builder.method_timeout(ANSWER_TIMEOUT).build().await
}

/// Follows every player that comes to the bus.
pub async fn watch(mut search: Search, channels: PlayerChannels) {
    let mut faults = FaultLog::default();
    let subject = format!("the players on the {} bus", search.bus);
    loop {
        let ended = match connect(search.bus).await {
            Ok(connection) => {
                search.is_required = true;
                faults.clear(&subject);
                watch_bus(&connection, &search, &channels).await
            }
            Err(_) if !search.is_required => return,
            Err(error) => Err(error),
        };
        match ended {
            Ok(()) => faults.raise(&subject, "the bus has gone"),
            Err(error) => faults.raise(&subject, error),
        }
        sleep(RECHECK).await;
    }
}

/// Each player's name, by its owner.
async fn list_players(
    connection: &Connection,
    search: &Search,
) -> zbus::Result<BTreeMap<String, String>> {
    let directory = bus_proxy(connection).await?;
    let mut players = BTreeMap::new();
    for full_name in directory.list_names().await? {
        let Some(name) = full_name.strip_prefix(PREFIX) else {
            continue;
        };
        let is_wanted = search
            .only_name
            .as_ref()
            .is_none_or(|wanted| is_called(name, wanted));
        if is_wanted
            && players.len() < MAX_PLAYERS
            && let Ok(owner) = directory.get_name_owner((&full_name).into()).await
        {
            players.insert(owner.to_string(), name.to_owned());
        }
    }
    Ok(players)
}

fn start_following(player: Mpris, id: PlayerId, channels: PlayerChannels) -> Task {
    let changed = Rc::new(Notify::new());
    let notified = Rc::clone(&changed);
    let mut task = JoinSet::new();
    task.spawn_local(async move {
        let faults = &mut FaultLog::default();
        channels.follow(&player, id, &notified, faults).await
    });
    (changed, task)
}

async fn watch_bus(
    connection: &Connection,
    search: &Search,
    channels: &PlayerChannels,
) -> zbus::Result<()> {
    let mut owner_changes =
        buffered(MessageStream::for_match_rule(OWNER_CHANGES, connection, None).await?);
    let from_players = format!("type='signal',path='{PATH}'");
    let mut signals =
        buffered(MessageStream::for_match_rule(from_players.as_str(), connection, None).await?);
    let mut tasks: BTreeMap<String, Task> = BTreeMap::new();
    loop {
        let present = list_players(connection, search).await?;
        tasks.retain(|owner, _| present.contains_key(owner));
        for (owner, name) in present {
            let player = Mpris {
                connection: connection.clone(),
                owner: owner.clone(),
            };
            let id = PlayerId::Mpris {
                bus: search.bus,
                name,
                owner: owner.clone(),
            };
            tasks
                .entry(owner)
                .or_insert_with(|| start_following(player, id, channels.clone()));
        }
        loop {
            tokio::select! {
                change = owner_changes.next() => match change {
                    Some(change) => break drop(change?),
                    None => return Ok(()),
                },
                Some(signal) = signals.next() => {
                    if let Some((changed, _)) = signal?.header().sender().and_then(|sender| tasks.get(sender.as_str())) {
                        changed.notify_one();
                    }
                }
            }
        }
    }
}
