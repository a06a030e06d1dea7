//! Counts the time that a simulated glass spends at DC.

use std::time::Duration;

use crate::util::time::Moment;

/// How long the glass has been at DC.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct DcTime {
    pub total: Duration,
    /// Without a break.
    pub longest: Duration,
}

/// A stopwatch that runs while the glass is at DC.
#[derive(Default)]
pub struct DcMeter {
    ended: DcTime,
    since: Option<Moment>,
}

impl DcMeter {
    /// Starts or stops the stopwatch.
    pub fn set(&mut self, is_at_dc: bool, now: Moment) {
        if is_at_dc {
            self.since.get_or_insert(now);
        } else {
            self.ended = self.read(now);
            self.since = None;
        }
    }

    /// Includes a stretch that is still going on.
    pub fn read(&self, now: Moment) -> DcTime {
        let running = now.since(self.since.unwrap_or(now));
        DcTime {
            total: self.ended.total + running,
            longest: self.ended.longest.max(running),
        }
    }
}
