//! Which times of day have just come. Each comes once a day, whatever the clock does.

use std::collections::VecDeque;

use jiff::civil::{DateTime, Time};
use jiff::tz::{AmbiguousOffset, TimeZone};
use jiff::{SignedDuration, Timestamp, ZonedDateTime};

/// A time that the clock has passed by more than this, as when NTP steps it, is left out.
const LATEST: SignedDuration = SignedDuration::from_mins(5);
const REMEMBERED: usize = 256;

#[derive(Default)]
pub struct Alarms {
    /// The trusted time of the last look.
    last_poll: Option<Timestamp>,
    /// The latest that have come, in case the clock is set back over them.
    come: VecDeque<DateTime>,
}

/// In the hour that repeats it is the first, and in the hour that is skipped the first minute after.
fn instant(mut local: DateTime, zone: &TimeZone) -> Option<Timestamp> {
    loop {
        let candidates = zone.to_ambiguous_timestamp(local);
        if !matches!(candidates.offset(), AmbiguousOffset::Gap { .. }) {
            return candidates.earlier().ok();
        }
        local = local.checked_add(SignedDuration::from_mins(1)).ok()?;
    }
}

impl Alarms {
    /// Those of `times` that have come since the last look. `now` is absent while the clock is not trusted.
    pub fn poll(
        &mut self,
        times: impl Iterator<Item = Time>,
        now: Option<&ZonedDateTime>,
    ) -> Vec<Time> {
        let before = std::mem::replace(&mut self.last_poll, now.map(ZonedDateTime::timestamp));
        let (Some(before), Some(now)) = (before, now) else {
            return Vec::new();
        };
        let mut due = Vec::new();
        for time in times {
            for date in now.date().yesterday().into_iter().chain([now.date()]) {
                let local = date.to_datetime(time);
                let is_now = |at: Timestamp| {
                    before < at
                        && at <= now.timestamp()
                        && now.timestamp().duration_since(at) <= LATEST
                };
                if instant(local, now.time_zone()).is_some_and(is_now)
                    && !self.come.contains(&local)
                {
                    self.come.push_front(local);
                    self.come.truncate(REMEMBERED);
                    due.push(time);
                }
            }
        }
        due
    }
}
