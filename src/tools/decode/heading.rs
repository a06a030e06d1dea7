//! Works out what the top of an analyser's CSV says: its separator, its channels and its clock.

use std::collections::BTreeSet;

use super::recording::seconds;
use super::sigrok::sample_rate;
use crate::platform::files::separated::{self, SEPARATORS};

const TIME_UNITS: [(&[&str], f64); 5] = [
    (&["s", "sec", "seconds"], 1.0),
    (&["ms", "milliseconds"], 1e-3),
    (&["us", "µs", "μs", "microseconds"], 1e-6),
    (&["ns", "nanoseconds"], 1e-9),
    (&["ps", "picoseconds"], 1e-12),
];

/// What the lines above the first row of levels say.
pub struct Heading {
    /// How many lines those are.
    pub lines: usize,
    pub separator: u8,
    pub names: Vec<String>,
    pub time_column: Option<usize>,
    unit: Option<Unit>,
    pub rate: Option<f64>,
}

/// What a time is written in, with the seconds in one of it.
#[derive(Clone, Copy)]
enum Unit {
    Named(f64),
    /// sigrok's, which are whole numbers.
    Ticks(f64),
}

/// The comments above the table.
struct Notes(Vec<String>);

/// Splits one line of CSV.
pub fn cells(line: &[u8], separator: u8) -> Vec<String> {
    let record = separated::reader(separator)
        .from_reader(line)
        .into_byte_records()
        .next()
        .and_then(Result::ok);
    record
        .iter()
        .flatten()
        .map(|cell| {
            String::from_utf8_lossy(cell)
                .trim()
                .trim_matches('"')
                .to_owned()
        })
        .collect()
}

pub fn level(cell: &[u8]) -> Option<bool> {
    match cell.trim_ascii() {
        b"0" | b"0.0" => Some(false),
        b"1" | b"1.0" => Some(true),
        _ => None,
    }
}

/// Whether the line is one of sigrok's comments.
pub fn is_note(line: &[u8]) -> bool {
    let line = line.strip_prefix(b"\"").unwrap_or(line);
    line.starts_with(b"; ") || line.starts_with(b"META ")
}

fn is_row_of_levels(line: &[u8], separator: u8) -> bool {
    let levels = cells(line, separator)
        .iter()
        .filter(|cell| level(cell.as_bytes()).is_some())
        .count();
    levels >= 3 && !is_note(line) && !line.starts_with(b"#")
}

/// The last line that names three things, or else the last with three cells, such as sigrok's `logic,logic,logic`.
fn column_names(above: &[Vec<u8>], separator: u8) -> Vec<String> {
    let rows = || {
        above
            .iter()
            .rev()
            .filter(|line| !is_note(line))
            .map(|line| cells(line, separator))
    };
    let filled = |row: &[String]| {
        row.iter()
            .filter(|name| !name.is_empty())
            .cloned()
            .collect::<Vec<_>>()
    };
    let distinct = rows().find(|row| BTreeSet::from_iter(filled(row)).len() >= 3);
    distinct
        .or_else(|| rows().find(|row| filled(row).len() >= 3))
        .unwrap_or_default()
}

fn named_unit(name: &str) -> Option<f64> {
    let name = name.to_lowercase();
    let is_said = |units: &[&str]| {
        name.split(|c: char| !c.is_alphabetic())
            .any(|word| units.contains(&word))
    };
    TIME_UNITS
        .iter()
        .find(|(units, _)| is_said(units))
        .map(|(_, unit)| *unit)
}

impl Notes {
    /// A spreadsheet has split each at its commas, and may have quoted and padded the pieces.
    fn new(above: &[Vec<u8>], separator: u8) -> Self {
        let whole = |line: &Vec<u8>| {
            cells(line, separator)
                .join(",")
                .trim_matches([',', ';', '#', ' '])
                .to_owned()
        };
        Self(above.iter().map(whole).collect())
    }

    fn value(&self, label: &str) -> Option<&str> {
        let mut pairs = self.0.iter().filter_map(|note| note.split_once(':'));
        pairs
            .find(|(key, _)| key.to_lowercase().replace(' ', "").contains(label))
            .map(|(_, value)| value)
    }

    /// sigrok counts in the first unit of 1000ⁿ that is fine enough, and version 0.5 rounds each sample down to it.
    fn sigrok_tick(&self, rate: f64) -> Option<f64> {
        let maker = self.0.iter().find(|note| note.contains("libsigrok"))?;
        let units = (0..=5)
            .map(|power| 1000_f64.powi(power))
            .find(|&units| units >= rate)
            .unwrap_or(rate);
        Some(if maker.contains("libsigrok 0.5") {
            1.0 / (units / rate).floor() / rate
        } else {
            1.0 / units
        })
    }
}

impl Heading {
    /// `None` if no line near the top is a row of levels.
    pub fn find(top: &[Vec<u8>]) -> Option<Self> {
        let separator_of = |line: &[u8]| {
            SEPARATORS
                .into_iter()
                .rev()
                .find(|&one| is_row_of_levels(line, one))
        };
        let (lines, separator) = top
            .iter()
            .enumerate()
            .find_map(|(index, line)| Some((index, separator_of(line)?)))?;
        let (above, rows) = top.split_at(lines);
        let notes = Notes::new(above, separator);
        let width = cells(&rows[0], separator)
            .iter()
            .rposition(|cell| !cell.is_empty())?
            + 1;

        let mut names = column_names(above, separator);
        let is_time =
            |name: &String| name.to_lowercase().starts_with("time") || name.ends_with("seconds");
        let mut time_column = names.iter().position(is_time);
        let named = time_column.and_then(|column| named_unit(&names[column]));
        let lacks_names = names.is_empty() || names.iter().any(|name| name == "logic");
        if lacks_names && let Some(listed) = notes.value("channels") {
            names = listed
                .split(',')
                .map(|name| name.trim().to_owned())
                .collect();
            if names.len() + 1 == width {
                names.insert(0, String::new());
                time_column = time_column.or(Some(0));
            }
        }
        if names.is_empty() {
            names = (1..=width).map(|column| column.to_string()).collect();
        }

        let rate = notes.value("samplerate").and_then(sample_rate);
        let is_in_seconds = named == Some(1.0);
        let tick = if is_in_seconds {
            None
        } else {
            rate.and_then(|rate| notes.sigrok_tick(rate))
        };
        // Whole numbers with no unit could be anything, and are not taken for seconds.
        let has_fraction = |row: &Vec<u8>| {
            let time = time_column.and_then(|column| seconds(cells(row, separator).get(column)?));
            time.is_some_and(|time| time.fract() != 0.0)
        };
        let written = named.or_else(|| rows.iter().any(has_fraction).then_some(1.0));
        let unit = tick.map(Unit::Ticks).or(written.map(Unit::Named));
        Some(Self {
            lines,
            separator,
            names,
            time_column,
            unit,
            rate,
        })
    }

    /// The seconds that a cell of the time column stands for.
    pub fn seconds(&self, cell: &[u8]) -> Option<f64> {
        let text = str::from_utf8(cell).ok()?;
        Some(match self.unit? {
            Unit::Named(unit) => seconds(text)? * unit,
            Unit::Ticks(tick) => {
                text.replace([',', '.', ' ', '\u{a0}', '\u{202f}'], "")
                    .parse::<u64>()
                    .ok()? as f64
                    * tick
            }
        })
    }
}
