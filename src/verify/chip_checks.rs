//! What a chip confirms by its answers, while a key is held.
//!
//! Each check sets a few control bits, and sees whether the chip still asks for key reads, and whether it reports
//! sleep. Those that can be made on a sleeping chip come first.

use std::time::Duration;

use super::finding::Finding;
use super::first_answer::held_key;
use super::patterns;
use super::person::{KeyRequest, Person};
use super::report::{Report, Subject};
use super::tester::{LONGEST_WAIT, Tester};
use crate::chip::{BitName, Chip, Hertz, Image, KeyPosition, KeyScan, KeySet, Keypad};

/// A busy machine or a scan that was under way can spoil one try.
const TRIES: usize = 3;
const TRIES_AT_FINDING_THE_ROW: usize = 10;
const TIMED_REQUESTS: usize = 7;
/// How far the measured clock may be from the configured one, as a share of that.
pub const CLOCK_TOLERANCE: f64 = 0.15;
const SHORTEST_BREAK: Duration = Duration::from_millis(10);
/// About half a minute of listening.
const TRIES_AT_A_FRESH_PRESS: usize = 400;

/// Why the chip cannot confirm anything, if it cannot.
pub fn why_chip_cannot_answer(chip: &Chip) -> Option<String> {
    let Some(keys) = &chip.model.keys else {
        return Some(format!(
            "the {} has no keys, so it cannot answer",
            chip.model.name
        ));
    };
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
    let request = chip.clock?.min_hz.time_for(keys.request_clocks);
    let is_too_slow = request + request / 8 > LONGEST_WAIT;
    is_too_slow.then(|| {
        format!(
            "on this clock an answer takes {} ms, and a doubtful setting may last only 0.1 s; use a faster clock for \
             the check",
            request.as_millis()
        )
    })
}

/// What the chip made of a setting.
#[derive(Clone, Copy, PartialEq)]
enum Reply {
    Awake,
    Asleep,
    Silent,
}

/// The checks, once the chip has reported sleep with one key of its last row held.
struct Checks<'a, 'b> {
    tester: &'b mut Tester<'a>,
    report: &'b mut Report,
    chip: &'a Chip,
    keypad: &'a Keypad,
    keys: &'a KeyScan,
    held: KeyPosition,
    /// The user has been asked to press the key again and again.
    is_pressed_anew: bool,
}

/// Without a person, it takes the key that is held already.
pub fn run(
    tester: &mut Tester,
    mut person: Option<&mut (dyn Person + '_)>,
    report: &mut Report,
) -> Result<(), Finding> {
    let chip = tester.chip();
    let (Some(keypad), Some(keys)) = (&chip.keypad, &chip.model.keys) else {
        return Ok(());
    };
    let held = key_in_last_row(tester, keypad, person.as_deref_mut())?;
    report.confirm(Subject::Wires);
    report.confirm(Subject::TakesFrames);

    let mut checks = Checks {
        tester,
        report,
        chip,
        keypad,
        keys,
        held,
        is_pressed_anew: false,
    };
    checks.scan_bits()?;
    checks.measure_clock()?;
    checks.clock_bit()?;
    checks.sleep_bits(person.as_deref_mut())?;
    checks.running_settings()?;
    match person {
        Some(person) => checks.second_key(person),
        None => Ok(()),
    }
}

/// Only the last row is scanned under every setting.
fn key_in_last_row(
    tester: &mut Tester,
    keypad: &Keypad,
    mut person: Option<&mut (dyn Person + '_)>,
) -> Result<KeyPosition, Finding> {
    let wanted = keypad.matrix.row_from_last(1);
    let mut request = KeyRequest::Hold(wanted);
    let mut tries = 0;
    loop {
        if let Some(person) = &mut person {
            person.use_keys(request)?;
        }
        let held = held_key(tester, keypad)?;
        if wanted.contains(held) {
            return Ok(held);
        }
        tries += 1;
        if person.is_none() || tries == TRIES_AT_FINDING_THE_ROW {
            return Err(Finding::WrongRow { held, wanted });
        }
        request = KeyRequest::HoldInstead { held, wanted };
    }
}

impl Checks<'_, '_> {
    /// Whether one of these keys answers under the image, at the first try.
    fn hears(&mut self, wanted: KeySet, image: &Image) -> Result<bool, Finding> {
        let answer = self.tester.ask(self.keypad, image)?;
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

    fn answers(&mut self, image: &Image) -> Result<bool, Finding> {
        if self.ever(true, self.held.into(), image)? {
            return Ok(true);
        }
        self.require_held(self.held.into())?;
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

    fn scan_bits(&mut self) -> Result<(), Finding> {
        let row_bits = &self.keys.rows.bits;
        for (_, code) in patterns::reserved_row_codes(self.chip, self.keys) {
            if !self.answers(&patterns::asleep_with_row_code(self.chip, self.keys, code))? {
                return Err(Finding::StopsAnswering {
                    sent: row_bits.ones(code),
                    row_bits: row_bits.0.clone(),
                });
            }
        }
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
        self.report.measured_clock = Some(Hertz(hertz as u32));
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
        let (Some(measured), Some(clock)) = (self.report.measured_clock, self.chip.clock) else {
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

    fn sleep_bits(&mut self, person: Option<&mut (dyn Person + '_)>) -> Result<(), Finding> {
        let awake = patterns::awake(self.chip);
        let mut reply = self.wake(&awake)?;
        if reply == Reply::Asleep
            && let Some(person) = person
        {
            self.is_pressed_anew = person.use_keys(KeyRequest::PressAgain)?;
            reply = self.wake(&awake)?;
        }
        self.require_awake(reply, "the fewest bits set")?;

        for (bit, code) in patterns::single_sleep_bits(self.chip) {
            if !self.sleeps(&patterns::with_sleep_code(self.chip, code), &awake)? {
                return Err(Finding::SleepBitOutOfPlace(bit));
            }
        }
        // Only now is it known that the silences above were not the work of a sleep bit in another's place.
        for subject in [
            Subject::ScanBits,
            Subject::ClockBit,
            Subject::SleepBits,
            Subject::KeyFrame,
        ] {
            self.report.confirm(subject);
        }
        self.report.held_key = Some(self.held);
        Ok(())
    }

    fn running_settings(&mut self) -> Result<(), Finding> {
        let reply = self.wake(&patterns::running(self.chip))?;
        self.require_awake(reply, "the settings that will run")?;
        self.report.confirm(Subject::RunningSettings);
        Ok(())
    }

    fn require_awake(&mut self, reply: Reply, settings: &'static str) -> Result<(), Finding> {
        match reply {
            Reply::Awake => Ok(()),
            Reply::Asleep => Err(Finding::StaysAsleep(self.chip.model.sleep.bits.0.clone())),
            Reply::Silent if self.is_pressed_anew => Err(Finding::KeyLetGo),
            Reply::Silent => {
                self.require_held(self.held.into())?;
                Err(Finding::StopsWhenAwake(settings))
            }
        }
    }

    /// A fresh press may come at any time, so then the tries go on for as long as the glass allows.
    fn may_try(&self, tries: usize) -> bool {
        tries < TRIES || (self.is_pressed_anew && self.tester.has_time_for_doubt())
    }

    /// Between doubtful settings. Its length varies, or a steady finger could press in the break every time.
    fn take_break(&self, tries: usize) -> Result<(), Finding> {
        self.tester.pause(SHORTEST_BREAK * (1 + tries % 5) as u32)
    }

    /// Tries an image that should wake the chip.
    fn wake(&mut self, image: &Image) -> Result<Reply, Finding> {
        let mut reply = Reply::Silent;
        let mut tries = 0;
        while self.may_try(tries) {
            match self.tester.ask(self.keypad, image)? {
                Some(answer) if !answer.data.asleep => return Ok(Reply::Awake),
                Some(_) => reply = Reply::Asleep,
                None => {}
            }
            self.take_break(tries)?;
            tries += 1;
        }
        Ok(reply)
    }

    /// Whether an image makes a chip that was awake report sleep. It goes back to `awake` between tries, and does not
    /// rest, so that no other setting can be the one that the chip remembers.
    fn sleeps(&mut self, image: &Image, awake: &Image) -> Result<bool, Finding> {
        self.await_awake(awake)?;
        let mut has_slept = false;
        let mut tries = 0;
        while !has_slept && self.may_try(tries) {
            let answer = self.tester.listen_in_doubt(self.keypad, image)?;
            has_slept = answer.is_some_and(|answer| answer.data.asleep);
            self.tester.apply(awake)?;
            self.take_break(tries)?;
            tries += 1;
        }
        self.tester.rest()?;
        if !has_slept && !self.is_pressed_anew {
            self.require_held(self.held.into())?;
        }
        Ok(has_slept)
    }

    fn await_awake(&mut self, awake: &Image) -> Result<(), Finding> {
        let tries = if self.is_pressed_anew {
            TRIES_AT_A_FRESH_PRESS
        } else {
            TRIES
        };
        for _ in 0..tries {
            if self
                .tester
                .listen(self.keypad, awake)?
                .is_some_and(|answer| !answer.data.asleep)
            {
                return Ok(());
            }
        }
        Err(Finding::KeyLetGo)
    }

    /// A key of the row before the last places the bit that gives up that row.
    fn second_key(&mut self, person: &mut dyn Person) -> Result<(), Finding> {
        let Some(step) = patterns::second_row_step(self.chip, self.keys) else {
            return Ok(());
        };
        let wanted = self.keypad.matrix.row_from_last(2);
        if !person.use_keys(KeyRequest::HoldSecond(wanted))? {
            return Ok(());
        }
        let two_rows = patterns::asleep_with_row_code(self.chip, self.keys, step.two_rows);
        if !self.ever(true, wanted, &two_rows)? {
            return Err(Finding::SecondKeySilent {
                wanted,
                bit: step.bit,
            });
        }
        let one_row = patterns::asleep_with_row_code(self.chip, self.keys, step.one_row);
        if !self.falls_silent(wanted, &one_row)? {
            return Err(Finding::KeepsAnswering(vec![step.bit]));
        }
        self.report.confirm(Subject::SecondRowBit);
        Ok(())
    }
}
