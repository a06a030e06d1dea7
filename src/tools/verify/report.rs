//! The end of a run: each thing with its grade, and what may be done next.

use serde::Serialize;

use super::chip_checks::why_chip_cannot_answer;
use super::finding::Finding;
use super::grades::{CheckId, Grade, Grades};
use super::interview::BoardFacts;
use super::{eye_checks, patterns};
use crate::model::chip::{Chip, ChipId};
use crate::model::panel::Panel;
use crate::util::list;

/// One line of the report.
#[derive(Debug, Serialize)]
pub struct ReportItem {
    pub what: String,
    #[serde(rename = "proof")]
    pub grade: Grade,
}

/// How a run has ended.
#[derive(Debug, Default)]
pub struct Report {
    pub items: Vec<ReportItem>,
    pub grades: Grades,
    pub finding: Option<Finding>,
    /// No INHb has been seen to work, and the chip may not be asleep.
    pub must_cut_power: bool,
}

impl Report {
    /// Lists all that there is to check on this chip.
    pub(super) fn new(
        panel: &Panel,
        id: ChipId,
        facts: &BoardFacts,
        grades: Grades,
        finding: Option<Finding>,
    ) -> Self {
        let chip = &panel[id];
        let mut report = Self {
            grades,
            finding,
            ..Self::default()
        };
        report.add(
            CheckId::TakesFrames,
            "it takes the frames, through SCE, SCL and SDI",
        );
        if chip.wiring.inhb.is_some() {
            report.add(CheckId::Inhb, "a low INHb stops it");
        }
        report.add(CheckId::Sleeps, "it sleeps when it is told to");
        report.add_keys(chip);
        report.add_bits(chip);
        if let Some(port) = facts.additions.ports {
            report.add(
                CheckId::PortCount,
                format!("P{port} has a light, and no glass"),
            );
        }
        for picture in eye_checks::plan(panel, id, facts) {
            report.add(picture.check, picture.label);
        }
        report.add_unchecked(if chip.ships_as_a_guess() {
            "the control bits of the later frames, such as the PWM rate, which cannot harm the glass".to_owned()
        } else {
            format!("the rest of the layout, which is from {}", chip.layout_source())
        });
        report
    }

    fn add(&mut self, check: CheckId, what: impl Into<String>) {
        self.items.push(ReportItem {
            what: what.into(),
            grade: self.grades.of(check),
        });
    }

    fn add_unchecked(&mut self, what: String) {
        let grade = Grade::NotChecked;
        self.items.push(ReportItem { what, grade });
    }

    fn add_keys(&mut self, chip: &Chip) {
        if let Some(why) = why_chip_cannot_answer(chip) {
            return self.add_unchecked(format!("all that a chip can confirm: {why}"));
        }
        self.add(CheckId::Sdo, "SDO and its pull-up");
        self.add(CheckId::KeyFrame, "the key frame: PA, and one key");
        self.add(
            CheckId::KeyRows,
            "the first key row that is scanned has keys, and no glass",
        );
        self.add(
            CheckId::RunningSettings,
            "the settings that will run keep the clock going",
        );
    }

    /// A layout that is known needs no line for a bit that the chip has not confirmed.
    fn add_bits(&mut self, chip: &Chip) {
        let model = &chip.model;
        let mut groups = vec![(CheckId::SleepBits, "sleep bits", model.sleep.bits.0.clone())];
        if let Some(keys) = &model.keys {
            groups.push((
                CheckId::ScanBits,
                "bits that turn the scan off",
                patterns::scan_off_bits(keys),
            ));
        }
        if let Some(input) = &model.external_clock {
            groups.push((CheckId::ClockBit, "clock bit", vec![input.bit]));
        }
        for (check, name, bits) in groups {
            if chip.ships_as_a_guess() || self.grades.has(check) {
                self.add(check, format!("the place of the {name}: {}", list(bits)));
            }
        }
        if !chip.ships_as_a_guess() {
            return;
        }
        if let (Some(keys), Some(input), Some(held)) =
            (&model.keys, &model.external_clock, self.grades.held_key)
        {
            let alike = patterns::bits_like_the_clock_bit(chip, keys, held);
            if !alike.is_empty() {
                let what = format!(
                    "that {} has not changed places with {}",
                    input.bit,
                    list(alike)
                );
                self.add(CheckId::FirstFrame, what);
            }
        }
        self.add(
            CheckId::FirstFrame,
            "the order of the first frame's control bits, which set the ports, the key rows and the frame rate",
        );
    }

    /// Something was checked, and all of that holds.
    pub fn is_confirmed(&self) -> bool {
        self.finding.is_none() && self.grades.has(CheckId::TakesFrames)
    }

    /// Whether all that can harm the glass is proved. A dead segment harms nothing, and `walk` needs a config to find it.
    pub fn may_write(&self) -> bool {
        let is_harmless = matches!(self.finding, None | Some(Finding::SomeSegmentsDark));
        is_harmless && self.grades.has(CheckId::NoSegments)
    }

    /// The key frame of a guessed layout, once the chip has confirmed it.
    pub fn confirmed_key_frame(&self, chip: &Chip) -> Option<String> {
        if !chip.ships_as_a_guess() || !self.grades.has(CheckId::KeyFrame) {
            return None;
        }
        Some(chip.keypad.as_ref()?.frame.notation.clone())
    }

    /// Whether it ended with a fault of the board or of an answer, which the user can put right.
    pub fn is_worth_another_try(&self) -> bool {
        !matches!(
            self.finding,
            None | Some(Finding::Interrupted | Finding::Device(_))
        )
    }

    /// The frame rate on the measured clock, unless the place of its bits is only guessed.
    pub fn frame_hz(&self, chip: &Chip) -> Option<f64> {
        let rate = chip.model.frame_rate.as_ref()?;
        let is_read =
            self.grades.has(CheckId::FirstFrame) && chip.layout.frame_has_all(0, &rate.bits.0);
        if chip.ships_as_a_guess() && !is_read {
            return None;
        }
        rate.hertz(self.grades.measured_clock?, chip.settings.frame_rate_code)
    }

    /// The PWM rate on the measured clock, unless the place of its bits is only guessed.
    pub fn pwm_hz(&self, chip: &Chip) -> Option<f64> {
        if chip.ships_as_a_guess() {
            return None;
        }
        let rate = &chip.model.pwm.as_ref()?.rate;
        rate.hertz(self.grades.measured_clock?, chip.settings.pwm_rate_code)
    }
}
