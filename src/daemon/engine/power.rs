//! On, blank and sleep, and the idle timeout.

use crate::api::Power;
use crate::model::panel::{KeyId, PowerPolicy};
use crate::util::time::Moment;

/// How far idleness has got.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Idle {
    Active,
    Dimmed,
    Asleep,
}

/// What a client asked for, and how idle the panel is.
#[derive(Clone, Copy, Debug)]
pub struct PowerState {
    /// What a client asked for. An idle sleep ends in this again.
    pub wanted: Power,
    idle: Idle,
    last_activity: Moment,
}

impl PowerState {
    pub fn new(now: Moment) -> Self {
        Self {
            wanted: Power::On,
            idle: Idle::Active,
            last_activity: now,
        }
    }

    /// What the chips should be in.
    pub fn current(&self) -> Power {
        if self.idle == Idle::Asleep {
            Power::Sleep
        } else {
            self.wanted
        }
    }

    pub fn is_dimmed(&self) -> bool {
        self.idle == Idle::Dimmed
    }

    /// Also ends idleness.
    pub fn set(&mut self, wanted: Power, now: Moment) {
        *self = Self {
            wanted,
            ..Self::new(now)
        };
    }

    /// Works the idle stage out again, for a policy that may have changed.
    pub fn follow(&mut self, policy: &PowerPolicy, now: Moment) {
        self.idle = Idle::Active;
        self.advance(policy, now);
    }

    /// Ends dimming, and a sleep that came of idleness.
    pub fn activity(&mut self, now: Moment) {
        self.set(self.wanted, now);
    }

    /// Wakes the panel, if this key may.
    pub fn key_pressed(&mut self, key: KeyId, policy: &PowerPolicy, now: Moment) {
        let is_wake_key = policy.wake_keys.contains(&key);
        if self.wanted == Power::Sleep && is_wake_key {
            self.set(Power::On, now);
        } else if self.idle != Idle::Asleep || is_wake_key || policy.wake_keys.is_empty() {
            self.activity(now);
        }
    }

    fn next_stage(&self, policy: &PowerPolicy) -> Option<(Idle, Moment)> {
        if self.current() == Power::Sleep {
            return None;
        }
        match policy.dim_after {
            Some(after) if self.idle == Idle::Active => {
                Some((Idle::Dimmed, self.last_activity + after))
            }
            _ => Some((Idle::Asleep, self.last_activity + policy.sleep_after?)),
        }
    }

    /// Dims or sleeps, if it is time.
    pub fn advance(&mut self, policy: &PowerPolicy, now: Moment) {
        while let Some((stage, _)) = self.next_stage(policy).filter(|(_, due)| *due <= now) {
            self.idle = stage;
        }
    }

    /// When idleness next dims the panel, or puts it to sleep.
    pub fn deadline(&self, policy: &PowerPolicy) -> Option<Moment> {
        self.next_stage(policy).map(|(_, due)| due)
    }
}
