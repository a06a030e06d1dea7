//! What is believed of each player, and which of them counts.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::time::Duration;

use html_escape::decode_html_entities;

use crate::screens::players::{Playback, PlayerId, Track, is_called, is_stream, without_secrets};
use crate::util::time::Moment;

/// A position that falls back by less than this is the player's jitter, and no seek.
const JITTER: Duration = Duration::from_millis(1500);
/// A position or a length that stays the same while a track plays for this long does not move.
const STANDSTILL: Duration = Duration::from_secs(2);
/// A stream whose position has moved, and then stays the same for this long, sends nothing.
const STALL: Duration = Duration::from_secs(5);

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
    /// The position that it gave for the stream that it plays, and since when.
    progress: Option<(Duration, Moment)>,
    /// Some players always give the same position.
    has_moved: bool,
}

/// The players that answer.
#[derive(Default)]
pub struct Players {
    known: BTreeMap<PlayerId, Known>,
    /// The first choice first.
    pub prefer: Vec<String>,
}

impl Known {
    fn new(id: &PlayerId, track: &Track) -> Self {
        Self {
            track: Track::new(Playback::Stopped, track.asked_at),
            played_at: None,
            at_zero_since: None,
            length: (None, track.asked_at),
            is_live: false,
            progress: None,
            has_moved: *id == PlayerId::Mpd,
        }
    }

    fn is_playing(&self) -> bool {
        self.track.playback == Playback::Playing
    }

    fn has_stalled(&mut self, track: &Track) -> bool {
        let before = self.progress.take();
        let streams = track.playback == Playback::Playing && is_stream(&track.location);
        let Some(position) = track
            .position
            .filter(|position| streams && !position.is_zero())
        else {
            return false;
        };
        let mut since = track.asked_at;
        match before {
            Some((same, earlier)) if same == position => since = earlier,
            Some(_) => self.has_moved = true,
            None => {}
        }
        self.progress = Some((position, since));
        self.has_moved && track.asked_at.since(since) >= STALL
    }

    fn update(&mut self, mut track: Track) {
        let was_live = self.progress.is_some() && self.track.length.is_none();
        if self.has_stalled(&track) {
            let address = without_secrets(&track.location);
            track.is_buffering = true;
            track.error = Some(format!("{address} has stopped sending"));
        } else if track.has_run_out && was_live {
            let address = without_secrets(&self.track.location);
            track
                .error
                .get_or_insert(format!("the live stream {address} has ended"));
        }
        if track.is_buffering && track.playback == Playback::Playing {
            track.playback = Playback::Stopped;
        } else {
            track.is_buffering = false;
        }
        // Stations take their titles from web pages.
        if is_stream(&track.location) {
            for text in [&mut track.title, &mut track.artist, &mut track.station] {
                *text = decode_html_entities(text).into_owned();
            }
        }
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
    /// With `None`, the player has left or hangs. Gives its failure, if that is new.
    pub fn update(&mut self, id: &PlayerId, track: Option<Track>) -> Option<String> {
        let Some(track) = track else {
            self.known.remove(id);
            return None;
        };
        let entry = self.known.entry(id.clone());
        let known = entry.or_insert_with(|| Known::new(id, &track));
        let before = known.track.error.take();
        known.update(track);
        known
            .track
            .error
            .clone()
            .filter(|error| Some(error) != before.as_ref())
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

    /// One that plays, or is about to. Else one that is paused, then by `prefer`, then the one that played last.
    fn rank(&self, id: &PlayerId, known: &Known) -> impl Ord + use<> {
        let track = &known.track;
        let has_a_track = !track.title.is_empty() || !track.location.is_empty();
        let activity = (known.is_playing(), track.is_buffering, track.playback);
        (
            activity,
            self.preference(id, known),
            known.played_at,
            has_a_track,
        )
    }

    /// What is shown.
    pub fn track(&self) -> Option<&Track> {
        let best = self
            .known
            .iter()
            .max_by_key(|(id, known)| self.rank(id, known));
        best.map(|(_, known)| &known.track)
    }

    /// Who gets the keys: the one that is shown, unless that takes none.
    pub fn key_target(&self) -> Option<&PlayerId> {
        let willing = self
            .known
            .iter()
            .filter(|(_, known)| known.track.takes_requests);
        let best = willing.max_by_key(|(id, known)| self.rank(id, known));
        best.map(|(id, _)| id)
    }

    /// `None` unless the player answers.
    pub fn track_of(&self, id: &PlayerId) -> Option<&Track> {
        Some(&self.known.get(id)?.track)
    }
}
