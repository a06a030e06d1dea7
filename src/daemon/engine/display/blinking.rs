//! The one phase that all blinking shares.

use std::collections::BTreeSet;
use std::time::Duration;

use crate::model::panel::ElementId;
use crate::util::time::Moment;

/// Which elements blink, and since when any has.
#[derive(Clone, Default)]
pub struct Blinking {
    pub elements: BTreeSet<ElementId>,
    start: Moment,
}

/// A lit or a dark half of the period.
#[derive(Clone, Copy)]
pub struct Half {
    pub is_dark: bool,
    pub ends: Moment,
}

impl Blinking {
    /// The first element to blink starts with a lit half.
    pub fn join(&mut self, element: ElementId, period: Duration, now: Moment) -> Half {
        if self.elements.is_empty() {
            self.start = now;
        }
        self.elements.insert(element);
        let half = (period.as_micros() / 2).max(1);
        let elapsed = now.since(self.start).as_micros();
        let left = Duration::from_micros((half - elapsed % half) as u64);
        Half {
            is_dark: elapsed / half % 2 == 1,
            ends: now + left,
        }
    }
}
