//! The end of a run: each thing with its grade, and what may be done next.

use serde::Serialize;

use super::backlight::Backlight;
use super::chip_checks::why_chip_cannot_answer;
use super::finding::Finding;
use super::grades::{CheckId, Grade, Grades};
use super::interview::BoardFacts;
use super::{patterns, pictures};
use crate::model::chip::{Chip, ChipId, Rate};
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
        if let Some(port) = Backlight::of(panel, id, facts).ports.last() {
            report.add(CheckId::PortCount, format!("P{} has a light", port + 1));
        }
        for picture in pictures::plan(panel, id, facts) {
            report.add(picture.check, picture.label);
        }
        if !chip.ships_as_a_guess() {
            report.add_unchecked(format!(
                "the rest of the layout, which is from {}",
                chip.layout_source()
            ));
        }
        report
    }

    /// For a try that has ended before anything was sent.
    pub(super) fn of_only(finding: Finding) -> Self {
        Self {
            finding: Some(finding),
            ..Self::default()
        }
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
        if chip.settings.key_rows == 0 {
            return;
        }
        if let Some(why) = why_chip_cannot_answer(chip) {
            return self.add_unchecked(format!("the keys: {why}"));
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
        if chip.ships_as_a_guess() {
            self.add(CheckId::Layout, "the place of every other bit");
        }
    }

    /// Something was checked, and all of that holds.
    pub fn is_confirmed(&self) -> bool {
        self.finding.is_none() && self.grades.has(CheckId::TakesFrames)
    }

    /// Whether the eye's checks were made too, and every answer was a yes.
    pub fn may_write(&self) -> bool {
        self.is_confirmed()
            && (self.grades.has(CheckId::NoSegments) || self.grades.has(CheckId::Digits))
    }

    /// Whether it ended with a fault of the board or of an answer, which the user can put right.
    pub fn is_worth_another_try(&self) -> bool {
        !matches!(
            self.finding,
            None | Some(Finding::Interrupted | Finding::Device(_))
        )
    }

    /// A rate on the measured clock, unless the place of its bits is only guessed.
    fn hertz(&self, chip: &Chip, rate: Option<&Rate>, code: u32) -> Option<f64> {
        if chip.ships_as_a_guess() && !self.grades.has(CheckId::Layout) {
            return None;
        }
        rate?.hertz(self.grades.measured_clock?, code)
    }

    pub fn frame_hz(&self, chip: &Chip) -> Option<f64> {
        let rate = chip.model.frame_rate.as_ref();
        self.hertz(chip, rate, chip.settings.frame_rate_code)
    }

    pub fn pwm_hz(&self, chip: &Chip) -> Option<f64> {
        let rate = chip.model.pwm.as_ref().map(|pwm| &pwm.rate);
        self.hertz(chip, rate, chip.settings.pwm_rate_code)
    }
}
