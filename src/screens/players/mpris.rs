//! Follows the MPRIS players on one bus. It calls only unique names, so it never starts a player.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;
use std::time::Duration;

use futures_util::StreamExt;
use tokio::sync::Notify;
use tokio::task::{JoinHandle, spawn_local};
use tokio::time::{sleep, timeout};
use zbus::connection::Builder;
use zbus::fdo::{DBusProxy, PropertiesProxy};
use zbus::proxy::CacheProperties;
use zbus::{Connection, MessageStream, OwnedVariant, Variant, proxy};

use super::track::{Playback, PlayerBus, PlayerCommand, PlayerId, Track};
use crate::client::buffered;
use crate::screens::run::news::{News, Teller, Troubles};
use crate::time::monotonic_now;
use crate::words::Keyword;

const PREFIX: &str = "org.mpris.MediaPlayer2.";
const PATH: &str = "/org/mpris/MediaPlayer2";
const PLAYER: &str = "org.mpris.MediaPlayer2.Player";
const PATIENCE: Duration = Duration::from_secs(2);
/// A player that plays is asked this often, to find one that hangs and to correct its position.
const RECHECK: Duration = Duration::from_secs(3);
/// Signals that come within this time share one question.
const SPACING: Duration = Duration::from_millis(50);
const MAX_PLAYERS: usize = 32;
const MAX_TEXT_BYTES: usize = 1000;

#[proxy(
    interface = "org.mpris.MediaPlayer2.Player",
    default_path = "/org/mpris/MediaPlayer2"
)]
trait Player {
    fn play_pause(&self) -> zbus::Result<()>;
    fn play(&self) -> zbus::Result<()>;
    fn pause(&self) -> zbus::Result<()>;
    fn stop(&self) -> zbus::Result<()>;
    fn next(&self) -> zbus::Result<()>;
    fn previous(&self) -> zbus::Result<()>;
    #[zbus(property(emits_changed_signal = "false"))]
    fn volume(&self) -> zbus::Result<f64>;
    #[zbus(property)]
    fn set_volume(&self, volume: f64) -> zbus::Result<()>;
}

/// The connections on which players have been found.
#[derive(Clone, Default)]
pub struct Buses(Rc<RefCell<BTreeMap<PlayerBus, Connection>>>);

/// The task that follows one player.
struct Follower {
    changed: Rc<Notify>,
    task: JoinHandle<()>,
    id: PlayerId,
    teller: Teller,
}

impl Drop for Follower {
    fn drop(&mut self) {
        self.task.abort();
        _ = self.teller.send(News::Player(self.id.clone(), None));
    }
}

fn inner<'a>(value: &'a Variant<'a>) -> &'a Variant<'a> {
    if let Variant::Variant(wrapped) = value {
        inner(wrapped)
    } else {
        value
    }
}

/// Players differ on whether an artist is a string or a list. A long text ends at a word, so no number is cut.
fn text(value: &Variant) -> String {
    let mut text = match inner(value) {
        Variant::Str(text) => text.trim().to_owned(),
        Variant::Array(items) => items
            .iter()
            .map(text)
            .filter(|item| !item.is_empty())
            .collect::<Vec<_>>()
            .join(", "),
        _ => String::new(),
    };
    if text.len() > MAX_TEXT_BYTES {
        let end = text
            .char_indices()
            .take_while(|(index, _)| *index < MAX_TEXT_BYTES)
            .filter(|(_, c)| !c.is_ascii_digit())
            .last();
        text.truncate(end.map_or(0, |(index, _)| text[..index].rfind(' ').unwrap_or(index)));
    }
    text
}

fn number(value: &Variant) -> Option<f64> {
    let number = match *inner(value) {
        Variant::F64(number) => number,
        Variant::I64(number) => number as f64,
        Variant::U64(number) => number as f64,
        Variant::I32(number) => number.into(),
        Variant::U32(number) => number.into(),
        _ => return None,
    };
    Some(number).filter(|number| number.is_finite() && *number >= 0.0)
}

fn track(mut properties: HashMap<String, OwnedVariant>) -> Track {
    let metadata: HashMap<String, OwnedVariant> = properties
        .remove("Metadata")
        .and_then(|all| all.try_into().ok())
        .unwrap_or_default();
    let fact = |name: &str| {
        metadata
            .get(name)
            .map(|value| text(value))
            .unwrap_or_default()
    };
    let span = |value: Option<&OwnedVariant>| Some(Duration::from_micros(number(value?)? as u64));
    let status = properties
        .get("PlaybackStatus")
        .map(|status| text(status))
        .unwrap_or_default();
    Track {
        playback: Playback::from_word(&status).unwrap_or(Playback::Stopped),
        title: fact("xesam:title"),
        artist: fact("xesam:artist"),
        album: fact("xesam:album"),
        length: span(metadata.get("mpris:length")).filter(|length| !length.is_zero()),
        position: span(properties.get("Position")),
        rate: properties
            .get("Rate")
            .and_then(|rate| number(rate))
            .filter(|rate| (0.01..=100.0).contains(rate))
            .unwrap_or(1.0),
        volume: properties.get("Volume").and_then(|volume| number(volume)),
        asked_at: monotonic_now(),
    }
}

async fn ask(connection: &Connection, owner: &str) -> zbus::Result<Track> {
    let builder = PropertiesProxy::builder(connection)
        .destination(owner)
        .path(PATH);
    let properties = builder
        .cache_properties(CacheProperties::No)
        .build()
        .await?;
    Ok(track(properties.get_all(PLAYER.try_into()?).await?))
}

async fn follow(
    connection: Connection,
    name: String,
    id: PlayerId,
    changed: Rc<Notify>,
    teller: Teller,
) {
    let mut troubles = Troubles::default();
    loop {
        let answer = ask(&connection, &id.1).await;
        match &answer {
            Ok(_) => troubles.end(&name),
            Err(error) => troubles.begin(
                &name,
                format!("it does not answer, and is ignored until it does ({error})"),
            ),
        }
        let is_at_rest = answer
            .as_ref()
            .is_ok_and(|track| track.playback != Playback::Playing);
        _ = teller.send(News::Player(id.clone(), answer.ok()));
        if is_at_rest {
            changed.notified().await
        } else {
            _ = timeout(RECHECK, changed.notified()).await
        }
        sleep(SPACING).await;
    }
}

impl Buses {
    /// A bus that is not `required` is given up if it cannot be reached at first.
    pub async fn watch(
        self,
        bus: PlayerBus,
        wanted: Option<String>,
        mut required: bool,
        teller: Teller,
    ) {
        let (mut troubles, subject) =
            (Troubles::default(), format!("the players on the {bus} bus"));
        loop {
            let builder = if bus == PlayerBus::Session {
                Builder::session()
            } else {
                Builder::system()
            };
            let result = match builder.method_timeout(PATIENCE).build().await {
                Ok(connection) => {
                    required = true;
                    troubles.end(&subject);
                    self.0.borrow_mut().insert(bus, connection.clone());
                    watch_bus(&connection, bus, wanted.as_deref(), &teller).await
                }
                Err(_) if !required => return,
                Err(error) => Err(error),
            };
            troubles.begin(
                &subject,
                result
                    .err()
                    .map_or("the bus has gone".to_owned(), |error| error.to_string()),
            );
            sleep(RECHECK).await;
        }
    }

    /// `volume` is the level for the two commands that change it.
    pub async fn command(
        &self,
        (bus, owner): &PlayerId,
        command: PlayerCommand,
        volume: f64,
    ) -> zbus::Result<()> {
        let connection = self
            .0
            .borrow()
            .get(bus)
            .cloned()
            .ok_or(zbus::Error::InterfaceNotFound)?;
        let builder = PlayerProxy::builder(&connection).destination(owner.as_str());
        let player = builder
            .cache_properties(CacheProperties::No)
            .build()
            .await?;
        match command {
            PlayerCommand::PlayPause => player.play_pause().await,
            PlayerCommand::Play => player.play().await,
            PlayerCommand::Pause => player.pause().await,
            PlayerCommand::Stop => player.stop().await,
            PlayerCommand::Next => player.next().await,
            PlayerCommand::Previous => player.previous().await,
            PlayerCommand::VolumeUp | PlayerCommand::VolumeDown => player.set_volume(volume).await,
        }
    }
}

async fn watch_bus(
    connection: &Connection,
    bus: PlayerBus,
    wanted: Option<&str>,
    teller: &Teller,
) -> zbus::Result<()> {
    let owners = "type='signal',sender='org.freedesktop.DBus',member='NameOwnerChanged',arg0namespace='org.mpris.MediaPlayer2'";
    let mut owner_changes =
        buffered(MessageStream::for_match_rule(owners, connection, None).await?);
    let from_players = format!("type='signal',path='{PATH}'");
    let mut signals =
        buffered(MessageStream::for_match_rule(from_players.as_str(), connection, None).await?);
    let directory = DBusProxy::builder(connection)
        .cache_properties(CacheProperties::No)
        .build()
        .await?;
    // A second instance adds `.instance123` to the name.
    let is_wanted = |name: &str| {
        let own = name.strip_prefix(PREFIX);
        own.is_some_and(|own| {
            wanted.is_none_or(|wanted| own == wanted || own.starts_with(&format!("{wanted}.")))
        })
    };
    let mut followers: BTreeMap<String, Follower> = BTreeMap::new();
    loop {
        let mut present = BTreeMap::new();
        for name in directory
            .list_names()
            .await?
            .into_iter()
            .filter(|name| is_wanted(name))
            .take(MAX_PLAYERS)
        {
            if let Ok(owner) = directory.get_name_owner((&name).into()).await {
                present.insert(owner.to_string(), name.to_string());
            }
        }
        followers.retain(|owner, _| present.contains_key(owner));
        for (owner, name) in present {
            followers.entry(owner.clone()).or_insert_with(|| {
                let (changed, id) = (Rc::new(Notify::new()), (bus, owner));
                let task = spawn_local(follow(
                    connection.clone(),
                    name,
                    id.clone(),
                    Rc::clone(&changed),
                    teller.clone(),
                ));
                Follower {
                    changed,
                    task,
                    id,
                    teller: teller.clone(),
                }
            });
        }
        loop {
            tokio::select! {
                change = owner_changes.next() => match change {
                    Some(change) => break drop(change?),
                    None => return Ok(()),
                },
                Some(signal) = signals.next() => {
                    if let Some(follower) = signal?.header().sender().and_then(|sender| followers.get(sender.as_str())) {
                        follower.changed.notify_one();
                    }
                }
            }
        }
    }
}
