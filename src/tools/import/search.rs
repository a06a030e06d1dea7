//! Tries every reading of a file, and takes the one that makes most sense.

use std::collections::BTreeSet;

use super::choices::Choices;
use super::grid::{Delimiter, Grid};
use super::headings::is_filler;
use super::names::{is_only_strokes, looks_like_a_stroke};
use super::pin_table::{PinTable, cell_problems};
use super::sources::grids;
use super::view::View;
use super::{list, plain_list};
use crate::tools::mapping::error::MappingError;
use crate::util::{list, quoted};

impl PinTable {
    /// The grid as it is, turned, and as a list.
    fn readings(grid: &Grid, wanted: Option<&str>) -> Vec<Self> {
        let mut readings = Vec::new();
        if grid.delimiter != Delimiter::Gaps {
            for views in [vec![View::upright(grid)], View::turned(grid)] {
                let mut table = Self::default();
                views.iter().for_each(|view| view.read(wanted, &mut table));
                readings.push(table);
            }
        }
        if grid.delimiter != Delimiter::LinedUp {
            let mut table = Self::default();
            list::read(grid, wanted, &mut table);
            readings.push(table);
        }
        readings.retain(|table| !table.table_cells.is_empty());
        readings
            .iter_mut()
            .for_each(|table| table.account_for_the_rest(grid));
        readings
    }

    /// What was not placed is a problem if it is a stroke, and is otherwise listed as skipped.
    fn account_for_the_rest(&mut self, grid: &Grid) {
        self.others.retain(|heading| !self.taken.contains(heading));
        self.assumptions.dedup();
        for (&at, text) in &grid.cells {
            if self.used.contains(&at) || is_filler(text) {
                continue;
            }
            if is_only_strokes(text) {
                self.add_problem(
                    grid,
                    at,
                    "it has no common, or no pin; add that, or delete the cell",
                );
            }
            self.skipped.push(text.clone());
        }
    }

    fn is_sound(&self) -> bool {
        let has_whole_names = self
            .table_cells
            .iter()
            .all(|table_cell| !table_cell.name.contains("  "));
        self.problems.is_empty()
            && has_whole_names
            && self.table_cells.len() > self.skipped.len() / 4
    }

    /// A wrong reading finds fewer names, and fewer that are strokes.
    fn merit(&self) -> (usize, std::cmp::Reverse<usize>) {
        let strokes = self
            .table_cells
            .iter()
            .filter(|table_cell| looks_like_a_stroke(&table_cell.name))
            .count();
        (
            strokes * 4 + self.table_cells.len(),
            std::cmp::Reverse(self.problems.len()),
        )
    }
}

fn best_reading(grids: &[Grid], wanted: Option<&str>) -> Result<PinTable, MappingError> {
    let mut readings: Vec<PinTable> = Vec::new();
    let mut sheets = BTreeSet::new();
    let mut has_sound_cells = false;
    for grid in grids {
        // Spaces are the last resort, as a name may have one in it.
        if grid.delimiter != Delimiter::Marked && has_sound_cells {
            break;
        }
        let found = match plain_list::read(grid) {
            Some(table) if grid.sheet.is_none() => return Ok(table),
            Some(table) => vec![table],
            None => PinTable::readings(grid, wanted),
        };
        has_sound_cells |=
            grid.delimiter == Delimiter::Marked && found.iter().any(PinTable::is_sound);
        if !found.is_empty() {
            sheets.extend(grid.sheet.as_deref().map(quoted));
        }
        readings.extend(found);
    }
    if sheets.len() > 1 {
        return Err(MappingError::SeveralSheets(list(sheets)));
    }
    // Reversed, so that of two equals the surer wins.
    let best = readings.into_iter().rev().max_by_key(PinTable::merit);
    best.ok_or(MappingError::NoTable)
}

/// The pin table in a file of any of the accepted forms.
pub fn find_table(bytes: &[u8], choices: &Choices) -> Result<PinTable, MappingError> {
    let wanted = choices.pin_heading.as_deref();
    let table = best_reading(&grids(bytes, choices.sheet.as_deref())?, wanted)?;
    if table.lacks_wanted_heading {
        let headings = list(
            table
                .taken
                .union(&table.others)
                .map(|heading| quoted(heading)),
        );
        let option = format!("--pin-heading {}", quoted(wanted.unwrap_or_default()));
        return Err(MappingError::MatchesNothing {
            option,
            suggestion: format!("its pin numbers are headed {headings}"),
        });
    }
    if !table.problems.is_empty() {
        return Err(cell_problems(table.problems));
    }
    // A few odd cells of a drawing can pass for a table of icons.
    let has_strokes = table
        .table_cells
        .iter()
        .any(|table_cell| looks_like_a_stroke(&table_cell.name));
    if table.table_cells.is_empty()
        || (!has_strokes && table.skipped.len() > table.table_cells.len() * 2)
    {
        return Err(MappingError::NoTable);
    }
    Ok(table)
}
