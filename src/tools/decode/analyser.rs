//! Turns a logic analyser's levels into exchanges, and tells what is wrong with lines that give none.

use std::io;

use super::channels::{Channels, ROLES, SDO};
use super::error::BadRecord;
use super::recording::{Exchange, Place, Record, Sink};
use crate::model::chip::{ClockIdle, Transaction};
use crate::util::{list, quoted};

const MAX_CLOCKS: usize = 4096;
/// Enough for many whole exchanges.
const KEPT_CHANGES: usize = 20_000;

/// SCE, SCL, SDI and SDO.
pub type Levels = [bool; 4];

/// The lines in the order that their names give.
const AS_NAMED: [usize; 3] = [0, 1, 2];

/// How SCE may have been recorded.
#[derive(Clone, Copy, PartialEq)]
enum Polarity {
    Plain,
    Inverted,
}

/// What has been clocked since SCE rose.
struct Open {
    place: Place,
    address: Option<[bool; 8]>,
    clock_idle: ClockIdle,
    sdi: Vec<bool>,
    sdo: Vec<bool>,
}

/// The levels last seen, and what has been clocked since.
#[derive(Default)]
struct BusState {
    last: Option<Levels>,
    address: Vec<bool>,
    open: Option<Open>,
}

/// Follows the levels of a recording's lines.
pub struct Analyser {
    pub channels: Channels,
    bus: BusState,
    first_changes: Vec<Levels>,
    moved: [bool; 4],
}

impl Analyser {
    pub fn new(channels: Channels) -> Self {
        Self {
            channels,
            bus: BusState::default(),
            first_changes: Vec::new(),
            moved: [false; 4],
        }
    }

    /// `place` is only worked out if a level has changed.
    pub fn feed(
        &mut self,
        levels: Levels,
        place: impl FnOnce() -> Place,
        sink: &mut Sink,
    ) -> io::Result<()> {
        if self.bus.last == Some(levels) {
            return Ok(());
        }
        for (line, moved) in self.moved.iter_mut().enumerate() {
            *moved |= self.bus.last.is_some_and(|last| last[line] != levels[line]);
        }
        if self.first_changes.len() < KEPT_CHANGES {
            self.first_changes.push(levels);
        }
        let has_sdo = self.channels.0.len() > SDO;
        self.bus.step(levels, place(), has_sdo).map_or(Ok(()), sink)
    }

    /// Reports an exchange that the recording ends in the middle of.
    pub fn finish(&mut self, sink: &mut Sink) -> io::Result<()> {
        let Some(open) = self.bus.open.take() else {
            return Ok(());
        };
        sink((open.place, Err(BadRecord::EndsEarly)))
    }

    /// For a recording in which nothing decoded. `fits` says whether a chip would take an exchange.
    pub fn diagnosis(&self, fits: impl Fn(&Exchange) -> bool) -> Option<String> {
        if let Some(advice) = self.swapped_lines(&fits) {
            return Some(advice);
        }
        if self.count_fitting(AS_NAMED, Polarity::Inverted, &fits) > 0 {
            return Some("SCE looks inverted; record it at the chip's own pin".into());
        }
        let still = AS_NAMED.into_iter().filter(|&line| !self.moved[line]);
        let dead =
            list(still.map(|line| format!("{} ({})", ROLES[line], quoted(self.name_of(line)))));
        let advice = "check the probes, or name other channels with --columns";
        (!dead.is_empty())
            .then(|| format!("these lines look dead, as they never change: {dead}; {advice}"))
    }

    fn name_of(&self, line: usize) -> &str {
        &self.channels.0[line].1
    }

    /// Tries every other order of the lines, and names the one that decodes best.
    fn swapped_lines(&self, fits: impl Fn(&Exchange) -> bool) -> Option<String> {
        let count = self.channels.0.len();
        let triples = (0..count.pow(3))
            .map(|index| [index % count, index / count % count, index / count / count]);
        let orders = triples.filter(|[sce, scl, sdi]| sce != scl && scl != sdi && sce != sdi);
        let (fitting, best) = orders
            .map(|order| (self.count_fitting(order, Polarity::Plain, &fits), order))
            .max()?;
        if fitting == 0 || best == AS_NAMED {
            return None;
        }
        let mut lines = best.to_vec();
        lines.extend((0..count).filter(|line| !best.contains(line)));
        let swapped: Vec<&str> = (0..count)
            .filter(|&role| lines[role] != role)
            .map(|role| ROLES[role])
            .collect();
        let columns: Vec<&str> = lines.iter().map(|&line| self.name_of(line)).collect();
        Some(format!(
            "{} look swapped; add --columns '{}'",
            swapped.join(" and "),
            columns.join(",")
        ))
    }

    /// Plays the start of the recording again, with these lines as SCE, SCL and SDI.
    fn count_fitting(
        &self,
        [sce, scl, sdi]: [usize; 3],
        polarity: Polarity,
        fits: impl Fn(&Exchange) -> bool,
    ) -> usize {
        let mut bus = BusState::default();
        let mut count = 0;
        for levels in &self.first_changes {
            let enable = levels[sce] != (polarity == Polarity::Inverted);
            if let Some((_, Ok(exchange))) = bus.step(
                [enable, levels[scl], levels[sdi], true],
                Place::default(),
                false,
            ) {
                count += usize::from(fits(&exchange));
            }
        }
        count
    }
}

impl BusState {
    /// Both data lines are sampled as the clock rises.
    fn step(&mut self, now: Levels, place: Place, has_sdo: bool) -> Option<Record> {
        let [sce, scl, sdi, sdo] = now;
        let [last_sce, last_scl, ..] = self.last.replace(now).unwrap_or([false, scl, sdi, sdo]);
        if sce && !last_sce {
            let address = std::mem::take(&mut self.address).try_into().ok();
            let clock_idle = if last_scl {
                ClockIdle::High
            } else {
                ClockIdle::Low
            };
            self.open = Some(Open {
                place,
                address,
                clock_idle,
                sdi: Vec::new(),
                sdo: Vec::new(),
            });
        }
        if scl && !last_scl {
            match &mut self.open {
                Some(open) if open.sdi.len() < MAX_CLOCKS => {
                    open.sdi.push(sdi);
                    open.sdo.push(sdo);
                }
                Some(_) => {}
                None => {
                    self.address.drain(..self.address.len().saturating_sub(7));
                    self.address.push(sdi);
                }
            }
        }
        let open = self.open.take_if(|_| !sce)?;
        let exchange = |address| Exchange {
            sent: Transaction::from_bits(address, &open.sdi),
            answer: has_sdo.then(|| Transaction::from_bits(address, &open.sdo).payload),
            clocks: open.sdi.len(),
            clock_idle: Some(open.clock_idle),
            chip: None,
        };
        Some((
            open.place,
            open.address.map(exchange).ok_or(BadRecord::ShortAddress),
        ))
    }
}
