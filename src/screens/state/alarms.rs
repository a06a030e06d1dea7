//! Which times of day have just come. Each comes once a day, whatever the clock does.

use std::collections::VecDeque;

use jiff::civil::{DateTime, Time};
use jiff::tz::{AmbiguousOffset, TimeZone};
use jiff::{SignedDuration, Timestamp, ZonedDateTime};

/// Enough for a clock that is set back by a day, with a time in every half hour.
const REMEMBERED: usize = 48;
/// Times that were missed are not counted further back than this.
const LONGEST_ABSENCE: SignedDuration = SignedDuration::from_hours(24 * 400);
/// A mark that is further ahead of the clock than this was set by a wrong one.
const MOST_AHEAD: SignedDuration = SignedDuration::from_hours(48);

/// How far the times of day have been handled.
#[derive(Default)]
pub struct Alarms {
    /// The trusted time of the last poll in this run. It follows the clock back.
    last_poll: Option<Timestamp>,
    /// Nothing up to here may come late. It does not follow the clock back.
    pub handled_until: Option<Timestamp>,
    /// The latest that have acted, in case the clock is set back over them.
    pub acted: VecDeque<DateTime>,
}

/// A time of day that the clock has reached or passed.
pub struct PassedTime {
    /// As the rule gives it, with its date.
    pub local: DateTime,
    pub at: ZonedDateTime,
    /// The clock was being watched when it passed, though it may have stepped.
    pub was_watched: bool,
    /// The clock has been past it before.
    pub was_handled: bool,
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
    /// Those of `times` that have passed since the last poll, or since the last run, and have not acted.
    pub fn poll(&mut self, times: &[Time], now: &ZonedDateTime) -> Vec<PassedTime> {
        let end = now.timestamp();
        let last_poll = self.last_poll.replace(end);
        let mark = self
            .handled_until
            .filter(|mark| mark.duration_since(end) < MOST_AHEAD);
        self.handled_until = mark.max(Some(end));
        let mut passed = Vec::new();
        let Some(start) = last_poll.or(mark) else {
            return passed;
        };
        let zone = now.time_zone();
        let days = (end.duration_since(start).min(LONGEST_ABSENCE).as_hours() + 24) / 24;
        for &time in times {
            let dates = std::iter::successors(Some(now.date()), |date| date.yesterday().ok());
            for date in dates.take(days.max(0) as usize + 1) {
                let local = date.to_datetime(time);
                if let Some(at) = instant(local, zone)
                    && start < at
                    && at <= end
                    && !self.acted.contains(&local)
                {
                    passed.push(PassedTime {
                        local,
                        at: at.to_zoned_datetime(zone.clone()),
                        was_watched: last_poll.is_some(),
                        was_handled: Some(at) <= mark,
                    });
                }
            }
        }
        passed
    }

    /// It will not come again, even if the clock is set back.
    pub fn record_acted(&mut self, local: DateTime) {
        if !self.acted.contains(&local) {
            self.acted.push_front(local);
            self.acted.truncate(REMEMBERED);
        }
    }
}
