//! Connects each chip's scanner to the named keys.

use super::contacts::Contacts;
use super::event::{Audience, Event};
use super::scanner::{KeyFault, Scanner, Sdo};
use super::state::Engine;
use crate::chip::ChipId;
use crate::panel::KeyId;
use crate::time::Moment;

impl Engine {
    pub fn scanning_chips(&self) -> impl Iterator<Item = ChipId> {
        self.panel.chip_ids().filter(|&chip| self.panel[chip].reads_keys)
    }

    pub fn listens_for_edges(&self, chip: ChipId, now: Moment) -> bool {
        self.scanners[chip.0].listens(now)
    }

    pub fn look_is_due(&self, chip: ChipId, now: Moment) -> bool {
        self.scanners[chip.0].next_look().is_some_and(|due| due <= now)
    }

    /// `fell_at` is the kernel's time for the edge that began the request, where there is one.
    pub fn saw_sdo(&mut self, id: ChipId, sdo: Sdo, fell_at: Option<Moment>, now: Moment) {
        let panel = self.panel.clone();
        let rows = panel[id].settings.key_rows;
        let Some(keypad) = &panel[id].keypad else { return };
        let scanner = &mut self.scanners[id.0];
        let before = scanner.down();
        scanner.saw(sdo, keypad, rows, panel[id].wiring.sdo.is_none(), now);
        let down = scanner.down();
        let at = fell_at.filter(|_| matches!(sdo, Sdo::Request(_))).unwrap_or(now);

        let keys = || {
            let numbered = panel.keys.iter().enumerate();
            numbered.filter_map(|(index, key)| Some((KeyId(index), key.position_on(id)?)))
        };
        for (key, _) in keys().filter(|(_, position)| !down.contains(*position)) {
            self.events.extend(self.keyboard.release(key, at));
        }
        let fresh = down.without(before);
        if let Some(owner) = self.prober().cloned() {
            let places = fresh.iter().map(|position| panel.places().on_chip(id, position));
            return self.events.extend(places.map(|place| Event::KeyFound { owner: owner.clone(), place }));
        }
        for (key, _) in keys().filter(|(_, position)| fresh.contains(*position)) {
            self.press(key, at, now);
        }
    }

    pub(super) fn press(&mut self, key: KeyId, at: Moment, now: Moment) {
        if self.keyboard.is_down(key) {
            return;
        }
        let audience = self.sheets.key_audience();
        self.events.push(self.keyboard.press(key, &self.panel[key], audience, self.panel.key_timing, at));
        self.change_power(now, |power, policy| power.key_pressed(key, policy, now));
    }

    pub fn key_fault(&self) -> Option<(ChipId, KeyFault)> {
        self.scanning_chips().find_map(|chip| Some((chip, self.scanners[chip.0].fault()?)))
    }

    /// The held keys whose press went to such an audience.
    pub fn pressed(&self, is_wanted: impl Fn(&Audience) -> bool) -> Vec<String> {
        let held = self.keyboard.held().filter(|(_, audience)| is_wanted(audience));
        held.map(|(key, _)| key.name.clone()).collect()
    }

    pub(super) fn release_keys(&mut self, now: Moment) {
        self.keyboard.keep_only(&[], now, &mut self.events);
        self.scanners.fill(Scanner::new(now));
        self.contacts.fill(Contacts::new(now));
    }
}
