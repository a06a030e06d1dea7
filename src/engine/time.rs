//! Lets time pass, and says when it next matters.

use super::event::Closed;
use super::power::Power;
use super::state::Engine;
use crate::time::{Moment, earliest};

impl Engine {
    /// Look at SDO first, so that a late wake-up does not repeat a key that is up.
    pub fn advance(&mut self, now: Moment) {
        for layer in self.sheets.expired(now) {
            self.close_layer(layer, Closed::Timeout, now);
        }
        self.change_power(now, |power, policy| power.advance(policy, now));
        self.keyboard.advance(self.panel.key_timing, now, &mut self.events);
        if self.refresh_at.is_some_and(|due| due <= now) {
            self.refresh(now);
        }
    }

    /// Every chip gets its frames again, since any may have lost power.
    fn refresh(&mut self, now: Moment) {
        self.refresh_at = self.panel.refresh.map(|period| now + period);
        self.forget_sent();
        // The level is what counts, so this also makes up for an edge that was lost.
        for scanner in &mut self.scanners {
            scanner.look_soon(now);
        }
        for contacts in &mut self.contacts {
            contacts.check_levels_soon(now);
        }
    }

    /// `None` while nothing moves. Without `chips_work`, only what needs no wire counts.
    pub fn next_deadline(&self, chips_work: bool, now: Moment) -> Option<Moment> {
        let power = self.controls.power.deadline(&self.panel.power);
        let own = earliest([self.sheets.next_expiry(), power, self.keyboard.deadline()]);
        if !chips_work {
            return own;
        }
        let fades = self.controls.lights.values().map(|fade| fade.next_step(now));
        let fades = earliest(fades).filter(|_| self.shown_power() != Power::Sleep);
        let looks = earliest(self.scanning_chips().map(|chip| self.scanners[chip.0].next_look()));
        let samples = earliest(self.contacts.iter().map(|contacts| contacts.next_look()));
        earliest([own, self.framebuffer.deadline(), fades, looks, samples, self.refresh_at])
    }
}
