//! Lets one client light bare segments and hear bare keys, to map glass that the config does not describe.

use super::{ClientId, Engine};
use crate::chip::{Chip, ChipId, DisplayBits};
use crate::moment::Moment;
use crate::panel::{Reason, Refusal, Segment};

#[derive(Clone)]
pub struct Probe {
    owner: ClientId,
    lit: Vec<Segment>,
    /// For each chip, once the client has asked for keys.
    pub key_rows: Vec<u8>,
}

impl Probe {
    pub fn display(&self, chip: ChipId) -> DisplayBits {
        self.lit.iter().filter(|segment| segment.chip == chip).map(|segment| segment.bit).collect()
    }
}

impl Engine {
    pub(super) fn prober(&self) -> Option<&ClientId> {
        self.controls.probe.as_ref().map(|probe| &probe.owner)
    }

    /// Lights only these segments, with the key rows of the config.
    pub fn probe_segments(&mut self, owner: ClientId, lit: Vec<Segment>) -> Result<(), Refusal> {
        self.start_probe(Probe { owner, lit, key_rows: Vec::new() })
    }

    /// Lights `glass`, and scans every key row that takes no pin from it or from the config's own glass.
    pub fn probe_keys(&mut self, owner: ClientId, glass: Vec<Segment>, now: Moment) -> Result<(), Refusal> {
        let declared = self.panel.mapped_segments();
        let used: Vec<Segment> = declared.chain(glass.iter().copied()).collect();
        let key_rows = self.panel.chip_ids().map(|chip| most_rows(&self.panel[chip], chip, &used)).collect();
        self.start_probe(Probe { owner, lit: glass, key_rows })?;
        self.scanners.iter_mut().for_each(|scanner| scanner.look_soon(now));
        Ok(())
    }

    fn start_probe(&mut self, probe: Probe) -> Result<(), Refusal> {
        if self.prober().is_some_and(|owner| *owner != probe.owner) {
            return Err(Reason::NotOwner.because("another client is mapping the panel; stop it first"));
        }
        self.undo();
        self.controls.probe = Some(probe);
        Ok(())
    }

    pub fn end_probe(&mut self, owner: &ClientId, now: Moment) {
        if self.controls.probe.take_if(|probe| probe.owner == *owner).is_some() {
            self.release_keys(now);
        }
    }
}

fn most_rows(chip: &Chip, id: ChipId, used: &[Segment]) -> u8 {
    let Some(keys) = &chip.model.keys else { return 0 };
    let on_chip = used.iter().filter(|segment| segment.chip == id);
    let pins: Vec<_> =
        on_chip.filter_map(|segment| Some(chip.model.place_of(chip.settings.duty, segment.bit)?.0)).collect();
    let free = keys.rows.values().filter(|&rows| keys.pins_taken(rows).all(|pin| !pins.contains(&pin)));
    free.fold(chip.settings.key_rows, u8::max)
}
