//! What a chip confirms by its answers, while a key is held.
//!
//! Each check sets a few control bits, and sees whether the chip still asks for key reads, and whether it reports
//! sleep. Those that can be made on a sleeping chip come first.

use std::time::Duration;

use super::finding::{Finding, key_range};
use super::first_answer::held_key;
use super::grades::{CheckId, Grade, Grades};
use super::operator::{Operator, Topic, ask_until};
use super::patterns;
use super::tester::{LONGEST_WAIT, Tester};
use crate::model::chip::{
    BitName, Chip, Hertz, Image, KeyPosition, KeyScan, KeySet, Keypad, Level,
};
use crate::tools::cli::prompt::yes_or_no;

/// A busy machine or a scan that was under way can spoil one try.
const TRIES: usize = 3;
const TIMED_REQUESTS: usize = 7;
/// How far the measured clock may be from the configured one, as a share of that.
const CLOCK_TOLERANCE: f64 = 0.15;
const SHORTEST_BREAK: Duration = Duration::from_millis(10);
/// About half a minute of listening.
const TRIES_AT_A_FRESH_PRESS: usize = 400;

/// Why the chip cannot confirm anything, if it cannot.
pub fn why_chip_cannot_answer(chip: &Chip) -> Option<String> {
    if chip.model.keys.is_none() {
        return Some(format!(
            "the {} has no keys, so it cannot answer",
            chip.model.name
        ));
    }
    if chip.settings.key_rows == 0 {
        return Some(
            "the config reserves no key rows; if keys are wired, add key-rows to [[chip]]"
                .to_owned(),
        );
    }
    if !chip.reads_keys {
        return Some(
            "its keys are not read; if keys are wired, add key-rows to [[chip]]".to_owned(),
        );
    }
    why_clock_is_too_slow(chip)
}

/// An answer must come within the time that a doubtful setting may last.
pub fn why_clock_is_too_slow(chip: &Chip) -> Option<String> {
    let request = chip
        .clock?
        .min_hz
        .time_for(chip.model.keys.as_ref()?.request_clocks);
    if request + request / 8 <= LONGEST_WAIT {
        return None;
    }
    Some(format!(
        "on this clock an answer takes {} ms, and a doubtful setting may last only 0.1 s; use a faster clock for \
             the check",
        request.as_millis()
    ))
}

/// What the chip made of a setting.
#[derive(Clone, Copy, PartialEq)]
enum Reply {
    Awake,
    Asleep,
    Silent,
}

/// The checks, once the chip has reported sleep with one key held.
struct Checks<'a, 'b> {
    tester: &'b mut Tester<'a>,
    grades: &'b mut Grades,
    chip: &'a Chip,
    keypad: &'a Keypad,
    keys: &'a KeyScan,
    held: KeyPosition,
    /// The user has been asked to press the key again and again, and meanwhile the chip may stay awake like this.
    awake_between_presses: Option<Image>,
}

/// `named_rows` are the rows that the user has just named. Without an operator, it takes the key that is held already.
pub fn run(
    tester: &mut Tester,
    named_rows: &[u16],
    mut operator: Option<&mut dyn Operator>,
    grades: &mut Grades,
) -> Result<(), Finding> {
    let chip = tester.chip();
    let (Some(keypad), Some(keys)) = (&chip.keypad, &chip.model.keys) else {
        return Ok(());
    };
    if let Some(operator) = &mut operator {
        let advice =
            "\nHold down any one key, press Enter, and keep the key down until the next question.";
        operator.ask_about(Topic::HoldAnyKey, advice)?;
    }
    let held = held_key(tester, keypad)?;
    grades.award(Grade::Chip, &[CheckId::TakesFrames, CheckId::Sdo]);
    let row = u16::from(keypad.matrix.rows - keypad.matrix.rows_needed(held) + 1);
    if !named_rows.is_empty() && !named_rows.contains(&row) {
        return Err(Finding::WrongRow { held, row });
    }

    let mut checks = Checks {
        tester,
        grades,
        chip,
        keypad,
        keys,
        held,
        awake_between_presses: None,
    };
    checks.inhb()?;
    checks.row_codes(held)?;
    checks.scan_off()?;
    checks.measure_clock()?;
    checks.clock_bit()?;
    checks.sleep_bits(&mut operator)?;
    checks.running_settings()?;
    checks.first_row(operator)
}

impl Checks<'_, '_> {
    /// Whether one of these keys answers under the image, at the first try.
    fn hears(&mut self, wanted: KeySet, image: &Image) -> Result<bool, Finding> {
        let answer = self.tester.try_briefly(self.keypad, image, Level::High)?;
        Ok(answer.is_some_and(|answer| !answer.data.keys.within(wanted).is_empty()))
    }

    /// Whether any of a few tries goes as expected.
    fn ever(
        &mut self,
        expects_answer: bool,
        wanted: KeySet,
        image: &Image,
    ) -> Result<bool, Finding> {
        for _ in 0..TRIES {
            if self.hears(wanted, image)? == expects_answer {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn answers(&mut self, wanted: KeySet, image: &Image) -> Result<bool, Finding> {
        if self.ever(true, wanted, image)? {
            return Ok(true);
        }
        self.require_held(wanted)?;
        Ok(false)
    }

    fn falls_silent(&mut self, wanted: KeySet, image: &Image) -> Result<bool, Finding> {
        let is_silent = self.ever(false, wanted, image)?;
        self.require_held(wanted)?;
        Ok(is_silent)
    }

    /// Silence proves something only if the key is still down.
    fn require_held(&mut self, wanted: KeySet) -> Result<(), Finding> {
        if self.ever(true, wanted, &patterns::asleep(self.chip))? {
            Ok(())
        } else {
            Err(Finding::KeyLetGo)
        }
    }

    /// Every limit on DC rests on INHb, so it comes first, and must give silence each time.
    fn inhb(&mut self) -> Result<(), Finding> {
        if self.chip.wiring.inhb.is_none() {
            return Ok(());
        }
        for _ in 0..TRIES {
            let asleep = patterns::asleep(self.chip);
            if self
                .tester
                .try_briefly(self.keypad, &asleep, Level::Low)?
                .is_some()
            {
                return Err(Finding::InhbHasNoEffect);
            }
            self.require_held(self.held.into())?;
        }
        self.grades.award(Grade::Chip, &[CheckId::Inhb]);
        Ok(())
    }

    /// The key must answer under each code that scans its row, and under no other.
    fn row_codes(&mut self, key: KeyPosition) -> Result<(), Finding> {
        let row_bits = &self.keys.rows.bits;
        for (rows, code) in patterns::reserved_row_codes(self.chip, self.keys) {
            let image = patterns::asleep_with_row_code(self.chip, self.keys, code);
            if rows < self.keypad.matrix.rows_needed(key) {
                if !self.falls_silent(key.into(), &image)? {
                    return Err(Finding::KeepsAnswering(row_bits.ones(code)));
                }
            } else if !self.answers(key.into(), &image)? {
                return Err(Finding::StopsAnswering {
                    sent: row_bits.ones(code),
                    row_bits: row_bits.0.clone(),
                });
            }
        }
        Ok(())
    }

    fn scan_off(&mut self) -> Result<(), Finding> {
        let row_bits = &self.keys.rows.bits;
        for code in patterns::scan_off_codes(self.keys) {
            if !self.falls_silent(
                self.held.into(),
                &patterns::only_row_code(self.chip, self.keys, code),
            )? {
                return Err(Finding::KeepsAnswering(row_bits.ones(code)));
            }
        }
        Ok(())
    }

    /// A held key asks again a fixed number of clocks after each read.
    fn measure_clock(&mut self) -> Result<(), Finding> {
        let mut periods = Vec::new();
        for _ in 0..TIMED_REQUESTS {
            periods.extend(
                self.tester
                    .time_request(self.keypad, &patterns::asleep(self.chip))?,
            );
        }
        periods.sort();
        let median = periods.get(periods.len() / 2).ok_or(Finding::KeyLetGo)?;
        let hertz = f64::from(self.keys.request_clocks) / median.as_secs_f64();
        self.grades.measured_clock = Some(Hertz(hertz as u32));
        Ok(())
    }

    fn clock_bit(&mut self) -> Result<(), Finding> {
        let Some(input) = &self.chip.model.external_clock else {
            return Ok(());
        };
        if self.chip.settings.external_clock {
            return self.external_clock(input.bit);
        }
        let mut image = patterns::asleep(self.chip);
        image.control.insert(input.bit);
        if !self.falls_silent(self.held.into(), &image)? {
            return Err(Finding::KeepsAnswering(vec![input.bit]));
        }
        Ok(())
    }

    /// The bit must stay set, since the pin would otherwise drive against the clock. So only the rate can tell.
    fn external_clock(&mut self, bit: BitName) -> Result<(), Finding> {
        let (Some(measured), Some(clock)) = (self.grades.measured_clock, self.chip.clock) else {
            return Ok(());
        };
        let configured = clock.typical_hz;
        if (f64::from(measured.0) / f64::from(configured.0) - 1.0).abs() > CLOCK_TOLERANCE {
            return Err(Finding::OtherClock {
                measured,
                configured,
                bit,
            });
        }
        Ok(())
    }

    fn sleep_bits(&mut self, operator: &mut Option<&mut dyn Operator>) -> Result<(), Finding> {
        let awake = patterns::awake(self.chip);
        let mut reply = self.wake(&awake)?;
        if reply == Reply::Asleep
            && let Some(operator) = operator
        {
            let advice = "\nThe chip still reports sleep. It may keep the mode that it was in when the key went down. \
                          Press Enter, and then press the key about twice a second until the next question.";
            operator.ask_about(Topic::PressAgain, advice)?;
            self.awake_between_presses = Some(awake.clone());
            reply = self.wake(&awake)?;
        }
        self.require_awake(reply, "the fewest bits set")?;

        let mut placed = 0;
        for (bit, code, rows_awake) in patterns::single_sleep_bits(self.chip) {
            if rows_awake < self.keypad.matrix.rows_needed(self.held) {
                continue;
            }
            if !self.sleeps(&patterns::with_sleep_code(self.chip, code))? {
                return Err(Finding::SleepBitOutOfPlace(bit));
            }
            placed += 1;
        }
        self.award_bits(placed == self.chip.model.sleep.bits.0.len());
        Ok(())
    }

    /// Only now is it known that the silences before were not the work of a sleep bit in another's place.
    fn award_bits(&mut self, has_placed_each_sleep_bit: bool) {
        let mut checks = vec![CheckId::Sleeps, CheckId::KeyFrame];
        if has_placed_each_sleep_bit {
            checks.push(CheckId::SleepBits);
        }
        // Any one scan bit may silence a key of another row.
        let is_in_last_row = self.keypad.matrix.rows_needed(self.held) == 1;
        if is_in_last_row && !patterns::scan_off_bits(self.keys).is_empty() {
            checks.push(CheckId::ScanBits);
        }
        let look_alikes = patterns::bits_like_the_clock_bit(self.chip, self.keys, self.held);
        let has_bit = self.chip.model.external_clock.is_some();
        if has_bit && look_alikes.is_empty() && !passes_for_own_oscillator(self.chip) {
            checks.push(CheckId::ClockBit);
        }
        self.grades.award(Grade::Chip, &checks);
        self.grades.held_key = Some(self.held);
    }

    fn running_settings(&mut self) -> Result<(), Finding> {
        let reply = self.wake(&patterns::running(self.chip))?;
        self.require_awake(reply, "the settings that will run")?;
        self.grades.award(Grade::Chip, &[CheckId::RunningSettings]);
        Ok(())
    }

    fn require_awake(&mut self, reply: Reply, settings: &'static str) -> Result<(), Finding> {
        match reply {
            Reply::Awake => Ok(()),
            Reply::Asleep => Err(Finding::StaysAsleep(self.chip.model.sleep.bits.0.clone())),
            Reply::Silent if self.awake_between_presses.is_some() => Err(Finding::KeyLetGo),
            Reply::Silent => {
                self.require_held(self.held.into())?;
                Err(Finding::StopsWhenAwake(settings))
            }
        }
    }

    /// A fresh press may come at any time, so then the tries go on for as long as the glass allows.
    fn may_try(&self, tries: usize) -> bool {
        tries < TRIES || (self.awake_between_presses.is_some() && self.tester.has_time_for_doubt())
    }

    /// Between doubtful settings. Its length varies, or a steady finger could press in the break every time.
    fn take_break(&self, tries: usize) -> Result<(), Finding> {
        self.tester
            .timing
            .pause(SHORTEST_BREAK * (1 + tries % 5) as u32)
    }

    /// Tries an image that should wake the chip.
    fn wake(&mut self, image: &Image) -> Result<Reply, Finding> {
        let mut reply = Reply::Silent;
        let mut tries = 0;
        while self.may_try(tries) {
            match self.tester.try_briefly(self.keypad, image, Level::High)? {
                Some(answer) if !answer.data.asleep => return Ok(Reply::Awake),
                Some(_) => reply = Reply::Asleep,
                None => {}
            }
            self.take_break(tries)?;
            tries += 1;
        }
        Ok(reply)
    }

    /// Whether an image makes a chip that was awake report sleep.
    fn sleeps(&mut self, image: &Image) -> Result<bool, Finding> {
        if let Some(awake) = self.awake_between_presses.take() {
            let has_slept = self.sleeps_at_a_fresh_press(image, &awake);
            self.awake_between_presses = Some(awake);
            self.tester.rest()?;
            return has_slept;
        }
        for _ in 0..TRIES {
            let answer = self.tester.try_briefly(self.keypad, image, Level::High)?;
            if answer.is_some_and(|answer| answer.data.asleep) {
                return Ok(true);
            }
        }
        self.require_held(self.held.into())?;
        Ok(false)
    }

    /// It does not rest between tries, so that no other setting can be the one that the chip remembers.
    fn sleeps_at_a_fresh_press(&mut self, image: &Image, awake: &Image) -> Result<bool, Finding> {
        self.await_awake(awake)?;
        let mut tries = 0;
        while tries < TRIES || self.tester.has_time_for_doubt() {
            let answer = self.tester.try_between(self.keypad, image, awake)?;
            if answer.is_some_and(|answer| answer.data.asleep) {
                return Ok(true);
            }
            self.take_break(tries)?;
            tries += 1;
        }
        Ok(false)
    }

    fn await_awake(&mut self, awake: &Image) -> Result<(), Finding> {
        for _ in 0..TRIES_AT_A_FRESH_PRESS {
            let answer = self.tester.listen_under(self.keypad, awake)?;
            if answer.is_some_and(|answer| !answer.data.asleep) {
                return Ok(());
            }
        }
        Err(Finding::KeyLetGo)
    }

    /// A key that no fewer rows would scan shows that the first of them has no glass.
    fn first_row(&mut self, operator: Option<&mut dyn Operator>) -> Result<(), Finding> {
        let matrix = self.keypad.matrix;
        let rows = self.chip.settings.key_rows;
        let fewer = self.keys.rows.values().filter(|&count| count < rows).max();
        let wanted = matrix
            .keys_in_last_rows(rows)
            .without(matrix.keys_in_last_rows(fewer.unwrap_or(0)));
        let row = u16::from(matrix.rows - rows + 1);
        if !wanted.contains(self.held) {
            let Some(operator) = operator else {
                return Ok(());
            };
            let question = format!(
                "\nLet go, and hold down a key from row KS{row} on: one of {}. Are you holding one? [Y/n]",
                key_range(wanted)
            );
            let is_held =
                ask_until(operator, Topic::HoldOneOf(wanted), &question, yes_or_no)? != Some(false);
            if !is_held || !self.ever(true, wanted, &patterns::asleep(self.chip))? {
                return Err(Finding::FirstRowSilent(row));
            }
            let second_key = held_key(self.tester, self.keypad)?;
            self.row_codes(second_key)?;
        }
        self.grades.award(Grade::Chip, &[CheckId::KeyRows]);
        Ok(())
    }
}

/// Whether an external clock is too near to the range of the chip's own oscillator to be told from it.
fn passes_for_own_oscillator(chip: &Chip) -> bool {
    let (Some(own), Some(external)) = (chip.model.oscillator, chip.clock) else {
        return true;
    };
    let external = f64::from(external.typical_hz.0);
    let slowest = external * (1.0 - CLOCK_TOLERANCE);
    let fastest = external * (1.0 + CLOCK_TOLERANCE);
    chip.settings.external_clock
        && slowest <= f64::from(own.max_hz.0)
        && f64::from(own.min_hz.0) <= fastest
}
