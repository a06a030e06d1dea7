//! `--simulate-as`: a board as it truly is, which may differ from the config and may be miswired.

use serde::Deserialize;
use toml_edit::DocumentMut;

use super::grades::CheckId;
use crate::model::chip::{Bit, ChipId, KeyPosition, KeySet, LineName, Wiring};
use crate::model::panel::{Kind, Panel, Segment};
use crate::platform::sim::{Injected, Simulator};
use crate::util::time::Clock;
use crate::util::{counted, keywords, list, ranges};

keywords! {
    /// A wire between the Pi and the chip. SDO forks to MISO and to the config's `sdo` line.
    WireName { Sce = "SCE", Scl = "SCL", Sdi = "SDI", Inhb = "INHb", Sdo = "SDO", Miso = "MISO", SdoLine = "sdo-line" }
}

keywords! {
    /// How a segment looks whose pin has become a port or a key line. Nobody has seen it on real glass.
    Look { Dark = "dark", Lit = "lit" }
}

/// The `[slips]` table of a board's file.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Slips {
    swapped: Option<[WireName; 2]>,
    open: Option<WireName>,
    pull_up: Option<bool>,
    key_down: Option<String>,
    dead_segment: Option<String>,
    dc_looks: Option<Look>,
}

impl Slips {
    /// Parts a board's file into its slips, and the config that is left.
    pub fn take_from(text: &str) -> Result<(Self, String), String> {
        // The config's own reader has the better words for a syntax error.
        let Ok(mut document) = text.parse::<DocumentMut>() else {
            return Ok((Self::default(), text.to_owned()));
        };
        let table = document.remove("slips").unwrap_or(toml_edit::table());
        let table = table.into_table().map_err(|_| "slips must be a table")?;
        let slips = toml::from_str(&table.to_string());
        let slips = slips.map_err(|error| format!("[slips]: {}", error.message()))?;
        Ok((slips, document.to_string()))
    }

    /// A wire on the wrong pin is taken to carry nothing that makes sense there.
    fn useless_wires(&self, wiring: &mut Wiring) -> Vec<WireName> {
        let mut swapped = self.swapped.map_or(Vec::new(), Vec::from);
        swapped.sort();
        match (&swapped[..], &mut wiring.inhb) {
            ([WireName::Sce, WireName::Inhb], Some(inhb)) => {
                std::mem::swap(inhb, &mut wiring.sce);
                swapped.clear();
            }
            // These two are one net.
            ([WireName::Miso, WireName::SdoLine], _) => swapped.clear(),
            _ => {}
        }
        swapped.extend(self.open);
        swapped
    }

    /// Gives whether SDO still reaches MISO.
    fn miswire(&self, wiring: &mut Wiring) -> bool {
        let useless = self.useless_wires(wiring);
        for wire in &useless {
            match wire {
                WireName::Sce | WireName::Scl | WireName::Sdi => {
                    wiring.sce = LineName::named("no-sce")
                }
                WireName::Inhb => wiring.inhb = Some(LineName::named("no-inhb")),
                WireName::Sdo | WireName::SdoLine => wiring.sdo = None,
                WireName::Miso => {}
            }
        }
        !useless.contains(&WireName::Sdo) && !useless.contains(&WireName::Miso)
    }
}

/// The simulator, with a finger and an eye.
pub struct SimulatedBoard {
    pub simulator: Simulator,
    pub truth: Panel,
    id: ChipId,
    dead_segment: Option<Segment>,
    dc_looks: Look,
    finger: std::cell::Cell<Option<KeyPosition>>,
}

impl SimulatedBoard {
    /// Where only one of the two panels gives a chip's wiring, it holds for both.
    pub fn new(
        mut truth: Panel,
        slips: &Slips,
        config: &mut Panel,
        id: ChipId,
        clock: Clock,
    ) -> Result<Self, String> {
        if truth.chips.len() != config.chips.len() {
            let chips = counted(config.chips.len(), "chip");
            return Err(format!(
                "it must list the config's {chips}, in the same order"
            ));
        }
        for (real, configured) in truth.chips.iter_mut().zip(&mut config.chips) {
            if real.wiring.is_placeholder && !configured.wiring.is_placeholder {
                real.wiring = configured.wiring.clone();
            } else if configured.wiring.is_placeholder {
                configured.wiring = real.wiring.clone();
            }
        }
        let has_miso = slips.miswire(&mut truth.chips[id.0].wiring);
        let simulator = Simulator::new(&truth, clock, 0);
        if !has_miso {
            simulator.circuit().is_miso_cut = true;
        }
        if slips.pull_up == Some(false) {
            simulator.circuit().inject(Injected::SdoFloats, 0);
        }
        if let Some(name) = &slips.key_down {
            let found = truth.places().key(name);
            let (chip, key) = found.map_err(|error| format!("key-down: {error}"))?;
            simulator.circuit().set_key(chip, key, true);
        }
        let dead_segment = slips
            .dead_segment
            .as_ref()
            .map(|name| truth.places().segment(name));
        Ok(Self {
            dead_segment: dead_segment
                .transpose()
                .map_err(|error| format!("dead-segment: {error}"))?,
            dc_looks: slips.dc_looks.unwrap_or(Look::Dark),
            finger: None.into(),
            simulator,
            truth,
            id,
        })
    }

    /// Moves the finger to this key, or lifts it.
    pub fn hold(&self, key: Option<KeyPosition>) {
        let before = self.finger.replace(key);
        if before == key {
            return;
        }
        if let Some(before) = before {
            self.simulator.circuit().set_key(self.id, before, false);
        }
        if let Some(key) = key {
            self.simulator.circuit().set_key(self.id, key, true);
        }
    }

    /// One of these keys, if the board has their row.
    pub fn key_among(&self, wanted: KeySet) -> Option<KeyPosition> {
        let chip = &self.truth[self.id];
        let matrix = chip.keypad.as_ref()?.matrix;
        let wired = matrix.keys_in_last_rows(chip.settings.key_rows);
        wanted.within(wired).iter().last()
    }

    /// The lit segments, and the duty cycle of each port that has a light. With no clock, nothing shows.
    pub fn visible(&self) -> (Vec<Bit>, Vec<f64>) {
        let chip = &self.truth[self.id];
        let Some(image) = self.simulator.image(self.id) else {
            return Default::default();
        };
        let (mut lit, mut ports) = chip.outputs(&image);
        let glass = chip.model.segment_bits(&chip.settings);
        if let Ok(set) = chip.model.settings(&image) {
            if self.dc_looks == Look::Lit && set.sleep.is_none() {
                let driven = chip.model.segment_bits(&set);
                lit.extend(glass.iter().filter(|bit| !driven.contains(bit)));
                lit.sort();
            }
            if set.external_clock && !chip.settings.external_clock {
                lit.clear();
            }
        }
        lit.retain(|&bit| {
            glass.contains(&bit) && self.dead_segment != Some(Segment { chip: self.id, bit })
        });
        ports.resize(chip.settings.ports.len(), 0.0);
        (lit, ports)
    }

    /// What an eye would see now.
    pub fn describe(&self, check: CheckId) -> String {
        let chip = &self.truth[self.id];
        let (lit, mut lights) = self.visible();
        let is_lit = |segment: Segment| segment.chip == self.id && lit.contains(&segment.bit);
        let mut readings = Vec::new();
        for element in &self.truth.elements {
            if let Kind::Field(field) = &element.kind {
                readings.push(field.line.read(&field.lit_strokes(is_lit)));
            }
        }
        for lamp in &self.truth.lamps {
            lights.push(f64::from(self.simulator.level(&lamp.line) == lamp.active));
        }
        match check {
            CheckId::Light(_) | CheckId::PortCount if !lights.is_empty() => {
                let levels = lights.iter().map(|duty| format!("{duty:.2}"));
                format!("the lights are at {}", list(levels))
            }
            CheckId::Digits if !readings.is_empty() => {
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
