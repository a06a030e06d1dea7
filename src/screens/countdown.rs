//! A value that is a timer.

use std::time::Duration;

use crate::util::keywords;
use crate::util::time::Moment;

/// A day.
pub const LONGEST: Duration = Duration::from_secs(86_400);

/// A timer's length, and where it stands.
#[derive(Clone, Copy, PartialEq)]
pub struct Countdown {
    pub length: Duration,
    /// Present if `up` and `down` can change it.
    pub step: Option<Duration>,
    pub phase: Phase,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Phase {
    Idle,
    RunsUntil(Moment),
    /// With this much left.
    Paused(Duration),
}

keywords! {
    /// A phase, as `is` names it.
    TimerState { Idle = "idle", Running = "running", Paused = "paused" }
}

impl Countdown {
    pub fn state(self) -> TimerState {
        match self.phase {
            Phase::Idle => TimerState::Idle,
            Phase::RunsUntil(_) => TimerState::Running,
            Phase::Paused(_) => TimerState::Paused,
        }
    }

    /// When it ends, if it runs.
    pub fn end(self) -> Option<Moment> {
        match self.phase {
            Phase::RunsUntil(end) => Some(end),
            _ => None,
        }
    }

    /// An idle timer that can be set has all of its length left, and any other has none.
    pub fn left(self, now: Moment) -> Duration {
        match self.phase {
            Phase::RunsUntil(end) => end.since(now),
            Phase::Paused(left) => left,
            Phase::Idle if self.step.is_some() => self.length,
            Phase::Idle => Duration::ZERO,
        }
    }

    /// Zero cancels it. An idle timer that can be set takes this as its length, and any other starts.
    pub fn set_left(&mut self, left: Duration, now: Moment) {
        match self.phase {
            _ if left.is_zero() => self.phase = Phase::Idle,
            Phase::Idle if self.step.is_some() => self.length = left,
            Phase::Paused(_) => self.phase = Phase::Paused(left),
            _ => self.phase = Phase::RunsUntil(now + left),
        }
    }

    /// Starts it, pauses it, or goes on.
    pub fn pause(&mut self, now: Moment) {
        self.phase = match self.phase {
            Phase::Idle => Phase::RunsUntil(now + self.length),
            Phase::RunsUntil(end) => Phase::Paused(end.since(now)),
            Phase::Paused(left) => Phase::RunsUntil(now + left),
        };
    }

    /// One step more or less. It never steps down to nothing.
    pub fn step(&mut self, is_up: bool, now: Moment) {
        let left = self.left(now);
        match self.step {
            Some(step) if is_up => self.set_left((left + step).min(LONGEST), now),
            Some(step) if left > step => self.set_left(left - step, now),
            _ => {}
        }
    }
}
