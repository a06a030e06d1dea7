//! Debounces a button.

use std::time::Duration;

use crate::model::chip::{Edge, Level};
use crate::util::time::Moment;

/// A level counts once it has stood for the debounce time.
#[derive(Clone, Debug)]
pub struct Button {
    level: Level,
    since: Moment,
    is_settled: bool,
    is_down: bool,
}

impl Button {
    pub fn new(level: Level, now: Moment) -> Self {
        Self {
            level,
            since: now,
            is_settled: false,
            is_down: false,
        }
    }

    pub fn level(&self) -> Level {
        self.level
    }

    pub fn is_settled(&self) -> bool {
        self.is_settled
    }

    pub fn edge(&mut self, edge: Edge) {
        self.level = edge.level;
        self.since = edge.at;
        self.is_settled = false;
    }

    /// When the level will have stood for long enough to count.
    pub fn debounced_at(&self, debounce: Duration) -> Option<Moment> {
        (!self.is_settled).then(|| self.since + debounce)
    }

    /// If the button has now changed for certain, gives whether it is down, and since when.
    pub fn debounce(
        &mut self,
        active: Level,
        debounce: Duration,
        now: Moment,
    ) -> Option<(bool, Moment)> {
        if self.debounced_at(debounce)? > now {
            return None;
        }
        self.is_settled = true;
        let was_down = std::mem::replace(&mut self.is_down, self.level == active);
        (self.is_down != was_down).then_some((self.is_down, self.since))
    }
}
