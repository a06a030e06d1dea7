//! Works out what each chip should hold, and gives frames for those that hold something else.

use super::{Engine, Power};
use crate::chip::{Chip, ChipId, DisplayBits, Image, PortDrive, Settings, Transaction, frames_for_change};
use crate::moment::Moment;
use crate::panel::{Kind, Panel};

#[derive(Clone, Default)]
pub struct Sent {
    /// `None` when the chip may hold anything.
    state: Option<(Settings, DisplayBits)>,
    /// The last that the ports were told, which decides the order of the next frames.
    pub ports: Vec<PortDrive>,
}

pub struct Output {
    pub sent: Vec<Sent>,
    refresh_at: Option<Moment>,
}

impl Output {
    pub fn new(panel: &Panel, now: Moment) -> Self {
        Self { sent: vec![Sent::default(); panel.chips.len()], refresh_at: panel.refresh.map(|period| now + period) }
    }

    pub fn next_refresh(&self) -> Option<Moment> {
        self.refresh_at
    }

    /// If it is, every chip gets its frames again.
    pub fn refresh_is_due(&mut self, panel: &Panel, now: Moment) -> bool {
        let due = self.refresh_at.is_some_and(|at| at <= now);
        if due {
            self.refresh_at = panel.refresh.map(|period| now + period);
            self.forget();
        }
        due
    }

    pub fn forget(&mut self) {
        self.sent.iter_mut().for_each(|sent| sent.state = None);
    }
}

impl Engine {
    /// The frames to send now. They count as sent, so report a failure with [`Engine::lose_chips`].
    pub fn frames(&mut self, now: Moment) -> Vec<(ChipId, Vec<Transaction>)> {
        self.picture.paint(&self.panel, &self.sheets, self.shown_power() == Power::On, now);
        let mut frames = Vec::new();
        for id in self.panel.chip_ids() {
            let state = (self.settings(id, now), self.display(id));
            let (chip, sent) = (&self.panel[id], &mut self.output.sent[id.0]);
            if sent.state.as_ref() != Some(&state) {
                frames.push((id, frames_for_change(&chip.model, &chip.layout, &sent.ports, &state.0, &state.1)));
                sent.ports.clone_from(&state.0.ports);
                sent.state = Some(state);
            }
        }
        frames
    }

    /// What a chip was last sent, unless that may not have arrived.
    pub fn sent_image(&self, chip: ChipId) -> Option<Image> {
        let (settings, display) = self.output.sent[chip.0].state.as_ref()?;
        Some(self.panel[chip].model.image(settings, display))
    }

    /// Leaves only what the config wants after a stop. With nothing to show, the chips sleep.
    pub fn shut_down(&mut self, now: Moment) {
        let panel = self.panel.clone();
        self.lose_chips(now);
        self.sheets.layers.clear();
        self.controls.probe = None;
        self.controls.power.set(if panel.stop.is_empty() { Power::Sleep } else { Power::On }, now);
        self.replace_base(&panel.stop, now);
        self.controls.lights.values_mut().for_each(|glide| glide.aim(glide.to, std::time::Duration::ZERO, now));
    }

    pub(super) fn shown_power(&self) -> Power {
        if self.controls.probe.is_some() { Power::On } else { self.power() }
    }

    pub(super) fn contrast_code(&self, chip: &Chip) -> u32 {
        self.controls.contrast.map_or(chip.settings.contrast_code, |contrast| chip.contrast_code(contrast))
    }

    fn display(&self, chip: ChipId) -> DisplayBits {
        self.controls.probe.as_ref().map_or(self.picture.bits[chip.0], |probe| probe.display(chip))
    }

    fn settings(&self, id: ChipId, now: Moment) -> Settings {
        let (chip, power) = (&self.panel[id], self.shown_power());
        let mut settings = Settings {
            segments_on: power == Power::On,
            sleep: (power == Power::Sleep).then(|| self.wake_rows(id)),
            contrast_code: self.contrast_code(chip),
            key_rows: self.key_rows(id),
            ..chip.settings.clone()
        };
        for (&element, glide) in &self.controls.lights {
            let Kind::Light(light) = self.panel[element].kind else { continue };
            if light.chip == id && (power != Power::Sleep || light.on_in_sleep) {
                settings.ports[light.port] = light.drive(&chip.model, glide.duty_cycle(now));
            }
        }
        settings
    }

    /// The fewest rows that hold the wake keys, or all scanned rows if no wake key is chosen.
    fn wake_rows(&self, id: ChipId) -> u8 {
        let (chip, wake_keys) = (&self.panel[id], &self.panel.power.wake_keys);
        let keys = wake_keys.iter().map(|&key| &self.panel[key]).filter(|key| key.chip == id);
        let rows = keys.filter_map(|key| Some(chip.keypad.as_ref()?.matrix.rows_needed(key.position)));
        let needed = if wake_keys.is_empty() { chip.settings.key_rows } else { rows.max().unwrap_or(0) };
        chip.model.sleep.at_least(needed).or(chip.model.sleep.values().max()).unwrap_or(0)
    }
}
