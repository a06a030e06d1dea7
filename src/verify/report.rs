//! What has been confirmed, by whom, and what has not been checked.

use serde::Serialize;

use super::chip_checks::{CLOCK_TOLERANCE, why_chip_cannot_answer};
use super::finding::Finding;
use super::{eye_checks, patterns};
use crate::chip::{BitName, Chip, ChipId, Hertz, KeyPosition, KeyScan, Rate};
use crate::panel::{ElementId, Panel};
use crate::words::{keywords, list};

/// One thing that can be confirmed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Subject {
    Wires,
    TakesFrames,
    ScanBits,
    ClockBit,
    SleepBits,
    KeyFrame,
    RunningSettings,
    SecondRowBit,
    AllSegments,
    AnySegment,
    NoSegments,
    /// The segments of one frame, counted from 0.
    Share(usize),
    Digits,
    Light(ElementId),
}

keywords! {
    /// What an item of the report rests on.
    Proof { Chip = "confirmed by the chip", Eye = "seen by you", NotChecked = "not checked" }
}

/// One line of the report.
#[derive(Debug, Serialize)]
pub struct ReportItem {
    pub what: String,
    pub proof: Proof,
    /// The check that can confirm it, and the proof that this would be. Some things are beyond all checks.
    #[serde(skip)]
    check: Option<(Subject, Proof)>,
}

/// How far a run has got.
#[derive(Debug, Default)]
pub struct Report {
    pub items: Vec<ReportItem>,
    pub finding: Option<Finding>,
    pub measured_clock: Option<Hertz>,
    pub held_key: Option<KeyPosition>,
    /// There is no INHb, and the chip may not be asleep.
    pub must_cut_power: bool,
}

impl Report {
    /// Lists all that there is to check, with nothing confirmed yet.
    pub(super) fn new(panel: &Panel, id: ChipId) -> Self {
        let chip = &panel[id];
        let mut report = Self::default();
        match (&chip.model.keys, why_chip_cannot_answer(chip)) {
            (Some(keys), None) => report.plan_for_chip(chip, keys),
            (_, why) => report.rule_out(format!(
                "all that a chip can confirm: {}",
                why.unwrap_or_default()
            )),
        }
        for check in eye_checks::plan(panel, id) {
            report.plan(check.subject, Proof::Eye, check.label);
        }
        report.rule_out(
            "the order of the bits of one kind, and the places of the other control bits"
                .to_owned(),
        );
        report
    }

    fn plan(&mut self, subject: Subject, proof: Proof, what: String) {
        self.items.push(ReportItem {
            what,
            proof: Proof::NotChecked,
            check: Some((subject, proof)),
        });
    }

    fn rule_out(&mut self, what: String) {
        self.items.push(ReportItem {
            what,
            proof: Proof::NotChecked,
            check: None,
        });
    }

    fn plan_for_chip(&mut self, chip: &Chip, keys: &KeyScan) {
        let inhb = if chip.wiring.inhb.is_some() {
            ", INHb"
        } else {
            ""
        };
        self.plan(
            Subject::Wires,
            Proof::Chip,
            format!("the wires: SCE, SCL, SDI, SDO{inhb}"),
        );
        self.plan(
            Subject::TakesFrames,
            Proof::Chip,
            "it takes the frames".to_owned(),
        );

        let sleep_bits = &chip.model.sleep.bits.0;
        let is_each_tried = patterns::single_sleep_bits(chip).len() == sleep_bits.len();
        let extent = if is_each_tried {
            "the places of"
        } else {
            "that sleep follows"
        };
        self.plan(
            Subject::SleepBits,
            Proof::Chip,
            format!("{extent} the sleep bits: {}", list(sleep_bits)),
        );

        self.plan_scan_bits(chip, keys);
        if let Some(input) = &chip.model.external_clock {
            self.plan_clock_bit(chip, keys, input.bit);
        }
        self.plan(
            Subject::KeyFrame,
            Proof::Chip,
            "the key frame: PA, and a key of the last row".to_owned(),
        );
        self.plan(
            Subject::RunningSettings,
            Proof::Chip,
            "the settings that will run keep the clock going".to_owned(),
        );
    }

    fn plan_scan_bits(&mut self, chip: &Chip, keys: &KeyScan) {
        let placed = patterns::scan_off_bits(keys);
        if !placed.is_empty() {
            let what = format!(
                "the places of the bits that turn the scan off: {}",
                list(&placed)
            );
            self.plan(Subject::ScanBits, Proof::Chip, what);
        }
        let unplaced: Vec<_> = keys
            .rows
            .bits
            .0
            .iter()
            .filter(|bit| !placed.contains(bit))
            .collect();
        match patterns::second_row_step(chip, keys) {
            Some(step) => self.plan(
                Subject::SecondRowBit,
                Proof::Chip,
                format!("the place of {}, by a second key", step.bit),
            ),
            None if unplaced.is_empty() => {}
            None => self.rule_out(format!(
                "the place of {}: a key of the last row cannot show it",
                list(unplaced)
            )),
        }
    }

    fn plan_clock_bit(&mut self, chip: &Chip, keys: &KeyScan, bit: BitName) {
        let what = format!("the place of the clock bit: {bit}");
        if !chip.settings.external_clock {
            self.plan(Subject::ClockBit, Proof::Chip, what);
            let alike = patterns::bits_like_the_clock_bit(chip, keys);
            if !alike.is_empty() {
                self.rule_out(format!(
                    "that {bit} has not changed places with {}: that takes more key rows, so verify again if you add some",
                    list(alike)
                ));
            }
        } else if passes_for_own_oscillator(chip) {
            self.rule_out(format!(
                "{what}, since the chip's own oscillator could run at the external clock's rate"
            ));
        } else {
            self.plan(Subject::ClockBit, Proof::Chip, what);
        }
    }

    pub(super) fn confirm(&mut self, subject: Subject) {
        for item in &mut self.items {
            if let Some((own, proof)) = item.check
                && own == subject
            {
                item.proof = proof;
            }
        }
    }

    pub fn has_confirmed(&self, subject: Subject) -> bool {
        self.items
            .iter()
            .any(|item| item.check == Some((subject, item.proof)))
    }

    /// Something was checked, and all of that holds.
    pub fn is_confirmed(&self) -> bool {
        self.finding.is_none()
            && self
                .items
                .iter()
                .any(|item| item.proof != Proof::NotChecked)
    }

    /// The frame rate on the measured clock.
    pub fn frame_hz(&self, chip: &Chip) -> Option<f64> {
        self.rate(
            chip.model.frame_rate.as_ref()?,
            chip.settings.frame_rate_code,
        )
    }

    /// The PWM rate on the measured clock.
    pub fn pwm_hz(&self, chip: &Chip) -> Option<f64> {
        self.rate(&chip.model.pwm.as_ref()?.rate, chip.settings.pwm_rate_code)
    }

    fn rate(&self, rate: &Rate, code: u32) -> Option<f64> {
        rate.hertz(self.measured_clock?, code)
    }
}

/// Whether the external clock is too near to the range of the chip's own oscillator to be told from it.
fn passes_for_own_oscillator(chip: &Chip) -> bool {
    let (Some(own), Some(external)) = (chip.model.oscillator, chip.clock) else {
        return true;
    };
    let external = f64::from(external.typical_hz.0);
    let slowest = external * (1.0 - CLOCK_TOLERANCE);
    let fastest = external * (1.0 + CLOCK_TOLERANCE);
    slowest <= f64::from(own.max_hz.0) && f64::from(own.min_hz.0) <= fastest
}
