//! Feeds systemd's watchdog. The event loop itself does it, so that systemd notices if the loop hangs.

use std::time::Duration;

use sd_notify::NotifyState;

use crate::time::Moment;

/// Does nothing unless the unit has `WatchdogSec`.
pub struct Watchdog {
    period: Option<Duration>,
    due: Option<Moment>,
}

impl Watchdog {
    pub fn new() -> Self {
        Self {
            period: sd_notify::watchdog_enabled().map(|limit| limit / 3),
            due: None,
        }
    }

    pub fn deadline(&self) -> Option<Moment> {
        self.due
    }

    pub fn feed_if_due(&mut self, now: Moment) {
        let Some(period) = self.period else { return };
        if self.due.is_none_or(|due| due <= now) {
            _ = sd_notify::notify(&[NotifyState::Watchdog]);
            self.due = Some(now + period);
        }
    }
}
