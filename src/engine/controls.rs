//! Power, contrast and the lights' levels.

use std::time::Duration;

use super::power::{Power, PowerState};
use super::state::Engine;
use crate::panel::{Content, ElementId, Kind, Look, Mode, PowerPolicy, Reason, Refusal};
use crate::time::Moment;

const DIMMING: Duration = Duration::from_secs(1);

impl Engine {
    pub fn power(&self) -> Power {
        self.controls.power.current()
    }

    pub fn set_power(&mut self, wanted: Power, now: Moment) {
        self.begin();
        self.change_power(now, |power, _| power.set(wanted, now));
    }

    /// The step in use on the first chip that has steps.
    pub fn contrast(&self) -> f64 {
        let chip = self.panel.chips.iter().find(|chip| chip.contrast_codes.len() > 1);
        chip.map_or(1.0, |chip| chip.contrast_of(self.contrast_code(chip)))
    }

    pub fn set_contrast(&mut self, contrast: f64) -> Result<(), Refusal> {
        if !(0.0..=1.0).contains(&contrast) {
            return Err(Reason::InvalidValue.because("give a contrast from 0.0 to 1.0"));
        }
        if contrast < 1.0 && self.panel.chips.iter().all(|chip| chip.contrast_codes.len() == 1) {
            return Err(Reason::Unsupported.because(
                match self.panel.chips.iter().any(|chip| chip.model.contrast.is_some()) {
                    true => "only contrast 1.0 is safe unless [[chip]] gives supply-volts, and they are above 3.1",
                    false => "no chip of this panel has contrast steps; only 1.0 works",
                },
            ));
        }
        self.begin();
        self.controls.contrast = Some(contrast);
        self.revision += 1;
        Ok(())
    }

    pub(super) fn show_all_again(&mut self, now: Moment) {
        for element in self.panel.element_ids() {
            self.show_again(element, now);
        }
    }

    pub(super) fn show_again(&mut self, element: ElementId, now: Moment) {
        self.framebuffer.touch(element);
        self.aim_light(element, None, now);
    }

    pub(super) fn change_power(&mut self, now: Moment, change: impl FnOnce(&mut PowerState, &PowerPolicy)) {
        let before = self.controls.power;
        change(&mut self.controls.power, &self.panel.power);
        self.revision += u64::from(before.wanted != self.controls.power.wanted);
        let dimmed = self.controls.power.is_dimmed();
        if dimmed != before.is_dimmed() {
            let lights: Vec<_> = self.controls.lights.keys().copied().collect();
            for light in lights {
                self.aim_light(light, dimmed.then_some(DIMMING), now);
            }
        }
    }

    /// With no `fade`, a light that is already on its way to the right level is left alone.
    pub(super) fn aim_light(&mut self, element: ElementId, fade: Option<Duration>, now: Moment) {
        let (Kind::Light(light), Some(course)) = (&self.panel[element].kind, self.controls.lights.get_mut(&element))
        else {
            return;
        };
        let level = match self.sheets.visible(element).1.content.as_deref() {
            Some(Content { look: Look::Level(level), .. }) => *level,
            _ => 0.0,
        };
        let dims = light.mode == Mode::Pwm;
        let most = if dims && self.controls.power.is_dimmed() { self.panel.power.dim_level } else { 1.0 };
        let target = light.duty_cycle(level.min(most));
        if fade.is_some() || course.to != target {
            course.aim(target, fade.filter(|_| dims).unwrap_or_default(), now);
        }
    }
}
