//! Keeps a batch of requests, or takes it back.

use super::state::{Engine, Undo};

impl Engine {
    /// Starts a transaction, unless one is open. Call it before any change that a failed write must take back.
    pub(super) fn begin(&mut self) -> &mut Undo {
        self.undo.get_or_insert_with(|| Undo {
            controls: self.controls.clone(),
            entries: Vec::new(),
            lifetimes: Vec::new(),
            events: self.events.len(),
        })
    }

    pub fn has_staged(&self) -> bool {
        self.undo.is_some()
    }

    pub fn commit(&mut self) {
        self.undo = None;
    }

    /// Takes back every request since the last commit, with its events.
    pub fn roll_back(&mut self) {
        let Some(undo) = self.undo.take() else { return };
        for (sheet, element, entry) in undo.entries.into_iter().rev() {
            self.sheets.put(sheet, element, entry);
            self.framebuffer.touch(element);
        }
        for (id, last_write, timeout) in undo.lifetimes.into_iter().rev() {
            if let Some(layer) = self.sheets.layer_mut(id) {
                layer.last_write = last_write;
                layer.timeout = timeout;
            }
        }
        self.controls = undo.controls;
        self.events.truncate(undo.events);
    }
}
