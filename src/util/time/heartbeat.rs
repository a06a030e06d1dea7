//! A sign of life that must be given within a limit: to the layer's timeout, or to systemd's watchdog.

use std::time::Duration;

use sd_notify::NotifyState;

use super::moment::Moment;

/// It rides on other wake-ups where it can, and has its own only late.
pub struct Heartbeat {
    limit: Duration,
    last: Moment,
}

/// The main loop itself feeds it, so that systemd notices a hang. Does nothing unless the unit has `WatchdogSec`.
pub struct Watchdog(Option<Heartbeat>);

impl Heartbeat {
    pub fn new(limit: Duration, now: Moment) -> Self {
        Self { limit, last: now }
    }

    /// Whether a beat is worth sending along with another wake-up.
    pub fn may_send_early(&self, now: Moment) -> bool {
        now.since(self.last) >= self.limit / 3
    }

    pub fn deadline(&self) -> Moment {
        self.last + self.limit * 2 / 3
    }

    pub fn record_beat(&mut self, now: Moment) {
        self.last = now;
    }
}

impl Watchdog {
    pub fn new(now: Moment) -> Self {
        Self(sd_notify::watchdog_enabled().map(|limit| Heartbeat::new(limit, now)))
    }

    /// Has systemd wait no longer than this.
    pub fn shorten(&mut self, limit: Duration, now: Moment) {
        if self
            .0
            .as_ref()
            .is_some_and(|heartbeat| heartbeat.limit > limit)
        {
            let micros = limit.as_micros().try_into().unwrap_or(u32::MAX);
            _ = sd_notify::notify(&[NotifyState::WatchdogUsec(micros), NotifyState::Watchdog]);
            self.0 = Some(Heartbeat::new(limit, now));
        }
    }

    /// Pings systemd, unless the last ping was recent.
    pub fn feed(&mut self, now: Moment) {
        if let Some(heartbeat) = &mut self.0
            && heartbeat.may_send_early(now)
        {
            _ = sd_notify::notify(&[NotifyState::Watchdog]);
            heartbeat.record_beat(now);
        }
    }

    pub fn deadline(&self) -> Option<Moment> {
        self.0.as_ref().map(Heartbeat::deadline)
    }
}
