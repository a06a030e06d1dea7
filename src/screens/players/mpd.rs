//! The Music Player Daemon, and Mopidy, which speaks its protocol.

use std::cell::Cell;
use std::time::Duration;

use tokio::sync::Notify;
use tokio::time::{sleep, timeout};

use super::follow::{PlayerChannels, RECHECK};
use super::mpd_connection::{MpdAddress, MpdConnection, MpdReply};
use super::player::{ANSWER_TIMEOUT, Answer, Order, Player, PlayerError};
use super::track::{Playback, PlayerId, Track, is_stream, limited};
use crate::util::FaultLog;
use crate::util::time::monotonic_now;

const SUBJECT: &str = "the player mpd";
/// Mopidy answers `play` only once it has opened the stream, and MPD `listplaylist` once it has fetched the list.
const OPENING_TIMEOUT: Duration = Duration::from_secs(10);

struct Mpd<'a> {
    address: &'a MpdAddress,
    /// For commands. Another connection waits for changes.
    connection: Cell<Option<MpdConnection>>,
    /// While it plays, the id of the song that follows in its queue, if any does.
    next_song: Cell<Option<Option<String>>>,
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

    /// Both know the tag by this name. Mopidy does not know it as `file`.
    async fn find_in_queue(&self, address: &str) -> Result<MpdReply, PlayerError> {
        self.command(&["playlistfind", "filename", address]).await
    }

    /// Plays it from the queue, to which it is added unless it is there already.
    async fn open(&self, address: &str) -> Result<Answer, PlayerError> {
        let mut entry = self.find_in_queue(address).await?;
        if entry.find("Id").is_none() {
            entry = self.command(&["addid", address]).await?;
        }
        let id = entry.find("Id").unwrap_or_default();
        let queued = self.command(&["playlistid", id]).await?;
        // To play again a stream that hangs would freeze MPD.
        self.command(&["stop"]).await?;
        self.command(&["playid", id]).await?;
        Ok(queued.all("file").map(str::to_owned).collect())
    }

    /// Mopidy refuses this, and opens such a link by itself.
    async fn list(&self, address: &str) -> Result<Answer, PlayerError> {
        let list = self.command(&["listplaylist", address]).await?;
        // The link was first tried as sound, and is of no use in the queue.
        if let Some(id) = self.find_in_queue(address).await?.find("Id") {
            self.command(&["deleteid", id]).await?;
        }
        Ok(list.all("file").map(str::to_owned).collect())
    }
}

impl Player for Mpd<'_> {
    async fn status(&self) -> Result<Option<Track>, PlayerError> {
        // In this order, a song that has just given way is never taken to be playing.
        let status = self.call_within(ANSWER_TIMEOUT, &["status"]).await?;
        let song = self.call_within(ANSWER_TIMEOUT, &["currentsong"]).await?;
        let mut track = track(&status, &song);
        // A stop keeps the song, and a clear leaves no queue.
        let awaited = self.next_song.take();
        track.has_run_out = awaited.is_some_and(|next| next.as_deref() == status.find("songid"))
            && status.find("playlistlength") != Some("0");
        if track.playback == Playback::Playing && status.find("nextsongid") != status.find("songid")
        {
            self.next_song
                .set(Some(status.find("nextsongid").map(str::to_owned)));
        }
        Ok(Some(track))
    }

    async fn execute(&self, order: &Order) -> Result<Answer, PlayerError> {
        if matches!(order, Order::Next | Order::Previous | Order::Open(_)) {
            self.next_song.take();
        }
        let words: &[&str] = match order {
            Order::Open(address) => return self.open(address).await,
            Order::List(address) => return self.list(address).await,
            Order::PlayPause => match self.command(&["status"]).await?.find("state") {
                Some("play") => &["pause", "1"],
                _ => &["play"],
            },
            Order::Play => &["play"],
            Order::Pause => &["pause", "1"],
            Order::Stop => &["stop"],
            Order::Next => &["next"],
            Order::Previous => &["previous"],
            Order::Seek(seconds) => &["seekcur", &format!("{seconds:+}")],
            Order::SetVolume(volume) => &["setvol", &format!("{:.0}", volume * 100.0)],
            Order::TellStatus => return Ok(Answer::new()),
        };
        self.command(words).await.map(|_| Answer::new())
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
    let player = Mpd {
        address,
        connection: Cell::new(None),
        next_song: Cell::new(None),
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
                channels.wait_after_refusal().await;
            }
        }
        sleep(RECHECK).await;
    }
}
