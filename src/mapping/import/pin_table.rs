//! What a table holds.

use std::collections::BTreeSet;

use crate::mapping::error::MappingError;
use crate::words::quoted;

const MAX_PROBLEMS: usize = 20;

/// A name where a pin crosses a common.
pub struct Crossing {
    pub place: String,
    pub pin: u16,
    pub common: u16,
    pub name: String,
}

/// What was found in a table.
#[derive(Default)]
pub struct PinTable {
    pub crossings: Vec<Crossing>,
    /// The headings of the pin numbers that were taken, and of those that were not.
    pub taken: BTreeSet<String>,
    pub others: BTreeSet<String>,
    /// Cells that say that nothing is there.
    pub fillers: usize,
    /// Cells that are neither names nor the headings in use.
    pub skipped: Vec<String>,
    pub(super) problems: Vec<String>,
    pub(super) used: BTreeSet<(u32, u32)>,
    pub(super) lacks_wanted_heading: bool,
}

impl Crossing {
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
