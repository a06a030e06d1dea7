//! When every chip next gets all its frames. Any of them may have lost power unseen.

use std::time::Duration;

use crate::util::time::Moment;

/// A change sends a chip all its frames, so a refresh goes along with one where it can, and costs no wake-up.
pub struct Refresh {
    period: Duration,
    due: Moment,
    last_change: Moment,
}

impl Refresh {
    pub fn new(period: Duration, now: Moment) -> Self {
        Self {
            period,
            due: now + period,
            last_change: now,
        }
    }

    /// When every frame must go out again, though nothing has changed.
    pub fn deadline(&self) -> Moment {
        self.due
    }

    /// Says whether to refresh now: if it is due, or if the change after this one would likely come too late.
    pub fn begin(&mut self, with_change: bool, now: Moment) -> bool {
        let mut next_chance = now;
        if with_change {
            let pace = now.since(self.last_change);
            // The quarter is for a change that comes a little late.
            next_chance = now + pace + pace / 4;
            self.last_change = now;
        }
        let is_time = self.due <= next_chance;
        if is_time {
            self.due = now + self.period;
        }
        is_time
    }
}
