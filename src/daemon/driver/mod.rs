//! Runs the engine against the wire, and keeps at it when the wire fails.

mod clock_lines;
mod handover;

use std::rc::Rc;
use std::task::{Context, Poll};
use std::time::Duration;

use self::clock_lines::ClockLines;
use super::health::Health;
use crate::daemon::engine::{Engine, Sample, Sdo};
use crate::model::chip::{ChipId, Transaction};
use crate::platform::hardware::{Board, Fault, Trace, Wire};
use crate::util::time::{Clock, Moment, earliest};

const FIRST_RETRY: Duration = Duration::from_millis(100);
const SLOWEST_RETRY: Duration = Duration::from_secs(2);
/// A wire that has worked this long starts again from the first retry.
const PROVEN: Duration = Duration::from_secs(10);

/// The shortest queue of edges that a kernel has. One that is this full may have lost some.
const SHORTEST_QUEUE: usize = 16;

/// Whose line has woken the loop.
#[derive(Clone, Copy, PartialEq)]
pub enum MovedLine {
    Chip(ChipId),
    Input(usize),
}

/// Since the start.
#[derive(Clone, Copy, Default)]
pub struct Counters {
    pub frames_sent: u64,
    pub key_reads: u64,
    pub faults: u64,
}

/// Whether the devices are open.
enum WireState {
    Up(Wire),
    Down { fault: Fault, retry_at: Moment },
}

impl WireState {
    /// Not open, though nothing has failed.
    fn closed(now: Moment) -> Self {
        Self::Down {
            fault: Fault::new("the devices are not open"),
            retry_at: now,
        }
    }
}

/// An engine, and the board that it drives.
pub struct Driver {
    pub engine: Engine,
    pub counters: Counters,
    board: Rc<dyn Board>,
    clock: Clock,
    wire_state: WireState,
    clock_lines: ClockLines,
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
            wire_state: WireState::closed(now),
            clock_lines: ClockLines::default(),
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

    /// Why the devices are closed, if they are.
    pub fn fault(&self) -> Option<&Fault> {
        if let WireState::Down { fault, .. } = &self.wire_state {
            Some(fault)
        } else {
            None
        }
    }

    /// The worst of what is wrong: the devices, then SDO, then a chattering contact.
    pub fn health(&self) -> Health {
        if let Some(fault) = self.fault() {
            return Health::Hardware(fault.to_string());
        }
        if let Some((chip, fault)) = self.engine.keys().fault() {
            return Health::Keys {
                fault,
                chip: self.engine.panel()[chip].label(),
            };
        }
        match self.engine.keys().chattering_input() {
            Some(input) => Health::Chatter(format!("{} {}", input.noun(), input.name)),
            None => Health::Ok,
        }
    }

    /// Opens the devices, sends every frame, and only then raises INHb.
    pub fn connect(&mut self) -> Result<(), Fault> {
        let wire = Wire::open(&*self.board, self.engine.panel(), None)
            .inspect_err(|fault| self.fail(fault))?;
        self.engine.handle_inhibited();
        self.start_output(wire)
    }

    /// Takes the wire into use, and shows the panel on it.
    fn start_output(&mut self, wire: Wire) -> Result<(), Fault> {
        self.wire_state = WireState::Up(wire);
        let lit = self
            .prepare_chips()
            .and_then(|()| self.send_frames())
            .and_then(|()| self.wire()?.raise_inhb(&*self.board));
        lit.inspect_err(|fault| self.fail(fault))
    }

    fn prepare_chips(&mut self) -> Result<(), Fault> {
        self.clock_lines = ClockLines::Running;
        for chip in self.engine.panel().chip_ids() {
            let frames = self.wire()?.chip_bus(chip).first_frames.clone();
            self.send(chip, &frames)?;
            if let WireState::Up(wire) = &mut self.wire_state {
                wire.start_clock(&*self.board, self.engine.panel(), chip)?;
            }
        }
        Ok(())
    }

    fn wire(&self) -> Result<&Wire, Fault> {
        match &self.wire_state {
            WireState::Up(wire) => Ok(wire),
            WireState::Down { fault, .. } => Err(fault.clone()),
        }
    }

    /// Closing the devices lets the next attempt find them anew, if they have come back under new numbers.
    fn fail(&mut self, fault: &Fault) {
        let now = self.now();
        let proven = self.fault().is_none() && now.since(self.last_fault) > PROVEN;
        self.retry_delay = if proven {
            FIRST_RETRY
        } else {
            (self.retry_delay * 2).min(SLOWEST_RETRY)
        };
        self.last_fault = now;
        self.counters.faults += 1;
        self.wire_state = WireState::Down {
            fault: fault.clone(),
            retry_at: now + self.retry_delay,
        };
        self.engine.roll_back();
        self.engine.lose_chips(now);
    }

    /// Puts the staged requests on the wire, or else takes them back.
    pub fn flush(&mut self) -> Result<(), Fault> {
        if let Some(fault) = self.fault().cloned() {
            self.engine.roll_back();
            return Err(fault);
        }
        self.send_frames().inspect_err(|fault| self.fail(fault))?;
        self.engine.commit();
        Ok(())
    }

    fn send_frames(&mut self) -> Result<(), Fault> {
        self.flushed_at = self.now();
        let is_asleep = self.engine.are_chips_asleep();
        if !is_asleep {
            self.clock_lines = self
                .clock_lines
                .before_waking(self.wire()?, self.engine.panel())?;
        }
        for (chip, frames) in self.engine.frames(self.flushed_at) {
            self.send(chip, &frames)?;
        }
        if is_asleep {
            self.clock_lines =
                self.clock_lines
                    .while_asleep(self.wire()?, self.engine.panel(), self.now())?;
        }
        if self.engine.panel().lamps.is_empty() {
            return Ok(());
        }
        self.wire()?.set_lamps(&self.engine.lamps(self.flushed_at))
    }

    fn send(&mut self, chip: ChipId, frames: &[Transaction]) -> Result<(), Fault> {
        for frame in frames {
            self.wire()?.chip_bus(chip).write(frame)?;
            self.counters.frames_sent += 1;
            self.trace
                .record(self.engine.panel(), chip, frame, &*self.clock);
        }
        Ok(())
    }

    /// Does whatever is due. Faults show in the health.
    pub fn step(&mut self, moved_line: Option<MovedLine>) {
        if matches!(self.wire_state, WireState::Down { retry_at, .. } if retry_at <= self.now()) {
            _ = self.connect();
        }
        let now = self.now();
        if let Err(fault) = self.poll_lines(moved_line, now) {
            self.fail(&fault);
        }
        self.engine.advance(now);
        _ = self.flush();
    }

    fn poll_lines(&mut self, moved_line: Option<MovedLine>, now: Moment) -> Result<(), Fault> {
        let WireState::Up(wire) = &self.wire_state else {
            return Ok(());
        };
        let is_due = |at: Option<Moment>| at.is_some_and(|at| at <= now);
        let mut due = Vec::new();
        for (input, contacts) in self.engine.keys().contacts().iter().enumerate() {
            let has_edge = contacts.listens() && is_due(wire.next_edge(input));
            if moved_line == Some(MovedLine::Input(input))
                || is_due(contacts.next_poll())
                || has_edge
            {
                due.push(MovedLine::Input(input));
            }
        }
        for (chip, scanner) in self.engine.keys().scanners() {
            let has_edge = scanner.listens(now) && is_due(wire.chip_bus(chip).next_fall());
            if moved_line == Some(MovedLine::Chip(chip)) || is_due(scanner.next_poll()) || has_edge
            {
                due.push(MovedLine::Chip(chip));
            }
        }
        for one in due {
            match one {
                MovedLine::Chip(chip) => self.poll_sdo(chip)?,
                MovedLine::Input(input) => self.sample(input)?,
            }
        }
        Ok(())
    }

    /// Hands the edges of a button or a knob to the engine.
    fn sample(&mut self, input: usize) -> Result<(), Fault> {
        let wire = self.wire()?;
        let began = self.now();
        let mut edges = wire.take_edges(input)?;
        let wants_levels =
            self.engine.keys().contacts()[input].wants_levels() || edges.len() >= SHORTEST_QUEUE;
        let levels = wants_levels.then(|| wire.levels(input)).transpose()?;
        if wants_levels {
            // Any edge that the levels show must be in hand too, or it would count out of its turn.
            edges.extend(wire.take_edges(input)?);
        }
        let sample = Sample {
            edges,
            levels,
            began,
        };
        self.engine.handle_lines(input, sample, self.now());
        Ok(())
    }

    /// Trusts the level, not the edge: every write makes edges on a waiting request.
    fn poll_sdo(&mut self, chip: ChipId) -> Result<(), Fault> {
        let panel = Rc::clone(self.engine.panel());
        let Some(keypad) = &panel[chip].keypad else {
            return Ok(());
        };
        let chip_bus = self.wire()?.chip_bus(chip);
        let before = self.now();
        let fell_at = chip_bus.take_fall(self.last_read)?;
        if !chip_bus.sdo_is_low(keypad)? {
            let sdo = fell_at.map_or(Sdo::High, |_| Sdo::Glitch);
            self.engine.handle_sdo(chip, sdo, None, before);
            return Ok(());
        }
        let read = chip_bus.read_keys(keypad)?;
        // The next request counts from the end of the read, however long we were held up.
        self.last_read = self.now();
        self.counters.key_reads += 1;
        self.trace
            .record(&panel, chip, &read.transaction, &*self.clock);
        self.engine
            .handle_sdo(chip, Sdo::Request(read.data), fell_at, self.last_read);
        Ok(())
    }

    fn listening_chips(&self) -> impl Iterator<Item = ChipId> {
        let now = self.now();
        self.engine
            .keys()
            .scanners()
            .filter(move |(_, scanner)| scanner.listens(now))
            .map(|(chip, _)| chip)
    }

    fn listening_inputs(&self) -> impl Iterator<Item = usize> {
        self.engine
            .keys()
            .contacts()
            .iter()
            .enumerate()
            .filter(|(_, contacts)| contacts.listens())
            .map(|(input, _)| input)
    }

    /// When [`Driver::step`] next has something to do.
    pub fn deadline(&self) -> Option<Moment> {
        let wire = match &self.wire_state {
            WireState::Up(wire) => {
                let falls = self
                    .listening_chips()
                    .map(|chip| wire.chip_bus(chip).next_fall());
                let edges = self.listening_inputs().map(|input| wire.next_edge(input));
                earliest(falls.chain(edges).chain([self.clock_lines.deadline()]))
            }
            WireState::Down { retry_at, .. } => Some(*retry_at),
        };
        earliest([
            wire,
            self.engine
                .next_deadline(self.fault().is_none(), self.flushed_at),
        ])
    }

    /// Ready when a line that is listened to has moved.
    pub fn poll_edge(&self, context: &mut Context) -> Poll<MovedLine> {
        let WireState::Up(wire) = &self.wire_state else {
            return Poll::Pending;
        };
        if let Some(chip) = self
            .listening_chips()
            .find(|&chip| wire.chip_bus(chip).poll_fall(context).is_ready())
        {
            return Poll::Ready(MovedLine::Chip(chip));
        }
        let input = self
            .listening_inputs()
            .find(|&input| wire.poll_edge(input, context).is_ready());
        input.map_or(Poll::Pending, |input| Poll::Ready(MovedLine::Input(input)))
    }
}
