//! Turns a logic analyser's levels into exchanges, and tells what is wrong with lines that give none.

use std::io;

use super::channels::{Channels, ROLES};
use super::recording::{Exchange, Place, Record, Sink};
use crate::chip::{ClockIdle, Transaction};
use crate::words::{list, quoted};

const MAX_CLOCKS: usize = 4096;
/// Enough for many whole exchanges.
const KEPT_CHANGES: usize = 20_000;

/// SCE, SCL, SDI and SDO.
pub type Levels = [bool; 4];

/// What has been clocked since SCE rose.
struct Open {
    place: Place,
    address: Option<[bool; 8]>,
    clock_idle: ClockIdle,
    sdi: Vec<bool>,
    sdo: Vec<bool>,
}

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
        Self { channels, bus: BusState::default(), first_changes: Vec::new(), moved: [false; 4] }
    }

    /// `place` is only worked out if a level has changed.
    pub fn feed(&mut self, levels: Levels, place: impl FnOnce() -> Place, sink: &mut Sink) -> io::Result<()> {
        if self.bus.last == Some(levels) {
            return Ok(());
        }
        for (line, moved) in self.moved.iter_mut().enumerate() {
            *moved |= self.bus.last.is_some_and(|last| last[line] != levels[line]);
        }
        if self.first_changes.len() < KEPT_CHANGES {
            self.first_changes.push(levels);
        }
        self.bus.step(levels, place(), self.channels.0.len() > 3).map_or(Ok(()), sink)
    }

    pub fn finish(&mut self, sink: &mut Sink) -> io::Result<()> {
        let Some(open) = self.bus.open.take() else { return Ok(()) };
        sink((open.place, Err("cut: the recording ends while SCE is high".into())))
    }

    /// For a recording in which nothing decoded. `fits` says whether a chip would take an exchange.
    pub fn diagnosis(&self, fits: impl Fn(&Exchange) -> bool) -> Option<String> {
        let names: Vec<&str> = self.channels.0.iter().map(|(_, name)| name.as_str()).collect();
        let fitting = |order: [usize; 3], inverted: bool| {
            let mut bus = BusState::default();
            let reordered = self
                .first_changes
                .iter()
                .map(|levels| [levels[order[0]] != inverted, levels[order[1]], levels[order[2]], true]);
            let records = reordered.filter_map(|levels| bus.step(levels, Place::default(), false));
            records.filter(|(_, exchange)| exchange.as_ref().is_ok_and(&fits)).count()
        };
        let count = names.len();
        let orders = (0..count.pow(3)).map(|index| [index % count, index / count % count, index / count / count]);
        let orders = orders.filter(|[sce, scl, sdi]| sce != scl && scl != sdi && sce != sdi);
        if let Some((1.., order)) =
            orders.map(|order| (fitting(order, false), order)).max().filter(|(_, order)| *order != [0, 1, 2])
        {
            let whole: Vec<usize> = order.into_iter().chain((0..count).filter(|line| !order.contains(line))).collect();
            let swapped = (0..count)
                .filter(|&role| whole[role] != role)
                .map(|role| ROLES[role])
                .collect::<Vec<_>>()
                .join(" and ");
            let columns = whole.iter().map(|&line| names[line]).collect::<Vec<_>>().join(",");
            return Some(format!("{swapped} look swapped; add --columns '{columns}'"));
        }
        if fitting([0, 1, 2], true) > 0 {
            return Some("SCE looks inverted; record it at the chip's own pin".into());
        }
        let dead = list(
            (0..3).filter(|&line| !self.moved[line]).map(|line| format!("{} ({})", ROLES[line], quoted(names[line]))),
        );
        let advice = "check the probes, or name other channels with --columns";
        (!dead.is_empty()).then(|| format!("these lines look dead, as they never change: {dead}; {advice}"))
    }
}

impl BusState {
    /// Both data lines are sampled as the clock rises.
    fn step(&mut self, now: Levels, place: Place, has_sdo: bool) -> Option<Record> {
        let [sce, scl, sdi, sdo] = now;
        let [last_sce, last_scl, ..] = self.last.replace(now).unwrap_or([false, scl, sdi, sdo]);
        if sce && !last_sce {
            let address = std::mem::take(&mut self.address).try_into().ok();
            let clock_idle = if last_scl { ClockIdle::High } else { ClockIdle::Low };
            self.open = Some(Open { place, address, clock_idle, sdi: Vec::new(), sdo: Vec::new() });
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
        Some((open.place, open.address.map(exchange).ok_or("cut: SCE rose before a whole address".into())))
    }
}
