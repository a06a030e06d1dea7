//! Connects the buttons and knobs on lines to the named keys.

use super::contacts::{Contacts, Sample};
use super::decoder::Change;
use super::state::Engine;
use crate::panel::Input;
use crate::time::Moment;

impl Engine {
    /// In the order of the panel's inputs.
    pub fn contacts(&self) -> &[Contacts] {
        &self.contacts
    }

    pub fn saw_lines(&mut self, input: usize, sample: Sample, now: Moment) {
        for change in self.contacts[input].saw(self.panel.inputs[input].kind, sample, now) {
            match change {
                Change::Down(key, at) if self.prober().is_none() => self.press(key, at, now),
                Change::Down(..) => {}
                Change::Up(key, at) => self.events.extend(self.keyboard.release(key, at)),
            }
        }
    }

    pub fn chattering_input(&self) -> Option<&Input> {
        let index = self.contacts.iter().position(Contacts::chatters)?;
        self.panel.inputs.get(index)
    }
}
