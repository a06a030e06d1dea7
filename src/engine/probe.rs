//! Lets one client light bare segments and hear bare keys, to map glass that the config does not describe.
//!
//! It scans only the config's key rows. A key row holds DC on its pins, and any other pin may have glass on it.

use super::event::ClientId;
use super::state::{Engine, Probe};
use crate::panel::{Reason, Refusal, Segment};
use crate::time::Moment;

impl Engine {
    pub fn prober(&self) -> Option<&ClientId> {
        self.controls.probe.as_ref().map(|probe| &probe.owner)
    }

    /// Lights only these segments.
    pub fn probe(&mut self, owner: ClientId, lit: Vec<Segment>) -> Result<(), Refusal> {
        if self.prober().is_some_and(|prober| *prober != owner) {
            return Err(Reason::NotOwner.because("another client is mapping the panel; stop it first"));
        }
        self.begin();
        self.controls.probe = Some(Probe { owner, lit });
        Ok(())
    }

    pub fn end_probe(&mut self, owner: &ClientId, now: Moment) {
        if self.prober() == Some(owner) {
            self.controls.probe = None;
            // A key that is still down was the prober's, so the scanners go on knowing of it.
            self.keyboard.keep_only(&[], now, &mut self.events);
        }
    }
}
