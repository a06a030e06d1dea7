//! The plain list form, in which any glass can be typed. Nothing in it is guessed.

use std::collections::BTreeMap;

use super::choices::Choices;
use super::glass::Glass;
use super::grid::Grid;
use super::headings::is_filler;
use super::names::Digit;
use super::pin_map::PinMap;
use super::pin_table::{PinTable, Spot, TableCell, cell_problems};
use crate::model::panel::{ElementType, MAX_CELLS};
use crate::model::text::Strokes;
use crate::tools::mapping::draft::Draft;
use crate::tools::mapping::error::MappingError;
use crate::util::{check_name, quoted};

/// Shown at the end of every refusal.
pub const PLAIN_LIST_HELP: &str = "\
Any glass can be typed as a plain list, and imported with no options. Keep the heading. A segment is the chip's
pin and common (S7.2) or its bit (D26). It shows field.cell.stroke, an icon, or bar.step:

segment,shows
S1.1,main.1.a
S1.2,main.1.b+c
S1.3,clock.2.colon
D26,stereo
S8.1,signal.1";

/// What one segment shows.
enum Shown {
    Strokes { cell: usize, strokes: Strokes },
    Icon,
    Step(usize),
}

/// `None` unless the grid has the form's heading.
pub fn read(grid: &Grid) -> Option<PinTable> {
    // A title may stand above the heading. A page that only quotes the form is no such list.
    let heading = |word: &str| {
        let mut first_cells = grid.cells.iter().take(8);
        first_cells
            .find(|(_, text)| text.eq_ignore_ascii_case(word))
            .map(|(at, _)| *at)
    };
    let (heading_row, segments) = heading("segment")?;
    let (_, names) = heading("shows").filter(|(row, _)| *row == heading_row)?;

    let mut table = PinTable {
        is_plain_list: true,
        ..PinTable::default()
    };
    for (&at, text) in grid.cells.iter().filter(|((row, _), _)| *row > heading_row) {
        let (row, column) = at;
        let has_segment = grid.cells.contains_key(&(row, segments));
        let is_note = column != segments && grid.cells.contains_key(&(heading_row, column));
        if has_segment && (column == names || is_note) {
            continue;
        }
        if column != segments {
            table.add_problem(
                grid,
                at,
                "a row has a segment and what it shows, and no more",
            );
            continue;
        }
        match (Spot::on_chip(text), grid.cells.get(&(row, names))) {
            (None, _) => table.add_problem(grid, at, "write the segment as S7.2 or D26"),
            (Some(_), None) => table.fillers += 1,
            (Some(_), Some(name)) if means_nothing(name) => table.fillers += 1,
            (Some(spot), Some(name)) => table.table_cells.push(TableCell {
                place: grid.place_name((row, names)),
                spot,
                name: name.to_lowercase(),
            }),
        }
    }
    Some(table)
}

/// Fewer words than in a vendor's table, since `empty` and `com1` may well be icons.
fn means_nothing(name: &str) -> bool {
    let name = name.to_lowercase();
    !name.contains(char::is_alphanumeric)
        || (is_filler(&name)
            && name != "empty"
            && !name.contains("com")
            && !name.contains(char::is_numeric))
}

fn number(text: &str) -> Result<usize, MappingError> {
    match text.parse() {
        Ok(number @ 1..=MAX_CELLS) => Ok(number),
        _ => Err(MappingError::BadOption(format!(
            "{} must be a number from 1 to {MAX_CELLS}",
            quoted(text)
        ))),
    }
}

/// The element's name, and its part.
fn parse_shown(text: &str) -> Result<(&str, Shown), MappingError> {
    let bad = MappingError::BadOption;
    let parts: Vec<&str> = text.split('.').map(str::trim).collect();
    check_name(parts[0])?;
    let shown = match parts[1..] {
        [] => Shown::Icon,
        [step] => Shown::Step(number(step)?),
        [cell, strokes] if !strokes.is_empty() => Shown::Strokes {
            cell: number(cell)?,
            strokes: Strokes::parse(strokes).map_err(|error| bad(error.to_string()))?,
        },
        _ => return Err(bad("write field.cell.stroke, as in main.2.dp".into())),
    };
    Ok((parts[0], shown))
}

fn add(
    draft: &mut Draft,
    types: &mut BTreeMap<String, ElementType>,
    text: &str,
    segment: String,
) -> Result<(), MappingError> {
    let (name, shown) = parse_shown(text)?;
    let own_type = match shown {
        Shown::Strokes { .. } => ElementType::Field,
        Shown::Icon => ElementType::Icon,
        Shown::Step(_) => ElementType::Bar,
    };
    let first_type = *types.entry(name.to_owned()).or_insert(own_type);
    if first_type != own_type {
        return Err(MappingError::BadOption(format!(
            "{} is also the name of a {first_type}; rename one",
            quoted(name)
        )));
    }

    match shown {
        Shown::Icon => draft
            .icons
            .entry(name.to_owned())
            .or_default()
            .push(segment),
        Shown::Step(step) => {
            let bar = draft.bars.entry(name.to_owned()).or_default();
            bar.entry(step).or_default().push(segment);
        }
        Shown::Strokes { cell, strokes } => {
            let parts = draft.fields.get(name).and_then(|cells| cells.get(&cell));
            if parts
                .into_iter()
                .flatten()
                .any(|(other, _)| *other != strokes && other.overlaps(strokes))
            {
                return Err(MappingError::BadOption(
                    "an earlier row ties that stroke in another way; correct one".into(),
                ));
            }
            draft.add_stroke(name, cell, strokes, segment);
        }
    }
    Ok(())
}

pub fn assemble(table_cells: &[TableCell], choices: &Choices) -> Result<Glass, MappingError> {
    if choices.explain_names() {
        return Err(MappingError::BadOption(
            "a plain list says everything itself; remove all options but --chip and --add".into(),
        ));
    }
    let (pin_map, _) = PinMap::new(table_cells, choices)?;
    let mut problems = pin_map.shared_segments(table_cells);
    let mut draft = Draft::default();
    let mut types = BTreeMap::new();
    for table_cell in table_cells {
        let segment = pin_map.segment(table_cell).unwrap_or_default();
        if let Err(error) = add(&mut draft, &mut types, &table_cell.name, segment) {
            problems.push(table_cell.problem(error));
        }
    }
    for (name, steps) in &draft.bars {
        if let Some(missing) = (1..=steps.len()).find(|step| !steps.contains_key(step)) {
            problems.push(format!(
                "the bar {} has no step {missing}; number its steps from 1",
                quoted(name)
            ));
        }
    }
    if !problems.is_empty() {
        return Err(cell_problems(problems));
    }

    let digit = |number| Digit {
        series: String::new(),
        number,
    };
    let mut fields = Vec::new();
    for (name, cells) in &draft.fields {
        let count = cells.keys().copied().max().unwrap_or_default();
        fields.push((name.clone(), (1..).take(count).map(digit).collect()));
    }
    Ok(Glass {
        icons: draft
            .icons
            .keys()
            .map(|name| (name.clone(), name.clone()))
            .collect(),
        draft,
        pin_map,
        fields,
        assumptions: Vec::new(),
    })
}
