//! Reads a table that is a list: a row for each segment, or a row for each pin with its names in one cell.

use std::collections::BTreeMap;

use super::grid::Grid;
use super::headings::{common, commons_listed, is_common_word, is_filler};
use super::names::has_a_stroke;
use super::numbering::{GridRow, Numbering, numberings};
use super::pin_table::{PinTable, Spot, TableCell};

const IN_ORDER: &str =
    "The names in a cell are taken as those of COM1, COM2, … in order. --commons changes that.";
const STATIC: &str = "No commons are named, so the glass is taken as static.";

/// The cells of one column, by row.
#[derive(Clone)]
struct Column<'a> {
    index: u32,
    cells: GridRow<'a>,
}

impl Column<'_> {
    /// Its cells that `read` understands, if most are such.
    fn mostly<T>(&self, read: impl Fn(&str) -> Option<T>) -> Option<BTreeMap<u32, T>> {
        let cells = self.cells.iter();
        let found: BTreeMap<u32, T> = cells
            .filter_map(|(&row, text)| Some((row, read(text)?)))
            .collect();
        (found.len() * 2 >= self.cells.len()).then_some(found)
    }

    /// `COM1` in each row, or bare numbers under the heading `COM`.
    fn commons(&self) -> Option<BTreeMap<u32, u16>> {
        if self.cells.values().any(|text| is_common_word(text))
            && let Some(numbers) = self.mostly(|text| text.parse().ok())
        {
            return Some(numbers);
        }
        self.mostly(common)
    }

    fn has_strokes(&self) -> bool {
        self.cells.values().any(|text| has_a_stroke(text))
    }

    /// The cell above this row.
    fn heading(&self, first_row: u32) -> Option<&str> {
        self.cells
            .range(..first_row)
            .next_back()
            .map(|(_, text)| *text)
    }
}

/// One column of names, and the columns that say where each is.
struct List<'a> {
    grid: &'a Grid,
    names: &'a Column<'a>,
    others: Vec<&'a Column<'a>>,
}

/// Adds the grid's lists to the table. `wanted` is the heading that `--pin-heading` gives.
pub fn read(grid: &Grid, wanted: Option<&str>, table: &mut PinTable) {
    let mut by_index: BTreeMap<u32, GridRow> = BTreeMap::new();
    for (&(row, index), text) in &grid.cells {
        by_index.entry(index).or_default().insert(row, text);
    }
    let columns: Vec<Column> = by_index
        .into_iter()
        .map(|(index, cells)| Column { index, cells })
        .collect();

    // Lists side by side each end in their names. A single one has its columns in any order.
    let is_single = columns.iter().filter(|column| column.has_strokes()).count() < 2;
    let groups: Vec<&[Column]> = if is_single {
        vec![&columns]
    } else {
        columns.split_inclusive(Column::has_strokes).collect()
    };
    for group in groups {
        let Some(names) = group.iter().find(|column| column.has_strokes()) else {
            continue;
        };
        let others = group
            .iter()
            .filter(|column| column.index != names.index)
            .collect();
        List {
            grid,
            names,
            others,
        }
        .read(wanted, table);
    }
}

impl List<'_> {
    fn read(&self, wanted: Option<&str>, table: &mut PinTable) {
        let on_chip = self
            .others
            .iter()
            .find_map(|column| Some((column, column.mostly(Spot::on_chip)?)));
        if let Some((column, spots)) = on_chip {
            self.mark_used(column.index, table);
            return self.take_one_name_a_row(&spots, table);
        }

        let commons = self
            .others
            .iter()
            .find_map(|column| Some((column.index, column.commons()?)));
        let commons_column = commons.as_ref().map(|(index, _)| *index);
        let Some(pins) = self.choose_pins(commons_column, wanted, table) else {
            return;
        };
        let Some((index, commons)) = commons else {
            return self.take_by_pin(&pins, table);
        };
        self.mark_used(index, table);
        let spot = |(&row, &pin)| {
            Some((
                row,
                Spot::Glass {
                    pin,
                    common: *commons.get(&row)?,
                },
            ))
        };
        self.take_one_name_a_row(&pins.iter().filter_map(spot).collect(), table);
    }

    /// Each row's pin.
    fn choose_pins(
        &self,
        commons_column: Option<u32>,
        wanted: Option<&str>,
        table: &mut PinTable,
    ) -> Option<BTreeMap<u32, u16>> {
        let mut candidates: Vec<Numbering> = Vec::new();
        for column in self
            .others
            .iter()
            .filter(|column| Some(column.index) != commons_column)
        {
            candidates.extend(numberings(column.index, &column.cells));
        }
        candidates.retain(|numbering| {
            numbering.pins.len() * 2 >= self.names.cells.len() && !numbering.is_an_address()
        });

        let usual = candidates
            .iter()
            .rev()
            .max_by_key(|numbering| numbering.likelihood())?;
        let closeness = |numbering: &&Numbering| numbering.closeness(wanted?);
        let asked_for = candidates
            .iter()
            .filter(|numbering| closeness(numbering).is_some())
            .max_by_key(closeness);
        table.lacks_wanted_heading |= wanted.is_some() && asked_for.is_none();
        let chosen = asked_for.unwrap_or(usual);

        table
            .others
            .extend(candidates.iter().map(|numbering| numbering.heading.clone()));
        table.taken.insert(chosen.heading.clone());
        table.has_driver_pins |= chosen.is_a_drivers();
        self.mark_used(chosen.row, table);
        Some(chosen.pins.clone())
    }

    /// For a list that names no common: static glass, or else several names to a cell.
    fn take_by_pin(&self, pins: &BTreeMap<u32, u16>, table: &mut PinTable) {
        let first_row = pins.keys().next().copied().unwrap_or_default();
        let heading = self.names.heading(first_row).unwrap_or_default();
        let listed = commons_listed(heading);
        let cells: Vec<&str> = pins
            .keys()
            .filter_map(|row| self.names.cells.get(row).copied())
            .collect();
        let named: Vec<&str> = cells
            .iter()
            .copied()
            .filter(|cell| !is_filler(cell))
            .collect();
        let holding =
            |separator: char| named.iter().filter(|cell| cell.contains(separator)).count();
        let parts_most = |&separator: &char| holding(separator) * 2 > named.len();

        let Some(separator) = [',', '/'].into_iter().find(parts_most) else {
            // With a common in its heading it is one column of a larger table, and no list.
            if listed.is_empty()
                && cells
                    .iter()
                    .filter_map(|cell| common(cell))
                    .all(|number| number <= 1)
            {
                let spot = |(&row, &pin)| (row, Spot::Glass { pin, common: 1 });
                self.take_one_name_a_row(&pins.iter().map(spot).collect(), table);
                table.assumptions.push(STATIC);
            }
            return;
        };

        let mut counts: Vec<usize> = named
            .iter()
            .map(|cell| cell.split(separator).count())
            .collect();
        counts.sort_unstable();
        let usual_count = counts[counts.len() / 2];
        let commons: Vec<u16> = if listed.len() >= usual_count {
            listed
        } else {
            table.assumptions.push(IN_ORDER);
            (1..).take(usual_count).collect()
        };
        for (row, cell) in self.cells_of(pins, table) {
            let names: Vec<&str> = cell.split(separator).map(str::trim).collect();
            if names.len() > commons.len() {
                let why = format!(
                    "it has more names than the {} commons; correct it",
                    commons.len()
                );
                table.add_problem(self.grid, (row, self.names.index), &why);
            }
            for (name, &common) in names.into_iter().zip(&commons) {
                let pin = pins[&row];
                self.take(row, Spot::Glass { pin, common }, name, table);
            }
        }
    }

    fn take_one_name_a_row(&self, spots: &BTreeMap<u32, Spot>, table: &mut PinTable) {
        for (row, name) in self.cells_of(spots, table) {
            self.take(row, spots[&row], name, table);
        }
    }

    /// The cells with names in the rows that have a place. A name below the heading that has none is a problem.
    fn cells_of<T>(&self, places: &BTreeMap<u32, T>, table: &mut PinTable) -> Vec<(u32, &str)> {
        let Some(&first_row) = places.keys().next() else {
            return Vec::new();
        };
        let heading = self.names.heading(first_row);
        let mut cells = Vec::new();
        for (&row, &cell) in self.names.cells.range(first_row..) {
            let at = (row, self.names.index);
            table.used.insert(at);
            if is_filler(cell) {
                table.fillers += 1;
            } else if places.contains_key(&row) {
                cells.push((row, cell));
                self.refuse_spilled_words(row, first_row, table);
            } else if Some(cell) != heading {
                table.add_problem(
                    self.grid,
                    at,
                    "its row does not say where it is; complete the row, or delete it",
                );
            }
        }
        cells
    }

    /// A cell right of a name, under no heading, is more names or the rest of that one.
    fn refuse_spilled_words(&self, row: u32, first_row: u32, table: &mut PinTable) {
        let next = self
            .others
            .iter()
            .find(|column| column.index == self.names.index + 1);
        let at = (row, self.names.index + 1);
        if next.is_some_and(|column| {
            column.heading(first_row).is_none() && column.cells.contains_key(&row)
        }) && !table.used.contains(&at)
        {
            table.add_problem(
                self.grid,
                at,
                "its column has no heading; add one, or delete the cell",
            );
        }
    }

    fn take(&self, row: u32, spot: Spot, name: &str, table: &mut PinTable) {
        if is_filler(name) {
            table.fillers += 1;
            return;
        }
        table.table_cells.push(TableCell {
            place: self.grid.place_name((row, self.names.index)),
            spot,
            name: name.to_owned(),
        });
    }

    fn mark_used(&self, index: u32, table: &mut PinTable) {
        let cells = self.grid.cells.keys();
        table
            .used
            .extend(cells.filter(|(_, column)| *column == index));
    }
}
