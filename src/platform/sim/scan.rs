//! A chip's key scan, with the datasheet's timing at the typical oscillator.

use std::time::Duration;

use crate::model::chip::{KeyData, KeySet};
use crate::util::time::Moment;

/// What the scan hardware can see at some moment.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct ScanView {
    pub keys: KeySet,
    pub asleep: bool,
    pub request_time: Duration,
    pub rescan_time: Duration,
}

/// Where a scan is.
#[derive(Clone, Copy, Default)]
enum Phase {
    #[default]
    Idle,
    Scanning {
        start: Moment,
        due: Moment,
    },
    /// SDO is low. The data stays, even if the key goes up.
    Requesting(KeyData),
}

/// One chip's key scan.
#[derive(Default)]
pub struct Scan {
    view: ScanView,
    phase: Phase,
}

impl Scan {
    /// Gives the time of the request, if one has just begun.
    pub fn catch_up(&mut self, now: Moment) -> Option<Moment> {
        let due = self.due().filter(|&due| due <= now)?;
        let data = KeyData {
            keys: self.view.keys,
            asleep: self.view.asleep,
        };
        self.phase = if data.keys.is_empty() {
            Phase::Idle
        } else {
            Phase::Requesting(data)
        };
        self.request().map(|_| due)
    }

    /// The keys or the settings have changed.
    pub fn see(&mut self, view: ScanView, now: Moment) {
        let keys_changed = std::mem::replace(&mut self.view, view).keys != view.keys;
        match self.phase {
            Phase::Idle if !view.keys.is_empty() => self.start(now),
            // Two scans must agree, so a change costs another round.
            Phase::Scanning { start, .. } if keys_changed => {
                self.phase = Phase::Scanning {
                    start,
                    due: start + view.rescan_time,
                };
            }
            _ => {}
        }
    }

    /// The clock stands still, so a scan gets nowhere. A request that was made stays.
    pub fn stop(&mut self) {
        self.view = ScanView::default();
        if let Phase::Scanning { .. } = self.phase {
            self.phase = Phase::Idle;
        }
    }

    /// Ends the request. A key that is still down starts the next scan.
    pub fn was_read(&mut self, now: Moment) {
        if self.view.keys.is_empty() {
            self.phase = Phase::Idle
        } else {
            self.start(now)
        }
    }

    fn start(&mut self, now: Moment) {
        self.phase = Phase::Scanning {
            start: now,
            due: now + self.view.request_time,
        };
    }

    /// When the scan that is under way ends.
    pub fn due(&self) -> Option<Moment> {
        if let Phase::Scanning { due, .. } = self.phase {
            Some(due)
        } else {
            None
        }
    }

    /// The data that waits to be read, while SDO is low.
    pub fn request(&self) -> Option<KeyData> {
        if let Phase::Requesting(data) = self.phase {
            Some(data)
        } else {
            None
        }
    }
}
