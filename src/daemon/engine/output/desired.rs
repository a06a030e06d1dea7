//! Works out what the chips and the lamps should put out.

use crate::api::Power;
use crate::daemon::engine::controls::Controls;
use crate::daemon::engine::display::Display;
use crate::model::chip::{ChipId, DisplayBits, Settings};
use crate::model::panel::{Light, LightOutput, Panel};
use crate::util::time::Moment;

/// All that decides the outputs, at one moment.
pub struct DesiredOutputs<'a> {
    pub panel: &'a Panel,
    pub display: &'a Display,
    pub controls: &'a Controls,
    pub now: Moment,
}

impl DesiredOutputs<'_> {
    /// What the layers show, or the probe's bare segments in their place.
    pub fn display_bits(&self, chip: ChipId) -> DisplayBits {
        match &self.controls.probe {
            Some(probe) => probe
                .lit
                .iter()
                .filter(|lit| lit.chip == chip)
                .map(|lit| lit.bit)
                .collect(),
            None => self.display.bits(chip),
        }
    }

    /// The config's settings, with the present power, contrast and lights.
    pub fn settings(&self, id: ChipId) -> Settings {
        let chip = &self.panel[id];
        let power = self.controls.chip_power();
        let mut settings = Settings {
            segments_on: power == Power::On,
            sleep: (power == Power::Sleep).then(|| self.wake_rows(id)),
            contrast_code: self.controls.contrast_code(chip),
            ..chip.settings.clone()
        };
        for (light, duty_cycle) in self.working_lights() {
            if let LightOutput::Port(owner, port) = light.output
                && owner == id
            {
                settings.ports[port] = light.drive(&chip.model, port, duty_cycle);
            }
        }
        settings
    }

    /// Whether each light on a line is on.
    pub fn lamps(&self) -> Vec<bool> {
        let mut lamps = vec![false; self.panel.lamps.len()];
        for (light, duty_cycle) in self.working_lights() {
            if let LightOutput::Lamp(index) = light.output {
                lamps[index] = duty_cycle > 0.0;
            }
        }
        lamps
    }

    /// The lights that sleep has not put out, with their duty cycles.
    fn working_lights(&self) -> impl Iterator<Item = (Light, f64)> {
        let is_asleep = self.controls.chip_power() == Power::Sleep;
        self.display
            .lights
            .duty_cycles(self.now)
            .filter(move |(light, _)| !is_asleep || light.on_in_sleep)
    }

    /// The fewest rows that hold the wake keys, or all scanned rows if no wake key is chosen.
    fn wake_rows(&self, id: ChipId) -> u8 {
        let chip = &self.panel[id];
        let wake_keys = &self.panel.power.wake_keys;
        let positions = wake_keys
            .iter()
            .filter_map(|&key| self.panel[key].position_on(id));
        let rows = positions
            .filter_map(|position| Some(chip.keypad.as_ref()?.matrix.rows_needed(position)));
        let needed = if wake_keys.is_empty() {
            chip.settings.key_rows
        } else {
            rows.max().unwrap_or(0)
        };
        let sleep = &chip.model.sleep;
        // With no keys, `verify` has seen only the code with all bits set, in which no one bit matters.
        let fewest = sleep.at_least(needed).filter(|_| chip.reads_keys);
        fewest.or(sleep.values().max()).unwrap_or(0)
    }
}
