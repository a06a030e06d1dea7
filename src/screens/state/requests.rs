//! Keeps requests, in their order, for a player that is starting or restarting.

use std::collections::VecDeque;
use std::time::Duration;

use crate::screens::players::{Playback, PlayerId, Players, QueuedRequest};
use crate::util::FaultLog;
use crate::util::time::Moment;

/// A key that acts later than this is a surprise. An alarm may have to outwait a boot.
const KEY_TIMEOUT: Duration = Duration::from_secs(10);
const OPEN_TIMEOUT: Duration = Duration::from_secs(20);

/// The requests that no player has been given yet.
#[derive(Default)]
pub struct Requests {
    pub waiting: VecDeque<QueuedRequest>,
    /// Since when an MPD that the file names has been missing.
    mpd_missing_since: Option<Moment>,
}

fn timeout(queued: &QueuedRequest) -> Duration {
    if queued.goes_with_open {
        OPEN_TIMEOUT
    } else {
        KEY_TIMEOUT
    }
}

/// For the first half of its time, a request holds out for MPD.
fn half_time(queued: &QueuedRequest) -> Moment {
    queued.asked_at + timeout(queued) / 2
}

impl Requests {
    /// An `open` is for MPD, since a phone or AirPlay cannot do it. So is a key, if MPD has only just gone.
    fn target<'a>(
        &self,
        queued: &QueuedRequest,
        players: &'a Players,
        now: Moment,
    ) -> Option<&'a PlayerId> {
        if queued.goes_with_open && players.has(&PlayerId::Mpd) {
            return Some(&PlayerId::Mpd);
        }
        if let Some(since) = self.mpd_missing_since
            && now < half_time(queued)
        {
            let is_all_stopped = players
                .track()
                .is_none_or(|track| track.playback == Playback::Stopped);
            if queued.goes_with_open
                || (is_all_stopped && queued.asked_at.since(since) < KEY_TIMEOUT)
            {
                return None;
            }
        }
        players.key_target()
    }

    /// Gives the requests that can go now, each with its player, and logs those that have waited in vain.
    pub fn dispatch(
        &mut self,
        players: &Players,
        names_mpd: bool,
        log: &mut FaultLog,
        now: Moment,
    ) -> Vec<(PlayerId, QueuedRequest)> {
        if names_mpd && !players.has(&PlayerId::Mpd) {
            self.mpd_missing_since.get_or_insert(now);
        } else {
            self.mpd_missing_since = None;
        }
        let mut ready = Vec::new();
        while let Some(queued) = self.waiting.pop_front() {
            if now >= queued.asked_at + timeout(&queued) {
                log.warn(format!(
                    "{}: not done, as no player was there for {:?}; start one, or set mpd under [player]",
                    queued.place, timeout(&queued)
                ));
            } else if let Some(player) = self.target(&queued, players, now) {
                ready.push((player.clone(), queued));
            } else {
                self.waiting.push_front(queued);
                break;
            }
        }
        ready
    }

    /// When the first request stops holding out, or is given up.
    pub fn deadline(&self, now: Moment) -> Option<Moment> {
        let first = self.waiting.front()?;
        if now < half_time(first) {
            return Some(half_time(first));
        }
        Some(first.asked_at + timeout(first))
    }
}
