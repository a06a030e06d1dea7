//! Tries every reading of a file, and takes the one that makes most sense.

use std::collections::BTreeSet;

use super::choices::Choices;
use super::grid::Grid;
use super::headings::is_filler;
use super::names::looks_like_a_stroke;
use super::pin_table::{PinTable, cell_problems};
use super::sources::grids;
use super::view::View;
use crate::mapping::error::MappingError;
use crate::words::{list, quoted};

impl PinTable {
    fn read(grid: &Grid, views: &[View], wanted: Option<&str>) -> Self {
        let mut table = Self::default();
        for view in views {
            view.read(wanted, &mut table);
        }
        table
            .others
            .retain(|heading| !table.taken.contains(heading));
        let unused = grid
            .cells
            .iter()
            .filter(|(at, text)| !table.used.contains(at) && !is_filler(text));
        for (&at, text) in unused {
            if looks_like_a_stroke(text) && !grid.is_drawn {
                let why = "it has no common; add one, or delete the cell";
                table
                    .problems
                    .push(format!("{} ({}): {why}", grid.place_name(at), quoted(text)));
            }
            table.skipped.push(text.clone());
        }
        table
    }

    fn is_sound(&self) -> bool {
        let has_whole_names = self
            .crossings
            .iter()
            .all(|crossing| !crossing.name.contains("  "));
        self.problems.is_empty() && has_whole_names && self.crossings.len() > self.skipped.len() / 4
    }

    /// A wrong reading finds fewer names, and fewer that are strokes.
    fn merit(&self) -> (usize, std::cmp::Reverse<usize>) {
        let strokes = self
            .crossings
            .iter()
            .filter(|crossing| looks_like_a_stroke(&crossing.name))
            .count();
        (
            strokes * 4 + self.crossings.len(),
            std::cmp::Reverse(self.problems.len()),
        )
    }
}

pub fn find_table(bytes: &[u8], choices: &Choices) -> Result<PinTable, MappingError> {
    let wanted = choices.pin_heading.as_deref();
    let mut readings = Vec::new();
    for grid in &grids(bytes, choices.sheet.as_deref())? {
        // Lining up is the last resort, as it takes a name with a space in it for two.
        if grid.is_lined_up
            && readings
                .iter()
                .any(|(_, is_split, table): &(_, bool, PinTable)| *is_split && table.is_sound())
        {
            break;
        }
        for views in [vec![View::upright(grid)], View::turned(grid)] {
            let table = PinTable::read(grid, &views, wanted);
            if !table.crossings.is_empty() {
                readings.push((grid.sheet.clone(), !grid.is_lined_up, table));
            }
        }
    }
    let sheets: BTreeSet<_> = readings
        .iter()
        .filter_map(|(sheet, ..)| sheet.as_deref().map(quoted))
        .collect();
    if sheets.len() > 1 {
        return Err(MappingError::SeveralSheets(list(sheets)));
    }
    let table = readings
        .into_iter()
        .rev()
        .map(|(.., table)| table)
        .max_by_key(PinTable::merit)
        .ok_or(MappingError::NoTable)?;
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
    if table.problems.is_empty() {
        Ok(table)
    } else {
        Err(cell_problems(table.problems))
    }
}
