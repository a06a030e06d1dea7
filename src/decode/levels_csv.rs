//! Reads an analyser's CSV: a row for each sample or each change, and a column for each channel.

use std::io::BufRead;

use super::analyser::{Analyser, Levels};
use super::channels::Channels;
use super::error::DecodeError;
use super::lines::Lines;
use super::recording::{Place, Sink, seconds};
use super::sigrok::sample_rate;
use crate::files::separated::{self, SEPARATORS};
use crate::words::quoted;

/// After this many in a row, the file is given up.
const MAX_BAD_ROWS: usize = 100;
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
    separator: u8,
    names: Vec<String>,
    /// The column of times, and the seconds in its unit.
    time: Option<(usize, f64)>,
    rate: Option<f64>,
}

fn cells(line: &[u8], separator: u8) -> Vec<String> {
    let record = separated::reader(separator).from_reader(line).into_byte_records().next().and_then(Result::ok);
    record.iter().flatten().map(|cell| String::from_utf8_lossy(cell).trim().trim_matches('"').to_owned()).collect()
}

fn level(cell: &[u8]) -> Option<bool> {
    match cell.trim_ascii() {
        b"0" | b"0.0" => Some(false),
        b"1" | b"1.0" => Some(true),
        _ => None,
    }
}

/// sigrok counts in the first unit of 1000ⁿ that is fine enough, and version 0.5 rounds each sample down to it.
fn sigrok_unit(rate: f64, rounds: bool) -> f64 {
    let units = (0..=5).map(|power| 1000_f64.powi(power)).find(|&units| units >= rate).unwrap_or(rate);
    if rounds { 1.0 / (units / rate).floor() / rate } else { 1.0 / units }
}

impl Heading {
    /// `None` if no line near the top is a row of levels.
    pub fn find(top: &[Vec<u8>]) -> Option<Self> {
        let is_levels = |line: &[u8], separator| {
            cells(line, separator).iter().filter(|cell| level(cell.as_bytes()).is_some()).count() >= 3
        };
        let has_word = |line: &[u8]| line.split(|byte| !byte.is_ascii_alphabetic()).any(|word| word.len() > 1);
        let rows = top.iter().enumerate().filter(|(_, line)| !has_word(line));
        let mut splits =
            rows.flat_map(|(index, line)| SEPARATORS.into_iter().rev().map(move |separator| (index, line, separator)));
        let (lines, first_row, separator) = splits.find(|(_, line, separator)| is_levels(line, *separator))?;
        let above: Vec<String> = top[..lines].iter().map(|line| String::from_utf8_lossy(line).into_owned()).collect();
        let note = |label: &str| {
            let mut notes = above.iter().filter_map(|line| line.trim_start_matches([';', '#', ' ']).split_once(':'));
            notes.find(|(key, _)| key.to_lowercase().replace(' ', "").contains(label)).map(|(_, value)| value)
        };
        let rate = note("samplerate").and_then(sample_rate);
        let width = cells(first_row, separator).len();
        let is_note = |line: &str| line.starts_with("; ") || line.starts_with("META ");
        let mut headings =
            above.iter().rev().filter(|line| !is_note(line)).map(|line| cells(line.as_bytes(), separator));
        let mut names =
            headings.find(|names| names.iter().filter(|name| !name.is_empty()).count() >= 3).unwrap_or_default();
        let words =
            |name: &str| name.to_lowercase().split(|c: char| !c.is_alphabetic()).map(str::to_owned).collect::<Vec<_>>();
        let unit_of = |name: &str| {
            TIME_UNITS
                .iter()
                .find(|(units, _)| words(name).iter().any(|word| units.contains(&&**word)))
                .map(|(_, unit)| *unit)
        };
        let is_time = |name: &String| name.to_lowercase().starts_with("time") || name.ends_with("seconds");
        let mut time = names.iter().position(is_time).map(|column| (column, unit_of(&names[column])));
        if let Some(listed) = note("channels").filter(|_| names.is_empty() || names.iter().any(|name| name == "logic"))
        {
            names = listed.split(',').map(|name| name.trim().to_owned()).collect();
            if names.len() + 1 == width {
                names.insert(0, String::new());
                time = time.or(Some((0, None)));
            }
        }
        if names.is_empty() {
            names = (1..=width).map(|column| column.to_string()).collect();
        }
        let sigrok = above.iter().find(|line| line.contains("libsigrok")).zip(rate);
        let own_unit = sigrok.map(|(line, rate)| sigrok_unit(rate, line.contains("libsigrok 0.5")));
        let is_in_seconds = |unit: Option<f64>| unit == Some(1.0);
        let time =
            time.map(|(column, unit)| (column, own_unit.filter(|_| !is_in_seconds(unit)).or(unit).unwrap_or(1.0)));
        Some(Self { lines, separator, names, time, rate })
    }

    /// The levels, and the text of the time.
    fn read_row<'a>(
        &self,
        row: impl Iterator<Item = &'a [u8]>,
        channels: &Channels,
    ) -> Result<(Levels, &'a [u8]), String> {
        let (mut levels, mut time, mut found) = ([true; 4], &b""[..], 0);
        for (column, cell) in row.enumerate() {
            if let Some(line) = channels.0.iter().position(|(own, _)| *own == column) {
                let not_a_level = || {
                    format!(
                        "column {} holds {}, not a level; export 0 and 1",
                        column + 1,
                        quoted(&String::from_utf8_lossy(cell))
                    )
                };
                levels[line] = level(cell).ok_or_else(not_a_level)?;
                found += 1;
            } else if self.time.is_some_and(|(own, _)| own == column) {
                time = cell;
            }
        }
        if found == channels.0.len() { Ok((levels, time)) } else { Err("cut: the row has too few columns".into()) }
    }
}

pub fn read(
    mut lines: Lines<impl BufRead>,
    heading: &Heading,
    given: &[String],
    sink: &mut Sink,
) -> Result<Analyser, DecodeError> {
    let mut analyser = Analyser::new(Channels::find(&heading.names, given)?);
    let (mut samples, mut bad_rows) = (0_u64, 0);
    while let Some((line, text)) = lines.next()? {
        let is_blank = text.iter().all(|&byte| byte.is_ascii_whitespace() || byte == heading.separator);
        if line <= heading.lines || is_blank || text.starts_with(b"; ") || text.starts_with(b"META ") {
            continue;
        }
        let unquoted = text.contains(&b'"').then(|| cells(text, heading.separator));
        let row = match &unquoted {
            Some(cells) => heading.read_row(cells.iter().map(String::as_bytes), &analyser.channels),
            None => heading.read_row(text.split(|&byte| byte == heading.separator), &analyser.channels),
        };
        let place = |time: &[u8]| {
            let written = heading.time.and_then(|(_, unit)| Some(seconds(str::from_utf8(time).ok()?)? * unit));
            let counted = || heading.rate.filter(|_| heading.time.is_none()).map(|rate| samples as f64 / rate);
            Place { line, seconds: written.or_else(counted) }
        };
        match row {
            Ok((levels, time)) => {
                bad_rows = 0;
                analyser.feed(levels, || place(time), sink)?;
            }
            Err(why) if bad_rows == MAX_BAD_ROWS => return Err(DecodeError::BadRows { line, count: bad_rows, why }),
            Err(why) => {
                bad_rows += 1;
                sink((place(b""), Err(why)))?;
            }
        }
        samples += 1;
        if heading.time.is_none() {
            samples += lines.skip_repeats()? as u64;
        }
    }
    Ok(analyser)
}
