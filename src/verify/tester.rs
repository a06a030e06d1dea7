//! Holds the pins during `verify`, and keeps the time limits that protect the glass.

use std::time::Duration;

use super::finding::Finding;
use super::patterns;
use crate::chip::{Chip, ChipId, ClockIdle, Image, KeyData, Keypad, Level, Transaction};
use crate::panel::Panel;
use crate::time::Moment;
use crate::wire::{Board, Fault, SETTLE_BEFORE_INHB, Trace, Wire};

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

/// One key read.
pub struct Answer {
    pub bytes: Vec<u8>,
    pub data: KeyData,
}

/// One chip of a panel, on its wires. Dropping it leaves the chip asleep, with INHb low.
pub struct Tester<'a> {
    panel: &'a Panel,
    id: ChipId,
    board: &'a dyn Board,
    timing: &'a dyn Timing,
    wire: Wire,
    trace: Trace,
    doubtful_time: Duration,
    has_sent: bool,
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

    pub fn panel(&self) -> &'a Panel {
        self.panel
    }

    pub fn id(&self) -> ChipId {
        self.id
    }

    pub fn chip(&self) -> &'a Chip {
        &self.panel[self.id]
    }

    pub fn has_sent(&self) -> bool {
        self.has_sent
    }

    /// Whether a check may be repeated yet again.
    pub fn has_time_for_doubt(&self) -> bool {
        self.doubtful_time < DOUBTFUL_ALLOWANCE
    }

    pub fn now(&self) -> Moment {
        self.timing.now()
    }

    pub fn pause(&self, span: Duration) -> Result<(), Finding> {
        self.timing.pause(span)
    }

    fn send(&mut self, image: &Image) -> Result<(), Fault> {
        self.has_sent = true;
        let chip = self.chip();
        for payload in chip.layout.encode(image) {
            let frame = Transaction {
                address: chip.model.write_address,
                payload,
            };
            self.wire.link(self.id).write(&frame)?;
            self.trace
                .record(self.panel, self.id, &frame, || self.timing.now());
        }
        Ok(())
    }

    /// Puts the image in force, until the next one or [`Tester::rest`].
    pub fn apply(&mut self, image: &Image) -> Result<(), Fault> {
        self.send(image)?;
        self.board.wait(SETTLE_BEFORE_INHB);
        self.wire.link(self.id).set_inhb(Level::High)
    }

    pub fn set_lamps(&self, wanted: &[bool]) -> Result<(), Fault> {
        self.wire.set_lamps(wanted)
    }

    /// Lowers INHb first, since that works whatever the layout is.
    pub fn rest(&mut self) -> Result<(), Fault> {
        let lowered = self.wire.link(self.id).set_inhb(Level::Low);
        let sent = self.send(&patterns::resting(self.chip()));
        let lamps = self.set_lamps(&vec![false; self.panel.lamps.len()]);
        lowered.and(sent).and(lamps)
    }

    /// Tries a doubtful image until the chip answers or the wait is over, and then rests.
    pub fn ask(&mut self, keypad: &Keypad, image: &Image) -> Result<Option<Answer>, Finding> {
        let answer = self.listen_in_doubt(keypad, image)?;
        self.rest()?;
        Ok(answer)
    }

    /// The image stays in force, so apply another at once.
    pub fn listen_in_doubt(
        &mut self,
        keypad: &Keypad,
        image: &Image,
    ) -> Result<Option<Answer>, Finding> {
        let start = self.timing.now();
        let answer = self.listen(keypad, image);
        self.doubtful_time += self.timing.now().since(start);
        answer
    }

    /// For an image that the chip has been seen to run under. It stays in force.
    pub fn listen(&mut self, keypad: &Keypad, image: &Image) -> Result<Option<Answer>, Finding> {
        self.apply(image)?;
        let give_up_at = self.timing.now() + longest_wait(keypad);
        // A request from before the write keeps its old data.
        if self.wire.link(self.id).sdo_is_low(keypad)? {
            self.read(keypad)?;
        }
        match self.await_request(keypad, give_up_at)? {
            Some(_) => Ok(Some(self.read(keypad)?)),
            None => Ok(None),
        }
    }

    /// The time from a read to the next request, under an image that the chip has been seen to run under.
    pub fn time_request(
        &mut self,
        keypad: &Keypad,
        image: &Image,
    ) -> Result<Option<Duration>, Finding> {
        let mut period = None;
        if self.listen(keypad, image)?.is_some() {
            let requested_at = self.await_request(keypad, self.last_read + longest_wait(keypad))?;
            period = requested_at.map(|at| at.since(self.last_read));
        }
        self.rest()?;
        Ok(period)
    }

    /// Whether SDO is low straight after a read, when no chip can have scanned again.
    pub fn sdo_sticks(&mut self, keypad: &Keypad) -> Result<bool, Fault> {
        if !self.wire.link(self.id).sdo_is_low(keypad)? {
            return Ok(false);
        }
        self.read(keypad)?;
        self.wire.link(self.id).sdo_is_low(keypad)
    }

    /// Gives when SDO fell: by the kernel's stamp where there is an sdo line, and else as seen.
    fn await_request(
        &self,
        keypad: &Keypad,
        give_up_at: Moment,
    ) -> Result<Option<Moment>, Finding> {
        let link = self.wire.link(self.id);
        loop {
            // Read before the look, so that a stall cannot make an answer pass for silence.
            let now = self.timing.now();
            if link.sdo_is_low(keypad)? {
                return Ok(Some(link.take_fall(self.last_read)?.unwrap_or(now)));
            }
            if now >= give_up_at {
                return Ok(None);
            }
            self.timing.pause(POLL)?;
        }
    }

    fn read(&mut self, keypad: &Keypad) -> Result<Answer, Fault> {
        let link = self.wire.link(self.id);
        let read = link.read_keys(keypad)?;
        self.last_read = self.timing.now();
        // The data bits made falls too, and could fill the kernel's queue.
        link.take_fall(self.last_read)?;
        self.trace
            .record(self.panel, self.id, &read, || self.timing.now());
        Ok(Answer {
            data: keypad.frame.decode(&read.payload, ClockIdle::Low),
            bytes: read.payload,
        })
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
        _ = self.rest();
        // Whoever supplies an external clock may stop it once we are gone.
        if let Some(frame) = self.chip().time_to_sleep() {
            self.board.wait(frame + frame / 10);
        }
    }
}
