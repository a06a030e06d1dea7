//! Where a scrolling text has got to.

use std::time::Duration;

use crate::model::panel::Field;
use crate::model::text::Scroll;
use crate::util::time::Moment;

/// One step of a pass, and when it came on show.
#[derive(Clone, Copy, Debug)]
pub struct ScrollPlace {
    pub step: usize,
    since: Moment,
}

impl ScrollPlace {
    pub fn start(now: Moment) -> Self {
        Self {
            step: 0,
            since: now,
        }
    }

    /// When the next step comes.
    pub fn due(self, field: &Field, scroll: &Scroll) -> Moment {
        self.since + self.stay(field, scroll)
    }

    fn stay(self, field: &Field, scroll: &Scroll) -> Duration {
        let [rests_first, rests_last] = scroll.rests;
        let rests =
            (self.step == 0 && rests_first) || (self.step == scroll.last_step() && rests_last);
        if rests {
            field.scroll_pause.max(field.scroll_step)
        } else {
            field.scroll_step
        }
    }

    /// Takes the next step if it is due, and says whether that ended a pass.
    pub fn advance(&mut self, field: &Field, scroll: &Scroll, now: Moment) -> bool {
        let due = self.due(field, scroll);
        if due > now {
            return false;
        }
        // After a stall the text goes on from where it stood, so that none of it is skipped.
        self.since = if now.since(due) < field.scroll_step {
            due
        } else {
            now
        };
        self.step = if self.step < scroll.last_step() {
            self.step + 1
        } else {
            0
        };
        self.step == 0
    }

    /// The same place in a text that has the same words.
    pub fn carried(self, old: &Scroll, new: &Scroll) -> Self {
        let step = match self.step {
            0 => 0,
            step if step == old.last_step() => new.last_step(),
            step => (step + new.run_in)
                .saturating_sub(old.run_in)
                .min(new.last_step()),
        };
        Self { step, ..self }
    }
}
