//! Which keys have shown that they work.

use std::collections::BTreeSet;

use crate::api::{KeyAction, KeySignal};
use crate::model::panel::Panel;

/// A key works once it has gone down and come up again. Each way of a knob is a key.
pub struct KeyTally {
    /// In the config's order.
    pub left: Vec<String>,
    pub down: BTreeSet<String>,
}

impl KeyTally {
    pub fn new(panel: &Panel) -> Self {
        Self {
            left: panel.keys.iter().map(|key| key.name.clone()).collect(),
            down: BTreeSet::new(),
        }
    }

    pub fn handle(&mut self, signal: KeySignal) {
        match signal.action {
            KeyAction::Pressed => _ = self.down.insert(signal.key),
            KeyAction::Released if self.down.remove(&signal.key) && !signal.is_cancelled => {
                self.left.retain(|key| *key != signal.key);
            }
            _ => {}
        }
    }

    pub fn is_done(&self) -> bool {
        self.left.is_empty() && self.down.is_empty()
    }
}
