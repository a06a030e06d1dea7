//! What a run has proved so far, and by what.

use std::collections::BTreeMap;

use crate::model::chip::{Hertz, KeyPosition};
use crate::model::panel::LightOutput;
use crate::util::keywords;

/// One thing that can be confirmed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum CheckId {
    /// Power, SCE, SCL, SDI and the frames' length.
    TakesFrames,
    Sdo,
    Inhb,
    Sleeps,
    SleepBits,
    ScanBits,
    ClockBit,
    /// The place of every bit in every frame.
    Layout,
    KeyFrame,
    KeyRows,
    RunningSettings,
    PortCount,
    AllSegments,
    NoSegments,
    Digits,
    Light(LightOutput),
}

keywords! {
    /// What a line of the report rests on.
    Grade { Chip = "confirmed by the chip", Seen = "seen", Figure = "read from the figure", NotChecked = "not checked" }
}

/// The grades that checks have earned, and what was measured on the way.
#[derive(Debug, Default)]
pub struct Grades {
    earned: BTreeMap<CheckId, Grade>,
    pub measured_clock: Option<Hertz>,
    pub held_key: Option<KeyPosition>,
}

impl Grades {
    /// A check keeps the strongest grade that it has earned.
    pub fn award(&mut self, grade: Grade, checks: &[CheckId]) {
        for &check in checks {
            self.earned.insert(check, grade.min(self.of(check)));
        }
    }

    pub fn of(&self, check: CheckId) -> Grade {
        let earned = self.earned.get(&check);
        earned.copied().unwrap_or(Grade::NotChecked)
    }

    /// Whether the check has any grade above "not checked".
    pub fn has(&self, check: CheckId) -> bool {
        self.earned.contains_key(&check)
    }
}
