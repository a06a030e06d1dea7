//! The order of the checks.

use std::time::Duration;

use super::chip_checks::{self, why_chip_cannot_answer};
use super::eye_checks;
use super::finding::Finding;
use super::flashes::{Count, Flashing};
use super::grades::{CheckId, Grade, Grades};
use super::interview::BoardFacts;
use super::operator::{Operator, Topic};
use super::report::Report;
use super::tester::{SafeLayout, Tester};

/// With nobody to ask, an external clock has this long to start.
const CLOCK_START: Duration = Duration::from_secs(2);

/// Makes the chip's checks and, with an operator, the eye's. However it ends, the chip is told to sleep and INHb is low.
pub fn verify(
    mut tester: Tester,
    facts: &BoardFacts,
    operator: Option<&mut dyn Operator>,
) -> Report {
    let mut grades = Grades::default();
    let outcome = match operator {
        Some(operator) => check_attended(&mut tester, facts, operator, &mut grades),
        None => check_unattended(&mut tester, &mut grades),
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
        tester.rest()?;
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
    let layout = SafeLayout::of(chip, facts.first_frame.as_deref())?;
    if facts.first_frame.is_some() {
        use CheckId::{ClockBit, FirstFrame, ScanBits, SleepBits};
        grades.award(Grade::Figure, &[FirstFrame, SleepBits, ScanBits, ClockBit]);
    }
    if let Some(input) = &chip.model.external_clock
        && chip.settings.external_clock
    {
        // Until the chip has this, its clock pin is an output.
        tester.rest()?;
        let advice = format!(
            "\nStart the external clock on {} now, and then press Enter.",
            input.pin
        );
        operator.ask_about(Topic::Ready, &advice)?;
    }
    if why_chip_cannot_answer(chip).is_none() {
        match chip_checks::run(tester, &facts.rows, Some((&mut *operator, &layout)), grades) {
            Err(silence @ Finding::NoAnswer(_)) if !chip.settings.external_clock => {
                return Err(narrow_down(silence, tester, &layout, operator, grades)?);
            }
            outcome => outcome?,
        }
    }
    eye_checks::run(tester, facts, &layout, operator, grades)
}

/// The glass tells whether the fault is on the way to the chip, or on the way back.
fn narrow_down(
    silence: Finding,
    tester: &mut Tester,
    layout: &SafeLayout,
    operator: &mut dyn Operator,
    grades: &mut Grades,
) -> Result<Finding, Finding> {
    let chip = tester.chip();
    operator.tell("\nThe chip does not answer. Let go of the key: the glass may tell why.");
    let flashing = Flashing::safest(chip, layout);
    Ok(match flashing.count(tester, operator)? {
        Count::Right => {
            grades.award(Grade::Seen, &[CheckId::TakesFrames, flashing.check]);
            Finding::lit_but_silent(chip)
        }
        Count::NothingLit => Finding::dark(chip),
        Count::StayedLit | Count::Wrong => silence,
    })
}
