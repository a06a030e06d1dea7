//! What is known of the players, and which of them counts.

use std::collections::BTreeMap;
use std::time::Duration;

use crate::time::Moment;
use crate::words::keywords;

keywords! {
    /// What a player is doing. With no player, it is stopped.
    Playback { Stopped = "stopped", Paused = "paused", Playing = "playing" }
}
keywords! {
    /// Where players are looked for.
    PlayerBus { Session = "session", System = "system" }
}
keywords! {
    /// What a key can ask of a player.
    PlayerCommand {
        PlayPause = "play-pause", Play = "play", Pause = "pause", Stop = "stop", Next = "next", Previous = "previous",
        VolumeUp = "volume-up", VolumeDown = "volume-down",
    }
}

/// A player's bus, and its unique name there.
pub type PlayerId = (PlayerBus, String);

/// What a player said when it was last asked.
#[derive(Clone, Debug, PartialEq)]
pub struct Track {
    pub playback: Playback,
    pub title: String,
    pub artist: String,
    pub album: String,
    pub length: Option<Duration>,
    pub position: Option<Duration>,
    pub rate: f64,
    pub volume: Option<f64>,
    pub asked_at: Moment,
}

impl Track {
    pub fn position(&self, now: Moment) -> Option<Duration> {
        let played = if self.playback == Playback::Playing {
            now.since(self.asked_at).mul_f64(self.rate)
        } else {
            Duration::ZERO
        };
        Some(
            self.position?
                .saturating_add(played)
                .min(self.length.unwrap_or(Duration::MAX)),
        )
    }

    /// When its position next passes a whole second.
    pub fn next_second(&self, now: Moment) -> Option<Moment> {
        let position = self.position(now).filter(|&position| {
            self.playback == Playback::Playing && Some(position) != self.length
        })?;
        let rest = Duration::from_secs(1) - Duration::from_nanos(position.subsec_nanos().into());
        Some(now + rest.div_f64(self.rate) + Duration::from_millis(1))
    }
}

/// The players that answer.
#[derive(Default)]
pub struct Players {
    /// Each with when it was last seen to start playing.
    known: BTreeMap<PlayerId, (Track, Moment)>,
}

impl Players {
    pub fn update(&mut self, id: PlayerId, track: Option<Track>) {
        let before = self.known.remove(&id);
        let Some(track) = track else { return };
        let was_playing = before
            .as_ref()
            .is_some_and(|(before, _)| before.playback == Playback::Playing);
        let has_started = track.playback == Playback::Playing && !was_playing;
        let started = if has_started {
            track.asked_at
        } else {
            before.map(|(_, started)| started).unwrap_or_default()
        };
        self.known.insert(id, (track, started));
    }

    /// One that plays comes before one that is paused, and then the one that started last.
    pub fn current(&self) -> Option<(&PlayerId, &Track)> {
        let best = self
            .known
            .iter()
            .max_by_key(|(_, (track, started))| (track.playback, *started));
        best.map(|(id, (track, _))| (id, track))
    }

    pub fn track(&self) -> Option<&Track> {
        self.current().map(|(_, track)| track)
    }
}
