//! The Music Player Daemon, on its own protocol.

use std::path::{Path, PathBuf};
use std::time::Duration;

use mpd_client::Client;
use mpd_client::client::{
    CommandError, ConnectWithPasswordError, ConnectionEvent, ConnectionEvents,
};
use mpd_client::protocol::Command;
use mpd_client::protocol::response::Frame;
use tokio::net::{TcpStream, UnixStream};
use tokio::sync::Notify;
use tokio::time::{sleep, timeout};

use super::follow::{AFTER_REFUSAL, ANSWER_TIMEOUT, Player, PlayerChannels, PlayerError, RECHECK};
use super::track::{Playback, PlayerId, PlayerRequest, Track, limited};
use crate::util::time::monotonic_now;
use crate::util::{FaultLog, Node};

const SUBJECT: &str = "the player mpd";
const USUAL_PORT: u16 = 6600;

/// It has no `Debug` or `Display`, so that the password cannot reach a log.
#[derive(Clone)]
pub struct MpdAddress {
    socket: Socket,
    password: Option<String>,
}

#[derive(Clone)]
enum Socket {
    Unix(PathBuf),
    /// `host:port`.
    Tcp(String),
}

struct Mpd(Client);

fn gone(cause: impl ToString) -> PlayerError {
    PlayerError::Gone(cause.to_string())
}

impl MpdAddress {
    /// No message quotes the text.
    pub fn from_toml(node: Node, folder: &Path) -> Option<Self> {
        const ADVICE: &str = "write a socket such as \"/run/mpd/socket\", or \"host:6600\"; \"password@\" may come first";
        let text = node.string()?;
        let (password, place) = match text.rsplit_once('@') {
            Some((password, place)) if !text.starts_with('/') => (Some(password.to_owned()), place),
            _ => (None, text),
        };
        if place.is_empty() || text.contains(char::is_control) {
            return node.fail(ADVICE);
        }
        let socket = match place.rsplit_once(':') {
            _ if place.contains('/') => Socket::Unix(folder.join(place)),
            Some((_, port)) if port.parse::<u16>().is_ok() => Socket::Tcp(place.to_owned()),
            Some(_) if !place.ends_with(']') => return node.fail(ADVICE),
            _ => Socket::Tcp(format!("{place}:{USUAL_PORT}")),
        };
        Some(Self { socket, password })
    }

    async fn connect(&self) -> Result<(Client, ConnectionEvents), PlayerError> {
        let password = self.password.as_deref();
        let connected = match &self.socket {
            Socket::Unix(path) => {
                Client::connect_with_password_opt(
                    UnixStream::connect(path).await.map_err(gone)?,
                    password,
                )
                .await
            }
            Socket::Tcp(host) => {
                Client::connect_with_password_opt(
                    TcpStream::connect(host).await.map_err(gone)?,
                    password,
                )
                .await
            }
        };
        connected.map_err(|error| match error {
            ConnectWithPasswordError::IncorrectPassword => PlayerError::Refused(
                "the password is wrong; correct it, and restart screens".into(),
            ),
            other => gone(other),
        })
    }
}

fn track(status: &Frame, song: &Frame) -> Track {
    let playback = match status.find("state") {
        Some("play") => Playback::Playing,
        Some("pause") => Playback::Paused,
        _ => Playback::Stopped,
    };
    let number = |name: &str| status.find(name)?.parse::<f64>().ok();
    let span = |name: &str| Duration::try_from_secs_f64(number(name)?).ok();
    let tag = |name: &str| song.find(name).map(limited);
    Track {
        // A stream's name stands in until it sends a title.
        title: tag("Title").or(tag("Name")).unwrap_or_default(),
        artist: tag("Artist").unwrap_or_default(),
        album: tag("Album").unwrap_or_default(),
        location: song.find("file").unwrap_or_default().to_owned(),
        length: span("duration").filter(|length| !length.is_zero()),
        position: span("elapsed"),
        // With no mixer, it is missing or -1.
        volume: number("volume")
            .filter(|percent| (0.0..=100.0).contains(percent))
            .map(|percent| percent / 100.0),
        ..Track::new(playback, monotonic_now())
    }
}

impl Mpd {
    async fn command(&self, name: &str, arguments: &[&str]) -> Result<Frame, PlayerError> {
        let mut command = Command::new(name);
        for &argument in arguments {
            command
                .add_argument(argument)
                .map_err(|error| PlayerError::Refused(error.to_string()))?;
        }
        match timeout(ANSWER_TIMEOUT, self.0.raw_command(command)).await {
            Ok(Ok(frame)) => Ok(frame),
            Ok(Err(CommandError::ErrorResponse { error, .. })) => {
                Err(PlayerError::Refused(error.message.into()))
            }
            Ok(Err(error)) => Err(gone(error)),
            Err(_) => Err(gone("it does not answer")),
        }
    }

    /// Plays it from the queue, to which it is added unless it is there already.
    async fn open(&self, address: &str) -> Result<Frame, PlayerError> {
        let mut entry = self.command("playlistfind", &["file", address]).await?;
        if entry.find("Id").is_none() {
            entry = self.command("addid", &[address]).await?;
        }
        self.command("playid", &[entry.find("Id").unwrap_or_default()])
            .await
    }
}

impl Player for Mpd {
    async fn status(&self) -> Result<Option<Track>, PlayerError> {
        let song = self.command("currentsong", &[]).await?;
        let status = self.command("status", &[]).await?;
        Ok(Some(track(&status, &song)))
    }

    async fn execute(&self, request: &PlayerRequest) -> Result<(), PlayerError> {
        let reply = match request {
            PlayerRequest::PlayPause => match self.command("status", &[]).await?.find("state") {
                Some("play") => self.command("pause", &["1"]).await,
                _ => self.command("play", &[]).await,
            },
            PlayerRequest::Play => self.command("play", &[]).await,
            PlayerRequest::Pause => self.command("pause", &["1"]).await,
            PlayerRequest::Stop => self.command("stop", &[]).await,
            PlayerRequest::Next => self.command("next", &[]).await,
            PlayerRequest::Previous => self.command("previous", &[]).await,
            PlayerRequest::Seek(seconds) => {
                self.command("seekcur", &[&format!("{seconds:+}")]).await
            }
            PlayerRequest::SetVolume(volume) => {
                self.command("setvol", &[&format!("{:.0}", volume * 100.0)])
                    .await
            }
            PlayerRequest::Open(address) => self.open(address).await,
            PlayerRequest::ChangeVolume(_) => Err(PlayerError::Unsupported),
        };
        reply.map(drop)
    }
}

/// Ends with the connection. The client waits with `idle`, so a paused player costs no wake-up.
async fn follow(
    client: Client,
    mut events: ConnectionEvents,
    channels: &PlayerChannels,
    faults: &mut FaultLog,
) {
    let changed = Notify::new();
    let listen = async {
        while let Some(ConnectionEvent::SubsystemChange(_)) = events.next().await {
            changed.notify_one();
        }
    };
    let player = Mpd(client);
    tokio::select! {
        () = listen => {}
        () = channels.follow(&player, PlayerId::Mpd, &changed, faults) => {}
    }
}

/// Follows MPD for ever, through its restarts.
pub async fn watch(address: MpdAddress, channels: PlayerChannels) {
    let mut faults = FaultLog::default();
    loop {
        let connected = timeout(ANSWER_TIMEOUT, address.connect()).await;
        match connected.unwrap_or_else(|_| Err(gone("it does not answer"))) {
            Ok((client, events)) => follow(client, events, &channels, &mut faults).await,
            Err(error) => {
                faults.raise(SUBJECT, &error);
                if matches!(error, PlayerError::Refused(_)) {
                    sleep(AFTER_REFUSAL).await;
                }
            }
        }
        sleep(RECHECK).await;
    }
}
