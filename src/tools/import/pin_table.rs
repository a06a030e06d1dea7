//! What a table holds.

use std::collections::BTreeSet;

use super::grid::Grid;
use crate::tools::mapping::error::MappingError;
use crate::util::quoted;

const MAX_PROBLEMS: usize = 20;

/// Where a table says that a segment is.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Spot {
    /// In the vendor's numbers, which `--pins` and `--commons` turn into the chip's.
    Glass { pin: u16, common: u16 },
    /// In the chip's own numbers: `S7.2`.
    Chip { pin: u16, common: u16 },
    /// A bit of the chip's display data: `D22`.
    Bit(u16),
}

impl Spot {
    /// Reads `S7.2` or `D22`, as a config spells them.
    pub fn on_chip(text: &str) -> Option<Self> {
        let text = text.to_uppercase();
        if let Some(bit) = text.strip_prefix('D') {
            return bit.parse().ok().map(Self::Bit);
        }
        let (pin, common) = text.strip_prefix('S')?.split_once('.')?;
        Some(Self::Chip {
            pin: pin.parse().ok()?,
            common: common.parse().ok()?,
        })
    }

    pub fn pin(self) -> Option<u16> {
        match self {
            Self::Glass { pin, .. } | Self::Chip { pin, .. } => Some(pin),
            Self::Bit(_) => None,
        }
    }
}

impl std::fmt::Display for Spot {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Glass { pin, common } | Self::Chip { pin, common } => write!(f, "{pin}-{common}"),
            Self::Bit(bit) => write!(f, "{bit}"),
        }
    }
}

/// A name where a pin crosses a common.
#[derive(Clone)]
pub struct TableCell {
    /// The cell or the line of the table, for messages.
    pub place: String,
    pub spot: Spot,
    pub name: String,
}

/// What was found in a table.
#[derive(Default)]
pub struct PinTable {
    pub table_cells: Vec<TableCell>,
    /// The headings of the pin numbers that were taken, and of those that were not.
    pub taken: BTreeSet<String>,
    pub others: BTreeSet<String>,
    /// Cells that say that nothing is there.
    pub fillers: usize,
    /// Cells that are neither names nor the headings in use.
    pub skipped: Vec<String>,
    /// What the reading took for granted, for the user to check.
    pub assumptions: Vec<&'static str>,
    /// It is in the plain list form, whose names need no guessing.
    pub is_plain_list: bool,
    /// Its pins are a driver's, as in SEG4, and not the glass's own.
    pub has_driver_pins: bool,
    pub(super) problems: Vec<String>,
    pub(super) used: BTreeSet<(u32, u32)>,
    pub(super) lacks_wanted_heading: bool,
}

impl PinTable {
    /// Names the cell before the message.
    pub(super) fn add_problem(&mut self, grid: &Grid, at: (u32, u32), why: &str) {
        let text = grid.cells.get(&at).map_or("", String::as_str);
        self.problems
            .push(format!("{} ({}): {why}", grid.place_name(at), quoted(text)));
        self.used.insert(at);
    }
}

impl TableCell {
    /// Names the cell before the message.
    pub fn problem(&self, why: impl std::fmt::Display) -> String {
        format!("{} ({}): {why}", self.place, quoted(&self.name))
    }
}

/// Ends a list of problems that is too long to read.
pub fn cell_problems(mut problems: Vec<String>) -> MappingError {
    if problems.len() > MAX_PROBLEMS {
        let more = problems.split_off(MAX_PROBLEMS).len();
        problems.push(format!("and {more} more"));
    }
    MappingError::Cells(problems)
}
