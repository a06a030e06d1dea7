//! Finds the pins and commons in a grid, in either orientation and in any number of blocks.

use std::collections::BTreeMap;

use super::grid::{Grid, cell_name};
use crate::words::{list, quoted};

/// A name where a pin crosses a common.
pub struct Crossing {
    pub cell: String,
    pub pin: u16,
    pub common: u16,
    pub name: String,
}

impl Crossing {
    pub fn problem(&self, why: impl std::fmt::Display) -> String {
        format!("cell {} ({}): {why}", self.cell, quoted(&self.name))
    }
}

#[derive(Default)]
struct Reading {
    crossings: Vec<Crossing>,
    problems: Vec<String>,
}

fn numbered(text: &str, prefixes: &[&str]) -> Option<u16> {
    let plain = text.to_uppercase().replace([' ', '\u{a0}', '_', '#'], "");
    let digits = |rest: &str| rest.strip_suffix(".0").unwrap_or(rest).trim_start_matches(['.', '-']).to_owned();
    prefixes.iter().find_map(|prefix| {
        if prefix.is_empty() { plain.parse().ok() } else { digits(plain.strip_prefix(prefix)?).parse().ok() }
    })
}

fn common(text: &str) -> Option<u16> {
    numbered(text, &["COM", "COMMON", "BP"])
}

fn pin(text: &str) -> Option<u16> {
    numbered(text.strip_suffix(".0").unwrap_or(text), &["", "PIN", "SEG", "S", "P"])
}

/// What vendors write for "nothing here", and the commons' own pins.
fn is_filler(text: &str) -> bool {
    text.chars().all(|c| "-–—/\\_ ".contains(c))
        || ["NC", "N/C", "N.C.", "N/A"].contains(&text.to_uppercase().as_str())
        || common(text).is_some()
}

/// Reads a table whose rows are commons. With `turned`, the grid's columns are taken as its rows.
fn read(grid: &Grid, turned: bool) -> Reading {
    let mut rows: BTreeMap<u32, BTreeMap<u32, &str>> = BTreeMap::new();
    for (&(row, column), text) in &grid.cells {
        let (row, column) = if turned { (column, row) } else { (row, column) };
        rows.entry(row).or_default().insert(column, text);
    }
    let has_pins = |cells: &BTreeMap<u32, &str>| cells.values().any(|text| pin(text).is_some());
    let mut reading = Reading::default();
    let mut headings: Option<&BTreeMap<u32, &str>> = None;
    for (&row, cells) in &rows {
        let is_pin_column = |column: &u32| headings.and_then(|headings| pin(headings.get(column)?)).is_some();
        let mut labels = cells.iter().filter(|(column, _)| !is_pin_column(column));
        let label = labels.find_map(|(&column, text)| Some((column, common(text)?)));
        let Some((label_column, common)) = label else {
            headings = Some(cells).filter(|cells| has_pins(cells));
            continue;
        };
        // The pin numbers may also come after the commons.
        let later = || {
            rows.range(row..)
                .map(|(_, cells)| cells)
                .find(|cells| cells.values().all(|text| self::common(text).is_none()))
        };
        let Some(headings) = headings.or_else(|| later().filter(|cells| has_pins(cells))) else { continue };
        for (&column, &name) in cells.iter().filter(|(_, name)| !is_filler(name)) {
            let cell = cell_name(if turned { (column, row) } else { (row, column) });
            let crossing = |pin| Crossing { cell, pin, common, name: name.to_owned() };
            match headings.get(&column).and_then(|heading| pin(heading)) {
                Some(pin) => reading.crossings.push(crossing(pin)),
                None if column < label_column => {}
                None => reading.problems.push(crossing(0).problem("it has no pin number; add one, or delete the cell")),
            }
        }
    }
    reading
}

pub fn find(grids: &[Grid]) -> Result<Vec<Crossing>, Vec<String>> {
    let readings =
        grids.iter().flat_map(|grid| [false, true].map(|turned| (grid.sheet.as_deref(), read(grid, turned))));
    let readings: Vec<_> = readings.filter(|(_, reading)| !reading.crossings.is_empty()).collect();
    let mut sheets: Vec<_> = readings.iter().filter_map(|(sheet, _)| sheet.map(quoted)).collect();
    sheets.dedup();
    if sheets.len() > 1 {
        return Err(vec![format!("the sheets {} each hold a pin table; choose one with --sheet", list(sheets))]);
    }
    // The wrong orientation finds at most the stray names beside the commons' own pins.
    match readings.into_iter().map(|(_, reading)| reading).max_by_key(|reading| reading.crossings.len()) {
        Some(reading) if reading.problems.is_empty() => Ok(reading.crossings),
        Some(reading) => Err(reading.problems),
        None => Err(vec![
            "no pin table was found; it needs pin numbers along one side and COM1, COM2, … along the other, in cells \
             split by commas, semicolons or tabs"
                .into(),
        ]),
    }
}
