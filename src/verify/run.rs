//! The order of the checks.

use super::chip_checks::{self, why_chip_cannot_answer};
use super::eye_checks;
use super::finding::Finding;
use super::person::Person;
use super::report::{Report, Subject};
use super::tester::Tester;

/// Makes the chip's checks and, with a person, the eye's. However it ends, the chip is left asleep with INHb low.
pub fn verify(mut tester: Tester, person: Option<&mut dyn Person>) -> Report {
    let chip = tester.chip();
    let mut report = Report::new(tester.panel(), tester.id());
    report.finding = check(&mut tester, person, &mut report).err();

    let has_obeyed = report.has_confirmed(Subject::SleepBits);
    let is_known_good =
        report.finding.is_none() && !chip.provisional && report.has_confirmed(Subject::NoSegments);
    let has_wire_failed = matches!(report.finding, Some(Finding::Device(_)));
    let surely_sleeps = (has_obeyed || is_known_good) && !has_wire_failed;
    report.must_cut_power = tester.has_sent() && chip.wiring.inhb.is_none() && !surely_sleeps;
    report
}

fn check(
    tester: &mut Tester,
    mut person: Option<&mut (dyn Person + '_)>,
    report: &mut Report,
) -> Result<(), Finding> {
    if why_chip_cannot_answer(tester.chip()).is_none() {
        chip_checks::run(tester, person.as_deref_mut(), report)?;
    }
    match person {
        Some(person) => eye_checks::run(tester, person, report),
        None => Ok(()),
    }
}
