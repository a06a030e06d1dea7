//! The result of `verify`, in words and as JSON.

use serde_json::{Value, json};

use super::config::Additions;
use super::grades::CheckId;
use super::report::Report;
use super::simulated::SimulatedBoard;
use crate::model::chip::{Chip, ChipId};
use crate::tools::cli::report::columns;
use crate::util::counted;

pub const CUT_THE_POWER: &str =
    "CUT THE CHIP'S POWER NOW. It has not been seen to stop, so the glass could be at DC.";

/// A finished run.
pub struct Summary<'a> {
    pub report: &'a Report,
    pub chip: &'a Chip,
    pub id: ChipId,
    pub simulated: Option<&'a SimulatedBoard>,
}

impl Summary<'_> {
    /// The lines that were tried.
    fn layout(&self) -> Additions {
        let keypad = self.chip.keypad.as_ref().filter(|_| self.chip.reads_keys);
        Additions {
            frames: Some(self.chip.layout.notation.clone()),
            key_frame: keypad.map(|keypad| keypad.frame.notation.clone()),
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

    /// What matters most comes first.
    pub fn words(&self) -> String {
        let mut text = String::new();
        if self.report.must_cut_power {
            text += &format!("\n{CUT_THE_POWER}\n");
        }
        text += &format!(
            "\n{} at {} duty. ",
            self.chip.label(),
            self.chip.settings.duty
        );
        match self.finding() {
            Some(finding) => text += &format!("Not confirmed: {finding}.\n"),
            None if self.chip.ships_as_a_guess() && !self.report.grades.has(CheckId::Layout) => {
                text += "All that was checked holds. But the figure was not read, so this layout can still harm the \
                         glass: run verify without --unattended before you use it.\n"
            }
            None => text += "All that was checked holds.\n",
        }
        // After an early failure, nearly every line would say "not checked".
        if self.report.grades.has(CheckId::Sleeps) {
            text += &self.grades();
        }
        let was_sent = !self.report.items.is_empty();
        if self.report.finding.is_some() && was_sent && self.chip.ships_as_a_guess() {
            text += &format!("\nThe lines that were tried:\n{}", self.layout().lines());
        }
        if let Some(board) = self.simulated {
            let millis = board.simulator.dc_time(self.id).total.as_millis();
            text += "\nThis was a simulated board.";
            if millis > 0 {
                text += &format!(" Its glass was at DC for {millis} ms.");
            }
        }
        text
    }

    fn finding(&self) -> Option<String> {
        let finding = self.report.finding.as_ref()?;
        Some(self.chip.model.in_own_names(&finding.to_string()))
    }

    fn grades(&self) -> String {
        let items = self.report.items.iter();
        let rows: Vec<_> = items
            .map(|item| vec![item.grade.to_string(), item.what.clone()])
            .collect();
        let mut text = format!("\n{}", self.chip.model.in_own_names(&columns(&rows)));
        if let Some(key) = self.report.grades.held_key {
            text += &format!("The key read as {key}.\n");
        }
        if let Some(rates) = self.rates() {
            text += &format!("{rates}\n");
        }
        text
    }

    /// Enough to ship the layout. It has no path, and no name that the user chose.
    pub fn for_maintainers(&self) -> String {
        let board = if self.simulated.is_some() {
            "a simulated board"
        } else {
            "a real board"
        };
        format!(
            "\nPlease open an issue with this wherever you got segmentd, so that the layout can ship:\n\n\
             # segmentd {} on {board}: {} at {} duty, {}\n# All was read from the figure, and passed. {}\n{}",
            env!("CARGO_PKG_VERSION"),
            self.chip.model.name,
            self.chip.settings.duty,
            counted(self.chip.settings.key_rows.into(), "key row"),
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
            "finding": self.finding(),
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
