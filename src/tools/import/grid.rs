//! A table as cells of plain text.

use std::collections::{BTreeMap, BTreeSet};

use crate::tools::mapping::error::MappingError;
use crate::util::shortened;

const MAX_CELLS: usize = 20_000;
/// Longer than any name. The rest of a title or a note is of no use.
const MAX_CELL_CHARS: usize = 100;

/// What parts a grid's columns.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Delimiter {
    /// Commas, lines or a sheet's own cells.
    #[default]
    Marked,
    /// Each word stands under its heading.
    LinedUp,
    /// Gaps part the cells of a row, which are counted from the left.
    Gaps,
}

/// The cells that hold something, by row and column from 0.
#[derive(Default)]
pub struct Grid {
    /// Absent for a text file.
    pub sheet: Option<String>,
    pub cells: BTreeMap<(u32, u32), String>,
    /// Its rows are lines of text, and its columns are nothing that the user can count.
    pub is_drawn: bool,
    pub delimiter: Delimiter,
    /// Rows at which one table ends and something else begins.
    pub breaks: BTreeSet<u32>,
    /// Rows whose words could not be given to columns for certain.
    pub ragged: BTreeSet<u32>,
}

/// East Asian spreadsheets often hold full-width letters and digits, and web pages odd hyphens.
fn narrow(character: char) -> char {
    match character {
        '！'..='～' => char::from_u32(u32::from(character) - 0xfee0).unwrap_or(character),
        '\u{2010}' | '\u{2011}' => '-',
        '\u{a0}' | '\u{3000}' => ' ',
        _ => character,
    }
}

/// Without the marks that make it bold, code or quoted.
pub fn bare(text: &str) -> &str {
    const PAIRS: [(&str, &str); 9] = [
        ("**", "**"),
        ("__", "__"),
        ("*", "*"),
        ("_", "_"),
        ("`", "`"),
        ("\"", "\""),
        ("'", "'"),
        ("“", "”"),
        ("<b>", "</b>"),
    ];
    let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\u{200b}');
    let inner = PAIRS
        .iter()
        .find_map(|(open, close)| text.strip_prefix(open)?.strip_suffix(close));
    inner.filter(|inner| !inner.is_empty()).map_or(text, bare)
}

impl Grid {
    /// Cleans the text, and keeps it unless it is empty.
    pub fn put(&mut self, at: (u32, u32), text: &str) -> Result<(), MappingError> {
        if text.is_empty() {
            return Ok(());
        }
        let text: String = shortened(text, MAX_CELL_CHARS)
            .chars()
            .map(narrow)
            .collect();
        let text = text
            .replace("<br>", " ")
            .replace("&nbsp;", " ")
            .replace("\\_", "_");
        if !bare(&text).is_empty() {
            self.cells.insert(at, bare(&text).to_owned());
        }
        if self.cells.len() > MAX_CELLS {
            Err(MappingError::TooLarge("more than 20000 cells"))
        } else {
            Ok(())
        }
    }

    /// As a spreadsheet names it, `cell C4`, or else `line 4`.
    pub fn place_name(&self, (row, column): (u32, u32)) -> String {
        let row = u64::from(row) + 1;
        if self.is_drawn {
            return format!("line {row}");
        }
        let places = std::iter::successors(Some(column), |column| (column / 26).checked_sub(1));
        let letters: Vec<char> = places
            .map(|column| char::from(b'A' + (column % 26) as u8))
            .collect();
        format!("cell {}{row}", letters.iter().rev().collect::<String>())
    }
}
