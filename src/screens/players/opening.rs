//! Opens each address of a list in turn, until one is heard.

use std::collections::VecDeque;
use std::time::Duration;

use super::player::{Player, PlayerError};
use super::track::{Playback, PlayerRequest, QueuedRequest, Track, without_secrets};
use crate::util::time::{Moment, monotonic_now};

/// An address that has made no sound by then gives way to the next.
const HEARD_WITHIN: Duration = Duration::from_secs(10);

/// An `open` that has not been heard yet.
pub struct Opening {
    asked: QueuedRequest,
    /// The one that is being tried comes first.
    addresses: VecDeque<String>,
    /// What the player will report for it, if that is known.
    location: Option<String>,
    location_before: String,
    since: Moment,
}

/// How far the address that is being tried has got.
pub enum Hearing {
    NotYet,
    Heard,
    Failed(String),
}

impl Opening {
    pub fn new(asked: QueuedRequest, addresses: &[String], location_before: String) -> Self {
        Self {
            asked,
            addresses: addresses.iter().cloned().collect(),
            location: None,
            location_before,
            since: monotonic_now(),
        }
    }

    /// Opens the first address that the player takes. False if none is left.
    pub async fn open_next(&mut self, player: &impl Player) -> Result<bool, PlayerError> {
        while let Some(address) = self.addresses.front() {
            let entries = player.playlist_entries(address).await;
            if !entries.is_empty() {
                self.addresses.pop_front();
                self.addresses = entries
                    .into_iter()
                    .chain(self.addresses.drain(..))
                    .collect();
            }
            self.since = monotonic_now();
            match player.open(&self.addresses[0]).await {
                Ok(location) => {
                    self.location = location;
                    return Ok(true);
                }
                Err(gone @ PlayerError::Gone(_)) => return Err(gone),
                Err(error) => self.skip(&error.to_string()),
            }
        }
        Ok(false)
    }

    /// Logs why the address that is being tried is given up.
    pub fn skip(&mut self, why: &str) {
        let address = self.addresses.pop_front().unwrap_or_default();
        let next = if self.addresses.is_empty() {
            "no address is left"
        } else {
            "the next address is tried"
        };
        self.asked.log_failure(format!(
            "{} is not heard ({why}); {next}",
            without_secrets(&address)
        ));
    }

    /// `track` is what the player has just said, if it has answered.
    pub fn judge(&self, track: Option<&Track>) -> Hearing {
        if let Some(track) = track {
            let is_playing = track.playback == Playback::Playing;
            let is_ours = match &self.location {
                Some(location) => *location == track.location,
                None => {
                    track.location != self.location_before
                        || self.addresses[0].ends_with(&track.location)
                        || track.location.ends_with(&self.addresses[0])
                }
            };
            let has_moved = self.location.is_none() || track.position > Some(Duration::ZERO);
            if is_ours && is_playing && has_moved && !track.is_buffering {
                return Hearing::Heard;
            }
            if let Some(error) = &track.error {
                return Hearing::Failed(error.clone());
            }
            // Mopidy reports the old song, or none, for a moment.
            if self.location.is_some()
                && !is_ours
                && track.location != self.location_before
                && !track.location.is_empty()
            {
                return Hearing::Failed(
                    "the player could not open it, and went on in its queue".into(),
                );
            }
        }
        if monotonic_now().since(self.since) >= HEARD_WITHIN {
            return Hearing::Failed(format!("no sound came within {HEARD_WITHIN:?}"));
        }
        Hearing::NotYet
    }

    /// What is left to do, for a player that has gone meanwhile.
    pub fn into_request(self) -> QueuedRequest {
        QueuedRequest {
            request: PlayerRequest::Open(self.addresses.into()),
            asked_at: monotonic_now(),
            ..self.asked
        }
    }
}
