//! All of a panel's keys.

use std::rc::Rc;

use super::contacts::{Contacts, Sample};
use super::decoder::Change;
use super::keyboard::Keyboard;
use super::scanner::{Scanner, Sdo};
use crate::api::KeyFault;
use crate::daemon::engine::event::{Audience, Event};
use crate::model::chip::{ChipId, KeySet};
use crate::model::panel::{Input, Panel};
use crate::util::time::{Moment, earliest};

/// What is known of the key matrices, the buttons and the knobs.
pub struct Keys {
    panel: Rc<Panel>,
    pub keyboard: Keyboard,
    /// One for each chip.
    scanners: Vec<Scanner>,
    /// One for each button or knob on lines.
    contacts: Vec<Contacts>,
}

/// What one poll of a chip's keys brought.
#[derive(Default)]
pub struct ScanResult {
    /// Of the keys that have names. Releases come first.
    pub changes: Vec<Change>,
    /// Named or not.
    pub newly_down: KeySet,
}

impl Keys {
    pub fn new(panel: Rc<Panel>, now: Moment) -> Self {
        Self {
            keyboard: Keyboard::default(),
            scanners: vec![Scanner::new(now); panel.chips.len()],
            contacts: vec![Contacts::new(now); panel.inputs.len()],
            panel,
        }
    }

    /// For another config. A key stays down only if it is still wired as it was.
    pub fn carried_over(&self, panel: Rc<Panel>, now: Moment, events: &mut Vec<Event>) -> Self {
        let mut keys = Self::new(Rc::clone(&panel), now);
        keys.keyboard = self.keyboard.clone();
        keys.keyboard.keep_only(&panel.keys, now, events);
        for (index, input) in panel.inputs.iter().enumerate() {
            match self
                .panel
                .inputs
                .iter()
                .position(|old| old.is_wired_like(input))
            {
                Some(old_index) => keys.contacts[index] = self.contacts[old_index].clone(),
                None => {
                    for key in panel.key_ids().filter(|&key| input.has_key(key)) {
                        keys.keyboard.cancel(key, now, events);
                    }
                }
            }
        }
        let kept_chips = panel.chips_kept_from(&self.panel);
        for key in panel.key_ids() {
            if panel[key]
                .place
                .is_some_and(|(chip, _)| !kept_chips.contains(&chip))
            {
                keys.keyboard.cancel(key, now, events);
            }
        }
        for chip in kept_chips {
            keys.scanners[chip.0] = self.scanners[chip.0].clone();
            keys.scanners[chip.0].poll_soon(now);
        }
        keys
    }

    /// The chips whose keys are read, each with its scanner.
    pub fn scanners(&self) -> impl Iterator<Item = (ChipId, &Scanner)> {
        self.panel
            .chip_ids()
            .zip(&self.scanners)
            .filter(|(chip, _)| self.panel[*chip].reads_keys)
    }

    /// In the order of the panel's inputs.
    pub fn contacts(&self) -> &[Contacts] {
        &self.contacts
    }

    /// The names of the held keys whose press went to such an audience.
    pub fn pressed(&self, is_wanted: impl Fn(&Audience) -> bool) -> Vec<String> {
        let held = self
            .keyboard
            .held()
            .filter(|(_, audience)| audience.is_some_and(&is_wanted));
        held.map(|(key, _)| key.name.clone()).collect()
    }

    /// The names of all held keys, even one whose press only woke the panel.
    pub fn all_down(&self) -> Vec<String> {
        self.keyboard
            .held()
            .map(|(key, _)| key.name.clone())
            .collect()
    }

    /// The first chip whose SDO line is at fault.
    pub fn fault(&self) -> Option<(ChipId, KeyFault)> {
        self.scanners()
            .find_map(|(chip, scanner)| Some((chip, scanner.fault()?)))
    }

    pub fn chattering_input(&self) -> Option<&Input> {
        let index = self.contacts.iter().position(Contacts::chatters)?;
        self.panel.inputs.get(index)
    }

    /// When a line must next be looked at.
    pub fn next_poll(&self) -> Option<Moment> {
        let chips = self.scanners().map(|(_, scanner)| scanner.next_poll());
        earliest(chips.chain(self.contacts.iter().map(Contacts::next_poll)))
    }

    /// `rows_awake` is how many rows a sleeping chip still scans.
    pub fn handle_sdo(
        &mut self,
        id: ChipId,
        rows_awake: Option<u8>,
        sdo: Sdo,
        fell_at: Option<Moment>,
        now: Moment,
    ) -> ScanResult {
        let chip = &self.panel[id];
        let Some(keypad) = &chip.keypad else {
            return ScanResult::default();
        };
        let scanner = &mut self.scanners[id.0];
        let before = scanner.down();
        let is_polled = chip.wiring.sdo.is_none();
        scanner.handle_poll(sdo, keypad, chip.settings.key_rows, is_polled, now);
        let down = scanner.down();
        let newly_down = down.without(before);
        let is_unsure = scanner.is_unsure();
        let at = match sdo {
            Sdo::Request(_) => fell_at.unwrap_or(now),
            Sdo::High | Sdo::Glitch => now,
        };

        let mut changes = Vec::new();
        let mut presses = Vec::new();
        for key in self.panel.key_ids() {
            let Some(position) = self.panel[key].position_on(id) else {
                continue;
            };
            if newly_down.contains(position) {
                presses.push(Change::Down(key, at));
            } else if !down.contains(position) && self.keyboard.is_down(key) {
                let is_in_sleeping_row =
                    rows_awake.is_some_and(|rows| keypad.matrix.rows_needed(position) > rows);
                changes.push(if is_unsure || is_in_sleeping_row {
                    Change::Lost(key, at)
                } else {
                    Change::Up(key, at)
                });
            }
        }
        changes.append(&mut presses);
        ScanResult {
            changes,
            newly_down,
        }
    }

    /// Takes a poll of a button or a knob, and gives what its keys did.
    pub fn handle_lines(&mut self, input: usize, sample: Sample, now: Moment) -> Vec<Change> {
        self.contacts[input].handle_poll(self.panel.inputs[input].kind, sample, now)
    }

    /// Cancels every key, and forgets what the lines were at.
    pub fn start_afresh(&mut self, now: Moment, events: &mut Vec<Event>) {
        self.keyboard.keep_only(&[], now, events);
        self.scanners.fill(Scanner::new(now));
        self.contacts.fill(Contacts::new(now));
    }

    /// Has every line read, in case an edge was lost.
    pub fn check_levels_soon(&mut self, now: Moment) {
        for scanner in &mut self.scanners {
            scanner.poll_soon(now);
        }
        for contacts in &mut self.contacts {
            contacts.check_levels_soon(now);
        }
    }
}
