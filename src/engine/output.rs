//! Works out what each chip should hold, and gives frames for those that hold something else.

use std::time::Duration;

use super::event::Event;
use super::power::Power;
use super::state::Engine;
use crate::chip::{Chip, ChipId, DisplayBits, Image, Settings, Start, Transaction, frames_for_change};
use crate::panel::{Kind, Light, Outlet};
use crate::time::Moment;

impl Engine {
    /// The frames to send now. They count as sent, so report a failure with [`Engine::lose_chips`].
    pub fn frames(&mut self, now: Moment) -> Vec<(ChipId, Vec<Transaction>)> {
        self.paint(now);
        let mut frames = Vec::new();
        for id in self.panel.chip_ids() {
            let state = (self.settings(id, now), self.display(id));
            let (chip, sent) = (&self.panel[id], &mut self.sent[id.0]);
            if sent.state.as_ref() == Some(&state) {
                continue;
            }
            let (settings, display) = &state;
            let is_inhibited = std::mem::take(&mut sent.is_inhibited);
            let start = if sent.state.is_some() || is_inhibited { Start::Known } else { Start::Unknown };
            frames.push((id, frames_for_change(&chip.model, &chip.layout, start, &sent.ports, settings, display)));
            sent.ports.clone_from(&settings.ports);
            sent.state = Some(state);
        }
        frames
    }

    fn paint(&mut self, now: Moment) {
        for (sheet, element) in self.framebuffer.paint(&self.panel, &self.sheets, now) {
            if let Some(audience) = self.sheets.audience(sheet) {
                self.events.push(Event::ScrollFinished { audience, element });
            }
        }
        if self.power() != Power::On || self.controls.probe.is_some() {
            self.framebuffer.hide();
        }
    }

    /// The INHb lines have just been taken, low.
    pub fn note_inhibited(&mut self) {
        for (sent, chip) in self.sent.iter_mut().zip(&self.panel.chips) {
            sent.is_inhibited = chip.wiring.inhb.is_some();
        }
    }

    pub(super) fn forget_sent(&mut self) {
        for sent in &mut self.sent {
            sent.state = None;
        }
    }

    /// The chips cannot be reached: every key goes up, and nothing is known of what they hold.
    pub fn lose_chips(&mut self, now: Moment) {
        self.release_keys(now);
        self.forget_sent();
        self.framebuffer.hide();
    }

    /// What a chip was last sent, unless that may not have arrived.
    pub fn sent_image(&self, chip: ChipId) -> Option<Image> {
        let (settings, display) = self.sent[chip.0].state.as_ref()?;
        Some(self.panel[chip].model.image(settings, display))
    }

    /// Leaves only what the config wants after a stop. With nothing to show, the chips sleep.
    pub fn shut_down(&mut self, now: Moment) {
        let panel = self.panel.clone();
        self.lose_chips(now);
        self.sheets.layers.clear();
        self.controls.probe = None;
        self.controls.power.set(if panel.stop.is_empty() { Power::Sleep } else { Power::On }, now);
        self.sheets.base.clear();
        for (element, content) in &panel.stop {
            self.sheets.base.entry(*element).or_default().content = Some(content.clone());
        }
        self.show_all_again(now);
        for fade in self.controls.lights.values_mut() {
            fade.aim(fade.to, Duration::ZERO, now);
        }
    }

    pub(super) fn shown_power(&self) -> Power {
        if self.controls.probe.is_some() { Power::On } else { self.power() }
    }

    pub(super) fn contrast_code(&self, chip: &Chip) -> u32 {
        self.controls.contrast.map_or(chip.settings.contrast_code, |contrast| chip.contrast_code(contrast))
    }

    fn display(&self, chip: ChipId) -> DisplayBits {
        match &self.controls.probe {
            Some(probe) => probe.lit.iter().filter(|lit| lit.chip == chip).map(|lit| lit.bit).collect(),
            None => self.framebuffer.bits[chip.0],
        }
    }

    fn settings(&self, id: ChipId, now: Moment) -> Settings {
        let (chip, power) = (&self.panel[id], self.shown_power());
        let mut settings = Settings {
            segments_on: power == Power::On,
            sleep: (power == Power::Sleep).then(|| self.wake_rows(id)),
            contrast_code: self.contrast_code(chip),
            ..chip.settings.clone()
        };
        for (light, duty_cycle) in self.lit_lights(now) {
            if let Outlet::Port(_, port) = light.outlet
                && light.outlet == Outlet::Port(id, port)
            {
                settings.ports[port] = light.drive(&chip.model, port, duty_cycle);
            }
        }
        settings
    }

    /// Whether each light on a line is on.
    pub fn lamps(&self, now: Moment) -> Vec<bool> {
        let mut lamps = vec![false; self.panel.lamps.len()];
        for (light, duty_cycle) in self.lit_lights(now) {
            if let Outlet::Lamp(index) = light.outlet {
                lamps[index] = duty_cycle > 0.0;
            }
        }
        lamps
    }

    /// The lights that sleep has not put out, with their duty cycles.
    fn lit_lights(&self, now: Moment) -> impl Iterator<Item = (Light, f64)> {
        let is_asleep = self.shown_power() == Power::Sleep;
        self.controls.lights.iter().filter_map(move |(&element, fade)| match self.panel[element].kind {
            Kind::Light(light) if !is_asleep || light.on_in_sleep => Some((light, fade.duty_cycle(now))),
            _ => None,
        })
    }

    /// The fewest rows that hold the wake keys, or all scanned rows if no wake key is chosen.
    fn wake_rows(&self, id: ChipId) -> u8 {
        let (chip, wake_keys) = (&self.panel[id], &self.panel.power.wake_keys);
        let keys = wake_keys.iter().filter_map(|&key| self.panel[key].position_on(id));
        let rows = keys.filter_map(|position| Some(chip.keypad.as_ref()?.matrix.rows_needed(position)));
        let needed = if wake_keys.is_empty() { chip.settings.key_rows } else { rows.max().unwrap_or(0) };
        chip.model.sleep.at_least(needed).or(chip.model.sleep.values().max()).unwrap_or(0)
    }
}
