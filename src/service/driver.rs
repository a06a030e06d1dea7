//! Runs the engine against the wire, and keeps at it when the wire fails.

use std::rc::Rc;
use std::task::{Context, Poll};
use std::time::Duration;

use super::health::Health;
use super::trace::Trace;
use crate::chip::{ChipId, ClockIdle, Transaction};
use crate::engine::{Engine, Sdo};
use crate::hal::{Board, Clock, Fault};
use crate::moment::{Moment, earliest};
use crate::panel::Panel;
use crate::wire::Wire;

const FIRST_RETRY: Duration = Duration::from_millis(100);
const SLOWEST_RETRY: Duration = Duration::from_secs(2);
/// A wire that has worked this long starts again from the first retry.
const PROVEN: Duration = Duration::from_secs(10);

#[derive(Clone, Copy, Default)]
pub struct Counters {
    pub frames_sent: u64,
    pub key_reads: u64,
    pub faults: u64,
}

enum Link {
    Up(Wire),
    Down { fault: Fault, retry_at: Moment },
}

pub struct Driver {
    pub engine: Engine,
    pub counters: Counters,
    board: Rc<dyn Board>,
    clock: Clock,
    link: Link,
    retry_delay: Duration,
    last_fault: Moment,
    /// When the chips were last brought up to date. Deadlines count from here, so that none is skipped.
    flushed_at: Moment,
    /// Edges before this were made by our own last read.
    last_read: Moment,
    trace: Trace,
}

impl Driver {
    /// Touches no device until [`Driver::connect`].
    pub fn new(engine: Engine, board: Rc<dyn Board>, clock: Clock, trace: Trace) -> Self {
        let now = clock();
        Self {
            link: Link::Down { fault: Fault("the devices are not open".into()), retry_at: now },
            counters: Counters::default(),
            retry_delay: FIRST_RETRY,
            last_fault: Moment::default(),
            flushed_at: now,
            last_read: now,
            engine,
            board,
            clock,
            trace,
        }
    }

    pub fn now(&self) -> Moment {
        (self.clock)()
    }

    pub fn fault(&self) -> Option<&Fault> {
        if let Link::Down { fault, .. } = &self.link { Some(fault) } else { None }
    }

    pub fn health(&self) -> Health {
        let keys = || {
            self.engine.key_fault().map(|(chip, fault)| Health::Keys { fault, chip: self.engine.panel()[chip].label() })
        };
        self.fault().map(|fault| Health::Hardware(fault.to_string())).or_else(keys).unwrap_or(Health::Ok)
    }

    /// Opens the devices, sends every frame, and only then raises INHb.
    pub fn connect(&mut self) -> Result<(), Fault> {
        let lit = Wire::open(&*self.board, &self.engine.panel().chips, None).and_then(|wire| self.light(wire));
        lit.inspect_err(|fault| self.fail(fault))
    }

    fn light(&mut self, wire: Wire) -> Result<(), Fault> {
        self.link = Link::Up(wire);
        self.send_frames()?;
        self.wire()?.reveal(&*self.board)
    }

    fn wire(&self) -> Result<&Wire, Fault> {
        match &self.link {
            Link::Up(wire) => Ok(wire),
            Link::Down { fault, .. } => Err(fault.clone()),
        }
    }

    /// Closing the devices lets the next attempt find them anew, if they have come back under new numbers.
    fn fail(&mut self, fault: &Fault) {
        let now = self.now();
        let proven = self.fault().is_none() && now.since(self.last_fault) > PROVEN;
        self.retry_delay = if proven { FIRST_RETRY } else { (self.retry_delay * 2).min(SLOWEST_RETRY) };
        self.last_fault = now;
        self.counters.faults += 1;
        self.link = Link::Down { fault: fault.clone(), retry_at: now + self.retry_delay };
        self.engine.roll_back();
        self.engine.lose_chips(now);
    }

    /// Puts the staged requests on the wire, or else takes them back.
    pub fn flush(&mut self) -> Result<(), Fault> {
        if let Some(fault) = self.fault().cloned() {
            self.engine.roll_back();
            return Err(fault);
        }
        self.send_frames().inspect(|()| self.engine.commit()).inspect_err(|fault| self.fail(fault))
    }

    fn send_frames(&mut self) -> Result<(), Fault> {
        self.flushed_at = self.now();
        let frames = self.engine.frames(self.flushed_at);
        frames.iter().try_for_each(|(chip, frames)| frames.iter().try_for_each(|frame| self.send(*chip, frame)))
    }

    fn send(&mut self, chip: ChipId, frame: &Transaction) -> Result<(), Fault> {
        self.wire()?.write(chip, frame)?;
        self.counters.frames_sent += 1;
        self.trace.record(self.engine.panel(), chip, frame, &*self.clock);
        Ok(())
    }

    /// Does whatever is due. `edge` is a chip whose `sdo` line has woken the loop. Faults show in the health.
    pub fn step(&mut self, edge: Option<ChipId>) {
        if matches!(self.link, Link::Down { retry_at, .. } if retry_at <= self.now()) {
            _ = self.connect();
        }
        let now = self.now();
        if let Ok(wire) = self.wire() {
            let fell =
                |chip| self.engine.listens_for_edges(chip, now) && wire.next_fall(chip).is_some_and(|at| at <= now);
            let due = self
                .engine
                .scanning_chips()
                .filter(|&chip| edge == Some(chip) || self.engine.look_is_due(chip, now) || fell(chip));
            if let Err(fault) = due.collect::<Vec<_>>().into_iter().try_for_each(|chip| self.look(chip)) {
                self.fail(&fault);
            }
        }
        self.engine.advance(now);
        _ = self.flush();
    }

    /// Trusts the level, not the edge: every write makes edges on a waiting request.
    fn look(&mut self, chip: ChipId) -> Result<(), Fault> {
        let panel = Rc::clone(self.engine.panel());
        let Some(keypad) = &panel[chip].keypad else { return Ok(()) };
        let (wire, before) = (self.wire()?, self.now());
        let fell_at = wire.take_fall(chip, self.last_read)?;
        if !wire.sdo_is_low(chip, keypad)? {
            self.engine.saw_sdo(chip, if fell_at.is_some() { Sdo::Glitch } else { Sdo::High }, None, before);
            return Ok(());
        }
        let read = wire.read_keys(chip, keypad)?;
        // The next request counts from the end of the read, however long we were held up.
        self.last_read = self.now();
        self.counters.key_reads += 1;
        self.trace.record(&panel, chip, &read, &*self.clock);
        let data = keypad.frame.decode(&read.payload, ClockIdle::Low);
        self.engine.saw_sdo(chip, Sdo::Request(data), fell_at, self.last_read);
        Ok(())
    }

    fn listening_chips(&self) -> impl Iterator<Item = ChipId> {
        let now = self.now();
        self.engine.scanning_chips().filter(move |&chip| self.engine.listens_for_edges(chip, now))
    }

    pub fn deadline(&self) -> Option<Moment> {
        let wire = match &self.link {
            Link::Up(wire) => earliest(self.listening_chips().map(|chip| wire.next_fall(chip))),
            Link::Down { retry_at, .. } => Some(*retry_at),
        };
        earliest([wire, self.engine.next_deadline(self.fault().is_none(), self.flushed_at)])
    }

    pub fn poll_edge(&self, context: &mut Context) -> Poll<ChipId> {
        let Link::Up(wire) = &self.link else { return Poll::Pending };
        self.listening_chips().find(|&chip| wire.poll_fall(chip, context).is_ready()).map_or(Poll::Pending, Poll::Ready)
    }

    /// Lines that both panels use are never let go. If a new one cannot be opened, nothing changes.
    pub fn reconfigure(&mut self, panel: Rc<Panel>) -> Result<(), Fault> {
        let wire = Wire::open(&*self.board, &panel.chips, self.wire().ok())?;
        let old = Rc::clone(self.engine.panel());
        let stays = |id: ChipId| {
            let (wiring, address) = (&old[id].wiring, old[id].model.write_address);
            panel
                .chips
                .iter()
                .any(|new| (&new.wiring.spi, &new.wiring.sce) == (&wiring.spi, &wiring.sce) && new.answers_to(address))
        };
        for id in old.chip_ids().filter(|&id| !stays(id)) {
            // A chip that is dropped may well be dropped because it no longer works.
            _ = old[id].dark_frames().iter().try_for_each(|frame| self.send(id, frame));
        }
        self.wire().into_iter().for_each(|old| old.inhibit(Some(&wire)));
        self.engine.reconfigure(panel, self.now());
        _ = self.light(wire).inspect_err(|fault| self.fail(fault));
        Ok(())
    }

    /// Leaves the stop screen, or a dark panel.
    pub fn stop(&mut self) {
        self.engine.shut_down(self.now());
        let sent = if self.fault().is_some() { self.connect() } else { self.send_frames() };
        if sent.is_err() || self.engine.panel().stop.is_empty() {
            self.wire().into_iter().for_each(|wire| wire.inhibit(None));
        }
    }
}
