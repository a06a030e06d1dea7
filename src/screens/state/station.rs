//! One `open`: each address of a list in turn until one is heard, and the next if that one fails later.

use std::collections::VecDeque;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::screens::players::{Answer, Order, Playback, PlayerError, Track, without_secrets};
use crate::util::time::Moment;

/// An address that has made no sound by then gives way to the next.
const HEARD_WITHIN: Duration = Duration::from_secs(10);
const ENTRIES_OF_A_LIST: usize = 3;
/// Lists may name other lists without end.
const MAX_LISTS: usize = 4;

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Station {
    /// The one that is being tried comes first.
    addresses: VecDeque<String>,
    /// The addresses that were playlists.
    lists: Vec<String>,
    stage: Stage,
    location_before: String,
}

/// How far the first address has got.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
enum Stage {
    #[default]
    Untried,
    /// It has failed for this reason, which a playlist would too.
    MayBeList(String),
    /// It must be heard by then. The player will report this location for it, if that is known.
    Opened(Moment, Option<String>),
    /// At this location.
    Heard(String),
}

/// What must be done about a station.
pub enum Verdict {
    Watch,
    /// It has another order to give.
    GoOn,
    /// For this reason. [`Station::skip`] comes next.
    Failed(String),
    /// Someone has stopped it, or plays something else.
    Over,
}

impl Station {
    pub fn new(addresses: VecDeque<String>) -> Self {
        Self {
            addresses,
            ..Self::default()
        }
    }

    fn address(&self) -> &str {
        self.addresses.front().map_or("", String::as_str)
    }

    pub fn is_heard(&self) -> bool {
        matches!(self.stage, Stage::Heard(_))
    }

    pub fn is_used_up(&self) -> bool {
        self.addresses.is_empty()
    }

    /// For a player that reports `track` now.
    pub fn order(&mut self, track: &Track) -> Order {
        let address = self.address().to_owned();
        if let Stage::MayBeList(_) = self.stage {
            return Order::List(address);
        }
        self.location_before.clone_from(&track.location);
        Order::Open(address)
    }

    /// To read a list that hangs would freeze MPD, so only an address that has answered is read as one.
    fn fail(&mut self, why: String) -> Verdict {
        if self.lists.len() >= MAX_LISTS || !self.address().contains(['.', ':']) {
            return Verdict::Failed(why);
        }
        self.stage = Stage::MayBeList(why);
        Verdict::GoOn
    }

    /// For the end of its order.
    pub fn handle_answer(&mut self, answer: Result<Answer, PlayerError>, now: Moment) -> Verdict {
        match (self.stage.clone(), answer) {
            (Stage::MayBeList(why), entries) => self.take_entries(entries.unwrap_or_default(), why),
            (_, Ok(mut location)) => {
                self.stage = Stage::Opened(now + HEARD_WITHIN, location.pop());
                Verdict::Watch
            }
            (_, Err(refusal @ PlayerError::Refused(_))) => self.fail(refusal.to_string()),
            (_, Err(error)) => Verdict::Failed(error.to_string()),
        }
    }

    fn take_entries(&mut self, mut entries: Vec<String>, why: String) -> Verdict {
        if entries.is_empty() {
            return Verdict::Failed(why);
        }
        self.lists.push(self.address().to_owned());
        entries.retain(|entry| !self.lists.contains(entry));
        if entries.is_empty() {
            return Verdict::Failed("it is a list that names only itself".to_owned());
        }
        self.addresses.pop_front();
        for entry in entries.into_iter().take(ENTRIES_OF_A_LIST).rev() {
            self.addresses.push_front(entry);
        }
        self.stage = Stage::Untried;
        Verdict::GoOn
    }

    /// Gives up the first address, and says so for the log.
    pub fn skip(&mut self, why: &str) -> String {
        let address = without_secrets(&self.addresses.pop_front().unwrap_or_default());
        self.stage = Stage::Untried;
        let next = if self.is_used_up() {
            "no address is left"
        } else {
            "the next address is tried"
        };
        format!("{address} is not heard ({why}); {next}")
    }

    /// When it is given up, unless it is heard.
    pub fn deadline(&self) -> Option<Moment> {
        match self.stage {
            Stage::Opened(until, _) => Some(until),
            _ => None,
        }
    }

    /// `track` is what the player last said, if it answers. `error` is one that it has just reported.
    pub fn judge(&mut self, track: Option<&Track>, error: Option<String>, now: Moment) -> Verdict {
        match (self.stage.clone(), track) {
            (Stage::Opened(until, _), _) if now >= until => {
                Verdict::Failed(format!("no sound came within {HEARD_WITHIN:?}"))
            }
            (Stage::Opened(_, location), Some(track)) => self.listen(location, track),
            (Stage::Heard(location), Some(track)) => {
                let is_ours = location == track.location;
                match (error, track.playback) {
                    (_, Playback::Playing | Playback::Paused) if is_ours => Verdict::Watch,
                    (Some(error), _) => Verdict::Failed(error),
                    (None, _) if is_ours && track.is_buffering => Verdict::Watch,
                    (None, _) => Verdict::Over,
                }
            }
            _ => Verdict::Watch,
        }
    }

    fn listen(&mut self, location: Option<String>, track: &Track) -> Verdict {
        let is_new = track.location != self.location_before;
        let is_ours = match &location {
            Some(location) => *location == track.location,
            None => {
                is_new
                    || self.address().ends_with(&track.location)
                    || track.location.ends_with(self.address())
            }
        };
        let has_moved = location.is_none() || track.position > Some(Duration::ZERO);
        if is_ours && track.playback == Playback::Playing && has_moved {
            self.stage = Stage::Heard(track.location.clone());
        } else if let Some(error) = &track.error {
            return self.fail(error.clone());
        } else if !is_ours && is_new && !track.location.is_empty() {
            // Mopidy reports the old song, or none, for a moment.
            return self.fail("the player could not open it, and went on in its queue".into());
        }
        Verdict::Watch
    }
}
