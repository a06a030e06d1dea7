//! The order of the checks.

use std::time::Duration;

use super::backlight::Backlight;
use super::chip_checks::{self, why_chip_cannot_answer};
use super::eye_checks::Eye;
use super::finding::Finding;
use super::grades::{CheckId, Grade, Grades};
use super::interview::{BoardFacts, Mode};
use super::operator::{Operator, Topic};
use super::report::Report;
use super::tester::Tester;

/// With nobody to ask, an external clock has this long to start.
const CLOCK_START: Duration = Duration::from_secs(2);

/// Makes the chip's checks and, unless it is unattended, the eye's. However it ends, the chip is told to sleep and INHb is low.
pub fn verify(mut tester: Tester, facts: &BoardFacts, operator: &mut dyn Operator) -> Report {
    let mut grades = Grades::default();
    let outcome = match facts.mode {
        Mode::Unattended => check_unattended(&mut tester, &mut grades),
        _ => check_attended(&mut tester, facts, operator, &mut grades),
    };
    let finding = outcome.err();
    let has_wire_failed = matches!(finding, Some(Finding::Device(_)));
    let surely_sleeps = grades.has(CheckId::Sleeps) && !has_wire_failed;
    let is_dark = surely_sleeps || grades.has(CheckId::Inhb);
    Report {
        must_cut_power: tester.has_sent && !is_dark,
        ..Report::new(tester.panel, tester.id, facts, grades, finding)
    }
}

fn check_unattended(tester: &mut Tester, grades: &mut Grades) -> Result<(), Finding> {
    if tester.chip().settings.external_clock {
        tester.prepare_clock()?;
        tester.timing.pause(CLOCK_START)?;
    }
    chip_checks::run(tester, &[], None, grades)
}

fn check_attended(
    tester: &mut Tester,
    facts: &BoardFacts,
    operator: &mut dyn Operator,
    grades: &mut Grades,
) -> Result<(), Finding> {
    let chip = tester.chip();
    if chip.ships_as_a_guess() {
        use CheckId::{ClockBit, Layout, ScanBits, SleepBits};
        grades.award(Grade::Figure, &[Layout, SleepBits, ScanBits, ClockBit]);
    }
    if let Some(input) = &chip.model.external_clock
        && chip.settings.external_clock
    {
        tester.prepare_clock()?;
        let advice = format!(
            "\nStart the external clock on {} now, and then press Enter.",
            input.pin
        );
        if chip.wiring.clock_line.is_none() {
            operator.ask_about(Topic::Ready, &advice)?;
        }
    }
    let mut answered = Ok(());
    if why_chip_cannot_answer(chip).is_none() {
        answered = chip_checks::run(tester, &facts.rows, Some(operator), grades);
    }
    let eye = Eye {
        backlight: Backlight::of(tester.panel, tester.id, facts),
        tester,
        operator,
        grades,
        facts,
    };
    match answered {
        Ok(()) => eye.run(),
        Err(Finding::NoAnswer(_)) if !chip.settings.external_clock => eye.narrow_down(),
        finding => finding,
    }
}
