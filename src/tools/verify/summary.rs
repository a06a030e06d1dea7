//! The result of `verify`, in words and as JSON.

use serde_json::{Value, json};

use super::config::Additions;
use super::grades::{CheckId, Grade};
use super::report::Report;
use super::simulated::SimulatedBoard;
use crate::model::chip::{Chip, ChipId};
use crate::tools::cli::report::columns;
use crate::util::counted;

pub const CUT_THE_POWER: &str = "CUT THE CHIP'S POWER NOW. No INHb has been seen to work and it may not be asleep, so the glass could be at DC.";

/// A finished run.
pub struct Summary<'a> {
    pub report: &'a Report,
    pub chip: &'a Chip,
    pub id: ChipId,
    pub simulated: Option<&'a SimulatedBoard>,
}

impl Summary<'_> {
    /// The lines that were tried. A guessed key frame is among them only if the chip has confirmed it.
    fn layout(&self) -> Additions {
        Additions {
            frames: Some(self.chip.layout.notation.clone()),
            key_frame: self.report.confirmed_key_frame(self.chip),
            ..Additions::default()
        }
    }

    fn rates(&self) -> Option<String> {
        let clock = self.report.grades.measured_clock?;
        let mut words = format!(
            "The chip's clock measures {:.1} kHz.",
            f64::from(clock.0) / 1000.0
        );
        if let Some(hertz) = self.report.frame_hz(self.chip) {
            words += &format!(" The frame rate is then {hertz:.1} Hz.");
        }
        if let Some(hertz) = self.report.pwm_hz(self.chip) {
            words += &format!(" The PWM rate is {hertz:.1} Hz.");
        }
        Some(words)
    }

    pub fn words(&self) -> String {
        let rows: Vec<_> = self
            .report
            .items
            .iter()
            .map(|item| vec![item.grade.to_string(), item.what.clone()])
            .collect();
        let mut text = format!(
            "\n{} at {} duty\n{}",
            self.chip.label(),
            self.chip.settings.duty,
            columns(&rows)
        );
        if let Some(key) = self.report.grades.held_key {
            text += &format!("\nThe key read as {key}.");
        }
        if let Some(rates) = self.rates() {
            text += &format!("\n{rates}");
        }
        if let Some(board) = self.simulated {
            let millis = board.simulator.dc_time(self.id).total.as_millis();
            text += &format!("\nThis was a simulated board. Its glass was at DC for {millis} ms.");
        }
        match &self.report.finding {
            None if self.chip.ships_as_a_guess()
                && !self.report.grades.has(CheckId::FirstFrame) =>
            {
                text += "\n\nAll that was checked holds. But the figure was not read, so this layout can still harm the \
                         glass: run verify without --unattended before you use it."
            }
            None => text += "\n\nAll that was checked holds.",
            Some(finding) => {
                text += &format!(
                    "\n\nThe lines that were tried:\n{}\nNot confirmed: {finding}.",
                    self.layout().lines()
                )
            }
        }
        if self.report.must_cut_power {
            text += &format!("\n\n{CUT_THE_POWER}");
        }
        text
    }

    /// Enough to ship the layout. It has no path, and no name that the user chose.
    pub fn for_maintainers(&self) -> String {
        let grades = self.report.items.iter().map(|item| item.grade);
        let count = |wanted| grades.clone().filter(|&grade| grade == wanted).count();
        let board = if self.simulated.is_some() {
            "a simulated board"
        } else {
            "a real board"
        };
        format!(
            "\nPlease open an issue with this wherever you got segmentd, so that the layout can ship:\n\n\
             # segmentd {} on {board}: {} at {} duty, {}\n# {} confirmed by the chip, {} seen, {} read from the figure, {} not checked. {}\n{}",
            env!("CARGO_PKG_VERSION"),
            self.chip.model.name,
            self.chip.settings.duty,
            counted(self.chip.settings.key_rows.into(), "key row"),
            count(Grade::Chip),
            count(Grade::Seen),
            count(Grade::Figure),
            count(Grade::NotChecked),
            self.rates().unwrap_or_default(),
            self.layout().lines()
        )
    }

    pub fn json(&self) -> Value {
        let dc_time = self.simulated.map(|board| board.simulator.dc_time(self.id));
        json!({
            "confirmed": self.report.is_confirmed(),
            "safe_to_write": self.report.may_write(),
            "model": self.chip.model.name,
            "duty": self.chip.settings.duty,
            "frames": self.chip.layout.notation,
            "key_frame": self.chip.keypad.as_ref().map(|keypad| &keypad.frame.notation),
            "checks": self.report.items,
            "finding": self.report.finding.as_ref().map(ToString::to_string),
            "cut_the_power": self.report.must_cut_power,
            "oscillator_hz": self.report.grades.measured_clock.map(|clock| clock.0),
            "frame_hz": self.report.frame_hz(self.chip),
            "pwm_hz": self.report.pwm_hz(self.chip),
            "simulated": self.simulated.is_some(),
            "simulated_dc_ms": dc_time.map(|time| time.total.as_millis() as u64),
            "simulated_longest_dc_ms": dc_time.map(|time| time.longest.as_millis() as u64),
        })
    }
}
