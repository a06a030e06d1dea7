//! `--simulate-as`: a board as it truly is, which may differ from the config.

use std::path::Path;
use std::rc::Rc;

use crate::chip::{ChipId, KeyPosition};
use crate::ctl::report::{Outcome, bad_input};
use crate::files::load_panel;
use crate::panel::{Kind, Panel, Segment};
use crate::sim::Simulator;
use crate::time::monotonic_now;
use crate::verify::{KeyRequest, Subject};
use crate::words::{counted, list, ranges};

/// The simulator, and the key that is held on it.
pub struct SimulatedBoard {
    pub simulator: Simulator,
    truth: Panel,
    id: ChipId,
    held: Option<KeyPosition>,
}

impl SimulatedBoard {
    /// Where only one of the two files gives a chip's wiring, it holds for both.
    pub fn load(path: &Path, panel: &mut Panel, id: ChipId, hold: Option<&str>) -> Outcome<Self> {
        let mut truth = load_panel(path)?;
        if truth.chips.len() != panel.chips.len() {
            let chips = counted(panel.chips.len(), "chip");
            return Err(bad_input(format!(
                "{} must list the config's {chips}, in the same order",
                path.display()
            )));
        }
        for (real, configured) in truth.chips.iter_mut().zip(&mut panel.chips) {
            if real.wiring.is_placeholder && !configured.wiring.is_placeholder {
                real.wiring = configured.wiring.clone();
            } else if configured.wiring.is_placeholder {
                configured.wiring = real.wiring.clone();
            }
        }
        let simulator = Simulator::new(&truth, Rc::new(monotonic_now), 0);
        let mut held = None;
        if let Some(name) = hold {
            let named = truth
                .keys
                .iter()
                .chain(&panel.keys)
                .find(|key| key.name == name);
            let (chip, key) = match named.and_then(|key| key.place) {
                Some(place) => place,
                None => truth
                    .places()
                    .key(name)
                    .map_err(|error| bad_input(format!("--hold: {error}")))?,
            };
            simulator.set_key(chip, key, true);
            held = Some(key);
        }
        Ok(Self {
            simulator,
            truth,
            id,
            held,
        })
    }

    /// Moves the finger of `--hold` to the row that is asked for.
    pub fn follow(&self, request: KeyRequest) {
        let (KeyRequest::HoldInstead { wanted, .. } | KeyRequest::HoldSecond(wanted)) = request
        else {
            return;
        };
        let (Some(keypad), Some(_)) = (&self.truth[self.id].keypad, self.held) else {
            return;
        };
        for key in keypad.matrix.keys_in_last_rows(keypad.matrix.rows).iter() {
            self.simulator
                .set_key(self.id, key, Some(key) == wanted.iter().last());
        }
    }

    /// What an eye would see now.
    pub fn describe(&self, subject: Subject) -> String {
        let chip = &self.truth[self.id];
        let (lit, ports) = self
            .simulator
            .image(self.id)
            .map(|image| chip.outputs(&image))
            .unwrap_or_default();
        let is_lit = |segment: Segment| segment.chip == self.id && lit.contains(&segment.bit);
        let mut readings = Vec::new();
        for element in &self.truth.elements {
            if let Kind::Field(field) = &element.kind {
                readings.push(field.line.read(&field.lit_strokes(is_lit)));
            }
        }
        match subject {
            Subject::Light(_) => {
                let lamps = self
                    .truth
                    .lamps
                    .iter()
                    .map(|lamp| f64::from(self.simulator.level(&lamp.line) == lamp.active));
                format!(
                    "the lights are at {}",
                    list(
                        ports
                            .into_iter()
                            .chain(lamps)
                            .map(|duty| format!("{duty:.2}"))
                    )
                )
            }
            Subject::Digits if !readings.is_empty() => {
                format!("the fields read {}", list(readings))
            }
            _ if lit.is_empty() => "nothing is lit".to_owned(),
            _ => format!(
                "{} of {} segments are lit: D{}",
                lit.len(),
                chip.model.segment_bits(&chip.settings).len(),
                ranges(lit.iter().map(|bit| bit.number() as u16))
            ),
        }
    }
}
