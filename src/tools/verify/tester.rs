//! Holds the pins during `verify`, and keeps the rule that protects the glass: a doubtful setting is tried for a
//! moment, and the same call takes it off again.

use std::time::Duration;

use fastrand::Rng;

use super::finding::Finding;
use super::patterns;
use crate::model::chip::{Chip, ChipId, Image, Keypad, Level};
use crate::model::panel::Panel;
use crate::platform::hardware::{Board, Fault, KeyRead, SETTLE_BEFORE_INHB, Trace, Wire};
use crate::tools::cli::prompt::Console;
use crate::util::time::{Moment, monotonic_now};

/// The longest wait for an answer. With the frames before and after it, a setting then lasts under 0.1 s.
pub const LONGEST_WAIT: Duration = Duration::from_millis(80);
/// No further doubtful setting is tried after this much, which keeps all of them under 5 s.
const DOUBTFUL_ALLOWANCE: Duration = Duration::from_millis(4000);
const POLL: Duration = Duration::from_micros(250);
const MARGIN: Duration = Duration::from_millis(4);

/// The passing of time, which a test can replace.
pub trait Timing {
    fn now(&self) -> Moment;
    /// Fails with [`Finding::Interrupted`] once the user has asked to stop.
    fn pause(&self, span: Duration) -> Result<(), Finding>;
}

impl Timing for Console {
    fn now(&self) -> Moment {
        monotonic_now()
    }

    fn pause(&self, span: Duration) -> Result<(), Finding> {
        Ok(self.wait(span)?)
    }
}

/// One chip of a panel, on its wires. Dropping it leaves the chip asleep, with INHb low.
pub struct Tester<'a> {
    /// For the questions whose answer must not be known beforehand.
    pub random: Rng,
    /// Look for requests on MISO, even where there is an `sdo` line.
    pub ignores_sdo_line: bool,
    pub panel: &'a Panel,
    pub id: ChipId,
    board: &'a dyn Board,
    pub timing: &'a dyn Timing,
    wire: Wire,
    trace: Trace,
    doubtful_time: Duration,
    pub has_sent: bool,
    last_read: Moment,
}

impl<'a> Tester<'a> {
    /// Takes the pins, and sends nothing yet.
    pub fn open(
        panel: &'a Panel,
        id: ChipId,
        board: &'a dyn Board,
        timing: &'a dyn Timing,
        trace: Trace,
    ) -> Result<Self, Fault> {
        Ok(Self {
            wire: Wire::open(board, panel, None)?,
            random: Rng::new(),
            ignores_sdo_line: false,
            doubtful_time: Duration::ZERO,
            has_sent: false,
            last_read: timing.now(),
            panel,
            id,
            board,
            timing,
            trace,
        })
    }

    pub fn chip(&self) -> &'a Chip {
        &self.panel[self.id]
    }

    /// Whether a check may be repeated yet again.
    pub fn has_time_for_doubt(&self) -> bool {
        self.doubtful_time < DOUBTFUL_ALLOWANCE
    }

    fn send(&mut self, image: &Image) -> Result<(), Fault> {
        let is_first = !std::mem::replace(&mut self.has_sent, true);
        let chip = self.chip();
        let reset = chip.model.reset().filter(|_| is_first);
        let frames = chip
            .layout
            .encode(image)
            .into_iter()
            .map(|payload| chip.model.write_of(payload));
        for frame in reset.into_iter().chain(frames) {
            self.wire.chip_bus(self.id).write(&frame)?;
            self.trace
                .record(self.panel, self.id, &frame, || self.timing.now());
        }
        Ok(())
    }

    fn apply(&mut self, image: &Image, inhb: Level) -> Result<(), Fault> {
        self.send(image)?;
        self.board.wait(SETTLE_BEFORE_INHB);
        self.wire.chip_bus(self.id).set_inhb(inhb)
    }

    /// Puts the setting in force, until the next one or [`Tester::rest`]. Only for a layout that is known or was read.
    pub fn leave_on(&mut self, setting: &Image) -> Result<(), Fault> {
        self.apply(setting, Level::High)
    }

    pub fn lower_inhb(&self) -> Result<(), Fault> {
        self.wire.chip_bus(self.id).set_inhb(Level::Low)
    }

    pub fn set_lamps(&self, wanted: &[bool]) -> Result<(), Fault> {
        self.wire.set_lamps(wanted)
    }

    /// Lowers INHb first, since that works whatever the layout is.
    pub fn rest(&mut self) -> Result<(), Fault> {
        let lowered = self.lower_inhb();
        let sent = self.send(&patterns::resting(self.chip()));
        let lamps = self.set_lamps(&vec![false; self.panel.lamps.len()]);
        lowered.and(sent).and(lamps)
    }

    /// Rests first, since the clock's pin is an output until the chip has its OC bit.
    pub fn prepare_clock(&mut self) -> Result<(), Fault> {
        self.rest()?;
        self.wire.start_clock(self.board, self.panel, self.id)
    }

    /// Tries a doubtful image until the chip answers or the wait is over, and then rests.
    pub fn try_briefly(
        &mut self,
        keypad: &Keypad,
        image: &Image,
        inhb: Level,
    ) -> Result<Option<KeyRead>, Finding> {
        let answer = self.listen_in_doubt(keypad, image, inhb);
        self.rest()?;
        answer
    }

    /// Like [`Tester::try_briefly`], but it goes back to a proved setting and does not rest.
    pub fn try_between(
        &mut self,
        keypad: &Keypad,
        image: &Image,
        proved: &Image,
    ) -> Result<Option<KeyRead>, Finding> {
        let answer = self.listen_in_doubt(keypad, image, Level::High);
        self.leave_on(proved)?;
        answer
    }

    /// Waits for one answer. The setting stays in force.
    pub fn listen_under(
        &mut self,
        keypad: &Keypad,
        setting: &Image,
    ) -> Result<Option<KeyRead>, Finding> {
        self.listen(keypad, setting, Level::High)
    }

    fn listen_in_doubt(
        &mut self,
        keypad: &Keypad,
        image: &Image,
        inhb: Level,
    ) -> Result<Option<KeyRead>, Finding> {
        let start = self.timing.now();
        let answer = self.listen(keypad, image, inhb);
        self.doubtful_time += self.timing.now().since(start);
        answer
    }

    fn listen(
        &mut self,
        keypad: &Keypad,
        image: &Image,
        inhb: Level,
    ) -> Result<Option<KeyRead>, Finding> {
        self.apply(image, inhb)?;
        let give_up_at = self.timing.now() + longest_wait(keypad);
        // A request from before the write keeps its old data.
        if self.sdo_is_low(keypad)? {
            self.read(keypad)?;
        }
        match self.await_request(keypad, give_up_at)? {
            Some(_) => Ok(Some(self.read(keypad)?)),
            None => Ok(None),
        }
    }

    /// The time from a read to the next request, under an image that the chip has answered under. Then it rests.
    pub fn time_request(
        &mut self,
        keypad: &Keypad,
        image: &Image,
    ) -> Result<Option<Duration>, Finding> {
        let mut period = None;
        if self.listen(keypad, image, Level::High)?.is_some() {
            let requested_at = self.await_request(keypad, self.last_read + longest_wait(keypad))?;
            period = requested_at.map(|at| at.since(self.last_read));
        }
        self.rest()?;
        Ok(period)
    }

    /// Whether SDO is low straight after a read, when no chip can have scanned again.
    pub fn sdo_sticks(&mut self, keypad: &Keypad) -> Result<bool, Fault> {
        if !self.sdo_is_low(keypad)? {
            return Ok(false);
        }
        self.read(keypad)?;
        self.sdo_is_low(keypad)
    }

    fn sdo_is_low(&self, keypad: &Keypad) -> Result<bool, Fault> {
        let chip_bus = self.wire.chip_bus(self.id);
        if self.ignores_sdo_line {
            return chip_bus.miso_is_low(keypad);
        }
        chip_bus.sdo_is_low(keypad)
    }

    /// Gives when SDO fell: by the kernel's stamp where there is an sdo line, and else as seen.
    fn await_request(
        &self,
        keypad: &Keypad,
        give_up_at: Moment,
    ) -> Result<Option<Moment>, Finding> {
        let chip_bus = self.wire.chip_bus(self.id);
        loop {
            // Read before the look, so that a stall cannot make an answer pass for silence.
            let now = self.timing.now();
            if self.sdo_is_low(keypad)? {
                return Ok(Some(chip_bus.take_fall(self.last_read)?.unwrap_or(now)));
            }
            if now >= give_up_at {
                return Ok(None);
            }
            self.timing.pause(POLL)?;
        }
    }

    fn read(&mut self, keypad: &Keypad) -> Result<KeyRead, Fault> {
        let chip_bus = self.wire.chip_bus(self.id);
        let read = chip_bus.read_keys(keypad)?;
        self.last_read = self.timing.now();
        // The data bits made falls too, and could fill the kernel's queue.
        chip_bus.take_fall(self.last_read)?;
        self.trace
            .record(self.panel, self.id, &read.transaction, || self.timing.now());
        Ok(read)
    }
}

fn longest_wait(keypad: &Keypad) -> Duration {
    LONGEST_WAIT.min(keypad.latest_request + MARGIN)
}

impl Drop for Tester<'_> {
    fn drop(&mut self) {
        if !self.has_sent {
            return;
        }
        // If the wires fail, nothing more can be done.
        if self.rest().is_ok()
            && let Some(span) = self.chip().time_to_sleep()
        {
            self.board.wait(span);
            _ = self.wire.chip_bus(self.id).set_clock_line(Level::Low);
        }
    }
}
