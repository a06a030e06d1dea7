//! The Music Player Daemon, and Mopidy, which speaks its protocol.

use std::cell::Cell;
use std::time::Duration;

use tokio::sync::Notify;
use tokio::time::{sleep, timeout};

use super::follow::{AFTER_REFUSAL, PlayerChannels, RECHECK};
use super::mpd_connection::{MpdAddress, MpdConnection, MpdReply};
use super::player::{ANSWER_TIMEOUT, Player, PlayerError};
use super::track::{Playback, PlayerId, PlayerRequest, Track, is_stream, limited};
use crate::util::FaultLog;
use crate::util::time::monotonic_now;

const SUBJECT: &str = "the player mpd";
/// Mopidy answers `play` only once it has opened the stream, and MPD `listplaylist` once it has fetched the list.
const OPENING_TIMEOUT: Duration = Duration::from_secs(10);
/// `addid` takes a link of these kinds for sound, and fails on it.
const PLAYLIST_ENDINGS: [&str; 4] = [".m3u", ".pls", ".asx", ".xspf"];
const MAX_PLAYLIST_ENTRIES: usize = 3;

struct Mpd<'a> {
    address: &'a MpdAddress,
    /// For commands. Another connection waits for changes.
    connection: Cell<Option<MpdConnection>>,
}

fn track(status: &MpdReply, song: &MpdReply) -> Track {
    let playback = match status.find("state") {
        Some("play") => Playback::Playing,
        Some("pause") => Playback::Paused,
        _ => Playback::Stopped,
    };
    let span = |text: Option<&str>| Duration::try_from_secs_f64(text?.parse().ok()?).ok();
    let tag = |name: &str| song.find(name).map(limited);
    // Mopidy gives the length only here, after the position.
    let (_, whole_length) = status
        .find("time")
        .and_then(|time| time.split_once(':'))
        .unzip();
    let length = span(status.find("duration").or(whole_length));
    let location = song.find("file").unwrap_or_default();
    let position = span(status.find("elapsed"));
    let percent = status
        .find("volume")
        .and_then(|percent| percent.parse::<u8>().ok());
    Track {
        // A stream's name stands in until it sends a title.
        title: tag("Title").or(tag("Name")).unwrap_or_default(),
        station: tag("Name").unwrap_or_default(),
        artist: tag("Artist").unwrap_or_default(),
        album: tag("Album").unwrap_or_default(),
        location: location.to_owned(),
        length: length.filter(|length| !length.is_zero()),
        is_buffering: is_stream(location) && position.unwrap_or_default().is_zero(),
        position,
        // With no mixer, it is missing or -1.
        volume: percent.map(|percent| f64::from(percent) / 100.0),
        error: status.find("error").map(limited),
        ..Track::new(playback, monotonic_now())
    }
}

impl Mpd<'_> {
    async fn call_within(&self, limit: Duration, words: &[&str]) -> Result<MpdReply, PlayerError> {
        let answer = timeout(limit, self.call(words)).await;
        answer.unwrap_or_else(|_| Err(PlayerError::NoAnswer(format!("for {limit:?}"))))
    }

    /// A call that is given up takes its connection with it, so that its late answer is never read as another's.
    async fn call(&self, words: &[&str]) -> Result<MpdReply, PlayerError> {
        // MPD closes a connection that has been silent for a minute.
        if let Some(mut connection) = self.connection.take() {
            let answer = connection.call(words).await;
            if !matches!(answer, Err(PlayerError::Gone(_))) {
                self.connection.set(Some(connection));
                return answer;
            }
        }
        let mut connection = self.address.connect().await?;
        let answer = connection.call(words).await;
        self.connection.set(Some(connection));
        answer
    }

    async fn command(&self, words: &[&str]) -> Result<MpdReply, PlayerError> {
        self.call_within(OPENING_TIMEOUT, words).await
    }
}

impl Player for Mpd<'_> {
    async fn status(&self) -> Result<Option<Track>, PlayerError> {
        // In this order, a song that has just given way is never taken to be playing.
        let status = self.call_within(ANSWER_TIMEOUT, &["status"]).await?;
        let song = self.call_within(ANSWER_TIMEOUT, &["currentsong"]).await?;
        Ok(Some(track(&status, &song)))
    }

    async fn execute(&self, request: &PlayerRequest) -> Result<(), PlayerError> {
        let words: &[&str] = match request {
            PlayerRequest::PlayPause => match self.command(&["status"]).await?.find("state") {
                Some("play") => &["pause", "1"],
                _ => &["play"],
            },
            PlayerRequest::Play => &["play"],
            PlayerRequest::Pause => &["pause", "1"],
            PlayerRequest::Stop => &["stop"],
            PlayerRequest::Next => &["next"],
            PlayerRequest::Previous => &["previous"],
            PlayerRequest::Seek(seconds) => &["seekcur", &format!("{seconds:+}")],
            PlayerRequest::SetVolume(volume) => &["setvol", &format!("{:.0}", volume * 100.0)],
            _ => return Err(PlayerError::Unsupported),
        };
        self.command(words).await.map(drop)
    }

    /// Plays it from the queue, to which it is added unless it is there already.
    async fn open(&self, address: &str) -> Result<Option<String>, PlayerError> {
        // Both know the tag by this name. Mopidy does not know it as `file`.
        let mut entry = self.command(&["playlistfind", "filename", address]).await?;
        if entry.find("Id").is_none() {
            entry = self.command(&["addid", address]).await?;
        }
        let id = entry.find("Id").unwrap_or_default();
        let queued = self.command(&["playlistid", id]).await?;
        self.command(&["playid", id]).await?;
        Ok(queued.find("file").map(str::to_owned))
    }

    async fn playlist_entries(&self, address: &str) -> Vec<String> {
        let path = address.split('?').next().unwrap_or_default().to_lowercase();
        if !PLAYLIST_ENDINGS.iter().any(|ending| path.ends_with(ending)) {
            return Vec::new();
        }
        // Mopidy refuses this, and opens such a link by itself.
        let Ok(list) = self.command(&["listplaylist", address]).await else {
            return Vec::new();
        };
        list.all("file")
            .take(MAX_PLAYLIST_ENTRIES)
            .map(str::to_owned)
            .collect()
    }
}

/// Ends with the connection. It waits with `idle`, so a paused player costs no wake-up.
async fn follow(
    address: &MpdAddress,
    channels: &PlayerChannels,
    faults: &mut FaultLog,
) -> Result<(), PlayerError> {
    let connected = timeout(ANSWER_TIMEOUT, address.connect()).await;
    let mut idle = connected.map_err(|_| PlayerError::Gone("it does not answer".into()))??;
    let changed = Notify::new();
    let listen = async {
        loop {
            idle.call(&["idle", "player", "mixer", "playlist"]).await?;
            changed.notify_one();
        }
    };
    let connection = Cell::new(None);
    let player = Mpd {
        address,
        connection,
    };
    tokio::select! {
        ended = listen => ended,
        () = channels.follow(&player, PlayerId::Mpd, &changed, faults) => Ok(()),
    }
}

/// Follows MPD for ever, through its restarts.
pub async fn watch(address: MpdAddress, channels: PlayerChannels) {
    let mut faults = FaultLog::default();
    loop {
        if let Err(error) = follow(&address, &channels, &mut faults).await {
            faults.raise(SUBJECT, &error);
            if matches!(error, PlayerError::Refused(_)) {
                sleep(AFTER_REFUSAL).await;
            }
        }
        sleep(RECHECK).await;
    }
}
