//! Finds the pins and commons in a grid, in either orientation and in any number of blocks.

use std::collections::{BTreeMap, BTreeSet};

use super::grid::Grid;
use super::headings::{common, is_filler, mentions_a_common, pin_numbers};
use super::names::looks_like_a_stroke;
use super::numbering::{GridRow, Numbering, numberings};
use super::pin_table::{PinTable, Spot, TableCell};

/// Each side of a block has at most this many rows of numbers.
const MAX_NUMBERINGS: usize = 8;

/// Rows of commons that follow each other, and the numberings above them.
#[derive(Default)]
struct Block {
    above: Vec<Numbering>,
    commons: Vec<(u32, u16)>,
}

/// A part of a grid, turned if need be so that its rows are commons.
pub struct View<'a> {
    grid: &'a Grid,
    is_turned: bool,
    rows: BTreeMap<u32, GridRow<'a>>,
}

fn commons_in<'a>(cells: impl Iterator<Item = &'a str>) -> BTreeSet<u16> {
    cells.filter_map(common).collect()
}

/// A row of headings may list the commons' own pins too.
fn common_of(cells: &GridRow) -> Option<u16> {
    let commons = commons_in(cells.values().copied());
    let segments = cells
        .values()
        .filter(|text| text.to_uppercase().starts_with("SEG") && text.ends_with(char::is_numeric));
    let is_heading = commons.len() > 1 || segments.count() > 1;
    if is_heading {
        None
    } else {
        commons.first().copied()
    }
}

impl<'a> View<'a> {
    /// The grid as it is.
    pub fn upright(grid: &'a Grid) -> Self {
        let mut rows: BTreeMap<u32, GridRow> = BTreeMap::new();
        for (&(row, column), text) in &grid.cells {
            rows.entry(row).or_default().insert(column, text);
        }
        Self {
            grid,
            is_turned: false,
            rows,
        }
    }

    /// One for each row that lists commons, since each may have them in another order.
    pub fn turned(grid: &'a Grid) -> Vec<Self> {
        let upright = Self::upright(grid).rows;
        let has_heading = upright
            .values()
            .any(|cells| commons_in(cells.values().copied()).len() > 1);
        let mut views: Vec<Self> = Vec::new();
        let mut last_row = 0;
        for (row, cells) in upright {
            let is_heading = commons_in(cells.values().copied()).len() > 1;
            let follows_break = grid.breaks.range(last_row..=row).any(|&at| at > last_row);
            if views.is_empty() || is_heading || (has_heading && follows_break) {
                views.push(Self {
                    grid,
                    is_turned: true,
                    rows: BTreeMap::new(),
                });
            }
            last_row = row;
            let Some(view) = views.last_mut() else {
                continue;
            };
            for (column, text) in cells {
                view.rows.entry(column).or_default().insert(row, text);
            }
        }
        views
    }

    fn at(&self, row: u32, column: u32) -> (u32, u32) {
        if self.is_turned {
            (column, row)
        } else {
            (row, column)
        }
    }

    /// The last has no commons, and holds the numberings below the table.
    fn blocks(&self) -> Vec<Block> {
        let mut blocks = Vec::new();
        let mut block = Block::default();
        for (&row, cells) in &self.rows {
            if let Some(common) = common_of(cells) {
                block.commons.push((row, common));
                continue;
            }
            let found = numberings(row, cells);
            if !block.commons.is_empty() && !found.is_empty() {
                blocks.push(std::mem::take(&mut block));
            }
            block.above.extend(found);
        }
        let is_open = !block.commons.is_empty();
        blocks.push(block);
        blocks.extend(is_open.then(Block::default));
        blocks
    }

    /// Adds its names to the table. `wanted` is the heading that `--pin-heading` gives.
    pub fn read(&self, wanted: Option<&str>, table: &mut PinTable) {
        let blocks = self.blocks();
        let numbers_come_last = blocks[0].above.is_empty();
        let mut last_taken: Option<Numbering> = None;
        for (index, pair) in blocks.windows(2).enumerate() {
            let above = adjoining(pair[0].above.iter().rev());
            let below = adjoining(pair[1].above.iter());
            let is_last = index + 2 == blocks.len();
            let mut candidates = match (
                numbers_come_last && !below.is_empty(),
                is_last && index == 0,
            ) {
                (true, _) => below,
                (false, true) => [above, below].concat(),
                (false, false) => above,
            };
            // Addresses between the commons do not begin a new block.
            if candidates.iter().all(|numbering| numbering.is_an_address()) {
                candidates.extend(&last_taken);
            }
            let Some(numbering) =
                self.choose(&pair[0], &candidates, &blocks[0].above, wanted, table)
            else {
                continue;
            };
            for &(row, common) in &pair[0].commons {
                self.read_row(row, common, &numbering, table);
            }
            self.refuse_lost_commons(&pair[0], &numbering, table);
            last_taken = Some(numbering);
        }
    }

    /// A row of names among the commons, or beside them and headed like one, is a common that was not understood.
    fn refuse_lost_commons(&self, block: &Block, numbering: &Numbering, table: &mut PinTable) {
        let (Some(&(first, _)), Some(&(last, _))) = (block.commons.first(), block.commons.last())
        else {
            return;
        };
        let before = self.rows.range(..first).next_back();
        let after = self.rows.range(last + 1..).next();
        for (&row, cells) in self.rows.range(first..=last).chain(before).chain(after) {
            let heading = cells
                .iter()
                .find(|(column, _)| !numbering.pins.contains_key(column));
            let is_headed_like_one = heading.is_some_and(|(_, text)| {
                mentions_a_common(text) || text.ends_with(char::is_numeric)
            });
            let has_numbers = cells
                .values()
                .filter(|text| !pin_numbers(text).is_empty())
                .count()
                > 1;
            if has_numbers || !(is_headed_like_one || (first..=last).contains(&row)) {
                continue;
            }
            for (&column, name) in cells {
                let at = self.at(row, column);
                if numbering.pins.contains_key(&column)
                    && !is_filler(name)
                    && !table.used.contains(&at)
                {
                    table.add_problem(
                        self.grid,
                        at,
                        "its heading names no common; write that as COM1, or delete the cell",
                    );
                }
            }
        }
    }

    fn choose(
        &self,
        block: &Block,
        candidates: &[&Numbering],
        lists: &[Numbering],
        wanted: Option<&str>,
        table: &mut PinTable,
    ) -> Option<Numbering> {
        let cells = block.commons.iter().flat_map(|(row, _)| &self.rows[row]);
        let named: BTreeSet<u32> = cells
            .filter(|(_, text)| !is_filler(text))
            .map(|(column, _)| *column)
            .collect();
        let coverage = |numbering: &Numbering| {
            numbering
                .pins
                .keys()
                .filter(|column| named.contains(column))
                .count()
        };
        let best = candidates
            .iter()
            .map(|numbering| coverage(numbering))
            .max()
            .filter(|&best| best > 0)?;
        // Reversed, so that of two equals the nearer wins.
        let fitting = || {
            candidates
                .iter()
                .copied()
                .rev()
                .filter(|numbering| coverage(numbering) * 2 > best)
        };
        let usual = fitting().max_by_key(|numbering| numbering.likelihood())?;
        let chosen = wanted.and_then(|wanted| {
            let matching =
                fitting().filter_map(|numbering| Some((numbering.closeness(wanted)?, numbering)));
            let closest = matching
                .max_by_key(|(closeness, _)| *closeness)
                .map(|(_, numbering)| numbering.clone());
            closest.or_else(|| usual.translated(lists, wanted))
        });
        table.lacks_wanted_heading |= wanted.is_some() && chosen.is_none();
        let chosen = chosen.unwrap_or_else(|| usual.clone());
        let listed = lists
            .iter()
            .take(MAX_NUMBERINGS)
            .filter(|list| usual.translated(lists, &list.heading).is_some());
        table.others.extend(
            fitting()
                .chain(listed)
                .map(|numbering| numbering.heading.clone()),
        );
        table.taken.insert(chosen.heading.clone());
        table.has_driver_pins |= chosen.is_a_drivers();
        table.used.extend(
            self.rows[&chosen.row]
                .keys()
                .map(|&column| self.at(chosen.row, column)),
        );
        Some(chosen)
    }

    fn read_row(&self, row: u32, common: u16, numbering: &Numbering, table: &mut PinTable) {
        let first_pin = numbering.pins.keys().next().copied().unwrap_or(0);
        for (&column, &name) in &self.rows[&row] {
            let at = self.at(row, column);
            let pin = numbering.pins.get(&column).copied();
            let table_cell = TableCell {
                place: self.grid.place_name(at),
                spot: Spot::Glass {
                    pin: pin.unwrap_or(0),
                    common,
                },
                name: name.to_owned(),
            };
            let is_in_text_column = column < first_pin
                || self.rows[&numbering.row].contains_key(&column)
                || name.contains(' ');
            if self.grid.ragged.contains(&at.0) && pin.is_some() {
                table.problems.push(
                    table_cell
                        .problem("its line is not lined up with the headings; line it up, and put - in empty cells"),
                );
            } else if is_filler(name) {
                table.fillers += usize::from(pin.is_some());
            } else if pin.is_some() {
                table.table_cells.push(table_cell);
            } else if is_in_text_column && !looks_like_a_stroke(name) {
                continue;
            } else {
                table
                    .problems
                    .push(table_cell.problem("it has no pin number; add one, or delete the cell"));
            }
            table.used.insert(at);
        }
    }
}

/// The numberings from the nearest on, until a gap or a heading that comes again shows another table.
fn adjoining<'a>(outwards: impl Iterator<Item = &'a Numbering>) -> Vec<&'a Numbering> {
    let mut taken: Vec<&Numbering> = Vec::new();
    for numbering in outwards.take(MAX_NUMBERINGS) {
        let is_repeat = taken
            .iter()
            .any(|other| other.heading == numbering.heading && other.row != numbering.row);
        if is_repeat
            || taken
                .last()
                .is_some_and(|last| last.row.abs_diff(numbering.row) > 3)
        {
            break;
        }
        taken.push(numbering);
    }
    taken
}
