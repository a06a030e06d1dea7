//! What is believed of each player, and which of them counts.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::time::Duration;

use super::track::{Playback, PlayerId, Track, is_called};
use crate::util::time::Moment;

/// A position that falls back by less than this is the player's jitter, and no seek.
const JITTER: Duration = Duration::from_millis(1500);
/// A position or a length that stays the same while a track plays for this long does not move.
const STANDSTILL: Duration = Duration::from_secs(2);

/// One player, and what its past answers have shown.
struct Known {
    /// As it should be shown.
    track: Track,
    /// When it last began to play, or last ceased to.
    played_at: Option<Moment>,
    /// Since when it has played with a position of 0, as shairport-sync always does.
    at_zero_since: Option<Moment>,
    /// The length that it gave for this location, and since when.
    length: (Option<Duration>, Moment),
    is_live: bool,
}

/// The players that answer.
#[derive(Default)]
pub struct Players {
    known: BTreeMap<PlayerId, Known>,
    prefer: Vec<String>,
}

impl Known {
    fn new(track: &Track) -> Self {
        Self {
            track: Track::new(Playback::Stopped, track.asked_at),
            played_at: None,
            at_zero_since: None,
            length: (None, track.asked_at),
            is_live: false,
        }
    }

    fn is_playing(&self) -> bool {
        self.track.playback == Playback::Playing
    }

    fn update(&mut self, mut track: Track) {
        if self.is_playing() != (track.playback == Playback::Playing) {
            self.played_at = Some(track.asked_at);
        }
        self.correct_position(&mut track);
        self.correct_length(&mut track);
        self.track = track;
    }

    fn correct_position(&mut self, track: &mut Track) {
        let now = track.asked_at;
        if track.position != Some(Duration::ZERO) {
            self.at_zero_since = None;
        } else if track.playback == Playback::Playing {
            self.at_zero_since.get_or_insert(now);
        }
        if let Some(since) = self.at_zero_since {
            track.rate = 0.0;
            if now.since(since) >= STANDSTILL {
                track.position = None;
            }
            return;
        }

        let is_same_track =
            track.title == self.track.title && track.location == self.track.location;
        if let (Some(shown), Some(told)) = (self.track.position(now), track.position)
            && is_same_track
            && shown.saturating_sub(told) < JITTER
        {
            track.least_position = shown;
        }
    }

    fn correct_length(&mut self, track: &mut Track) {
        let now = track.asked_at;
        let (before, since) = self.length;
        let is_same_location = track.location == self.track.location;
        let has_grown = before.is_some() && track.length > before;
        self.is_live = is_same_location && (self.is_live || has_grown);
        let since = if is_same_location && track.length == before {
            since
        } else {
            now
        };
        self.length = (track.length, since);

        let is_unproved = track.playback == Playback::Playing && now.since(since) < STANDSTILL;
        if track.length_may_grow && (self.is_live || is_unproved) {
            track.length = None;
        }
    }
}

impl Players {
    pub fn new(prefer: Vec<String>) -> Self {
        Self {
            known: BTreeMap::new(),
            prefer,
        }
    }

    /// With `None`, the player has left or hangs.
    pub fn update(&mut self, id: PlayerId, track: Option<Track>) {
        match track {
            Some(track) => self
                .known
                .entry(id)
                .or_insert_with(|| Known::new(&track))
                .update(track),
            None => _ = self.known.remove(&id),
        }
    }

    /// Higher for a player that `prefer` lists earlier. Among those that play, it does not count.
    fn preference(&self, id: &PlayerId, known: &Known) -> Option<Reverse<usize>> {
        let place = self
            .prefer
            .iter()
            .position(|wanted| is_called(id.name(), wanted));
        if known.is_playing() {
            None
        } else {
            place.map(Reverse)
        }
    }

    /// What is shown: a player that plays, or else one that is paused.
    pub fn track(&self) -> Option<&Track> {
        let rank = |(id, known): &(&PlayerId, &Known)| {
            (
                known.track.playback,
                self.preference(id, known),
                known.played_at,
            )
        };
        self.known
            .iter()
            .max_by_key(rank)
            .map(|(_, known)| &known.track)
    }

    /// Who is told to play an address: MPD if it is there, since a phone or AirPlay cannot.
    pub fn open_target(&self) -> Option<&PlayerId> {
        self.known
            .keys()
            .find(|id| **id == PlayerId::Mpd)
            .or_else(|| self.key_target())
    }

    /// Who gets the keys: the one that plays, then by `prefer`, then the one that played last.
    pub fn key_target(&self) -> Option<&PlayerId> {
        let rank = |(id, known): &(&PlayerId, &Known)| {
            let has_a_track = !known.track.title.is_empty() || !known.track.location.is_empty();
            (
                known.is_playing(),
                self.preference(id, known),
                known.played_at,
                known.track.playback,
                has_a_track,
            )
        };
        let willing = self
            .known
            .iter()
            .filter(|(_, known)| known.track.takes_requests);
        willing.max_by_key(rank).map(|(id, _)| id)
    }
}
