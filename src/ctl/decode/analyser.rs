//! Turns a logic analyser's rows of levels into exchanges.

use super::recording::{Exchange, Place, Record, TITLE_ROWS, seconds};
use crate::chip::{ClockIdle, Transaction};
use crate::ctl::separated::{self, SEPARATORS};
use crate::words::quoted;

const HEADINGS: [&[&str]; 4] =
    [&["sce", "ce"], &["scl", "cl", "clk", "sck", "sclk", "clock"], &["sdi", "di", "mosi"], &["sdo", "do", "miso"]];
const MAX_CLOCKS: usize = 4096;

struct Columns {
    time: Option<usize>,
    lines: [usize; 3],
    sdo: Option<usize>,
}

#[derive(Clone, Copy)]
struct Levels {
    sce: bool,
    scl: bool,
    sdi: bool,
    sdo: bool,
}

/// What has been clocked since SCE rose.
struct Open {
    place: Place,
    address: Option<[bool; 8]>,
    clock_idle: ClockIdle,
    sdi: Vec<bool>,
    sdo: Vec<bool>,
}

#[derive(Default)]
struct Bus {
    last: Option<Levels>,
    address: Vec<bool>,
    open: Option<Open>,
}

fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = csv::StringRecord> {
    separated::reader(delimiter).trim(csv::Trim::All).from_reader(text.as_bytes()).into_records().map_while(Result::ok)
}

fn find_columns(row: &csv::StringRecord, given: &[String]) -> Option<Columns> {
    let find = |line: usize| {
        row.iter().position(|heading| match given.get(line) {
            Some(name) => heading.eq_ignore_ascii_case(name.trim()),
            None => HEADINGS[line].iter().any(|name| heading.eq_ignore_ascii_case(name)),
        })
    };
    let time = row.iter().position(|heading| heading.to_lowercase().starts_with("time"));
    Some(Columns { time, lines: [find(0)?, find(1)?, find(2)?], sdo: find(3) })
}

pub fn read<'a>(text: &'a str, given: &[String]) -> Result<impl Iterator<Item = Record> + use<'a>, String> {
    let header = |delimiter| {
        let mut rows = rows(text, delimiter);
        let columns = rows.by_ref().take(TITLE_ROWS).find_map(|row| find_columns(&row, given))?;
        Some((columns, rows))
    };
    let (columns, rows) = SEPARATORS.into_iter().find_map(header).ok_or(
        "it has no row of headings for SCE, SCL and SDI (or CE, CL and DI); \
         name its columns with --columns, in that order",
    )?;
    let mut bus = Bus::default();
    let rows = rows.filter(|row| row.iter().any(|cell| !cell.is_empty())).map(Some).chain([None]);
    Ok(rows.filter_map(move |row| {
        let Some(row) = row else {
            return bus.open.take().map(|open| (open.place, Err("cut: the recording ends while SCE is high".into())));
        };
        let line = row.position().map_or(0, |position| position.line() as usize);
        let place = Place { line, seconds: columns.time.and_then(|column| seconds(row.get(column)?)) };
        match levels(&row, &columns) {
            Ok(levels) => bus.step(levels, place, columns.sdo.is_some()),
            Err(why) => Some((place, Err(why))),
        }
    }))
}

fn levels(row: &csv::StringRecord, columns: &Columns) -> Result<Levels, String> {
    let level = |column: usize| match row.get(column).unwrap_or_default() {
        "0" | "0.0" => Ok(false),
        "1" | "1.0" => Ok(true),
        other => Err(format!("column {} holds {}, not a level; export 0 and 1", column + 1, quoted(other))),
    };
    let [sce, scl, sdi] = columns.lines.map(level);
    Ok(Levels { sce: sce?, scl: scl?, sdi: sdi?, sdo: columns.sdo.map_or(Ok(true), level)? })
}

impl Bus {
    /// Both data lines are sampled as the clock rises.
    fn step(&mut self, now: Levels, place: Place, has_sdo: bool) -> Option<Record> {
        let before = self.last.replace(now).unwrap_or(Levels { sce: false, ..now });
        if now.sce && !before.sce {
            let address = std::mem::take(&mut self.address).try_into().ok();
            let clock_idle = if before.scl { ClockIdle::High } else { ClockIdle::Low };
            self.open = Some(Open { place, address, clock_idle, sdi: Vec::new(), sdo: Vec::new() });
        }
        if now.scl && !before.scl {
            match &mut self.open {
                Some(open) if open.sdi.len() < MAX_CLOCKS => {
                    open.sdi.push(now.sdi);
                    open.sdo.push(now.sdo);
                }
                Some(_) => {}
                None => {
                    self.address.drain(..self.address.len().saturating_sub(7));
                    self.address.push(now.sdi);
                }
            }
        }
        let open = self.open.take_if(|_| !now.sce)?;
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
