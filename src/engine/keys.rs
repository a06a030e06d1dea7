//! Connects each chip's scanner to the named keys.

use super::{Audience, Engine, Event, KeyFault, Scanner, Sdo};
use crate::chip::ChipId;
use crate::moment::Moment;
use crate::panel::KeyId;

impl Engine {
    pub(super) fn key_rows(&self, chip: ChipId) -> u8 {
        let probed = self.controls.probe.as_ref().and_then(|probe| probe.key_rows.get(chip.0));
        probed.copied().unwrap_or(self.panel[chip].settings.key_rows)
    }

    pub fn scanning_chips(&self) -> impl Iterator<Item = ChipId> {
        self.panel.chip_ids().filter(|&chip| self.key_rows(chip) > 0)
    }

    pub fn listens_for_edges(&self, chip: ChipId, now: Moment) -> bool {
        self.key_rows(chip) > 0 && self.scanners[chip.0].listens(now)
    }

    pub fn look_is_due(&self, chip: ChipId, now: Moment) -> bool {
        self.scanners[chip.0].next_look().is_some_and(|due| due <= now)
    }

    /// `fell_at` is the kernel's time for the edge that began the request, where there is one.
    pub fn saw_sdo(&mut self, id: ChipId, sdo: Sdo, fell_at: Option<Moment>, now: Moment) {
        let (panel, rows) = (self.panel.clone(), self.key_rows(id));
        let Some(keypad) = &panel[id].keypad else { return };
        let scanner = &mut self.scanners[id.0];
        let before = scanner.down();
        scanner.saw(sdo, keypad, rows, panel[id].wiring.sdo.is_none(), now);
        let down = scanner.down();
        let at = fell_at.filter(|_| matches!(sdo, Sdo::Request(_))).unwrap_or(now);

        let keys =
            || panel.keys.iter().enumerate().filter(|(_, key)| key.chip == id).map(|(index, key)| (KeyId(index), key));
        for (key_id, _) in keys().filter(|(_, key)| !down.contains(key.position)) {
            self.events.extend(self.keyboard.release(key_id, at));
        }
        let fresh = down.without(before);
        if let Some(owner) = self.prober().cloned() {
            let places = fresh.iter().map(|position| panel.places().on_chip(id, position));
            return self.events.extend(places.map(|place| Event::KeyFound { owner: owner.clone(), place }));
        }
        for (key_id, key) in keys().filter(|(_, key)| fresh.contains(key.position)) {
            if !self.keyboard.is_down(key_id) {
                self.events.push(self.keyboard.press(key_id, key, self.sheets.key_audience(), panel.key_timing, at));
                self.change_power(now, |power, policy| power.key_pressed(key_id, policy, now));
            }
        }
    }

    pub fn key_fault(&self) -> Option<(ChipId, KeyFault)> {
        self.scanning_chips().find_map(|chip| Some((chip, self.scanners[chip.0].fault()?)))
    }

    /// The held keys whose press went to this audience, or with `None` all of them.
    pub fn pressed(&self, audience: Option<&Audience>) -> Vec<String> {
        let held = self.keyboard.held().filter(|(_, got_press)| audience.is_none_or(|asked| asked == *got_press));
        held.map(|(key, _)| key.name.clone()).collect()
    }

    /// The chips cannot be reached: every key goes up, and nothing is known of what they hold.
    pub fn lose_chips(&mut self, now: Moment) {
        self.release_keys(now);
        self.output.forget();
    }

    pub(super) fn release_keys(&mut self, now: Moment) {
        self.keyboard.keep_only(&[], now, &mut self.events);
        self.scanners.fill(Scanner::new(now));
    }
}
