//! Puts a table's names together as fields and icons.

use super::choices::Choices;
use super::fields::{fields, unassigned_question};
use super::glass::Glass;
use super::guesses::{letter_questions, sixteen_segment_questions};
use super::icons::icon_names;
use super::lettering::Lettering;
use super::option_checks::{check_options, without_empty};
use super::pin_map::PinMap;
use super::pin_table::{PinTable, cell_problems};
use super::plain_list;
use super::questions::Question;
use super::sorting::{find_clashes, sort, unread_stroke};
use crate::model::panel::MAX_CELLS;
use crate::tools::mapping::draft::Draft;
use crate::tools::mapping::error::MappingError;
use crate::util::quoted;

/// More than four of the largest chips drive.
const MAX_SEGMENTS: usize = 2000;

/// How far a table gets with the choices so far.
pub enum Attempt {
    Done(Box<Glass>),
    Open(Vec<Question>),
}

/// Makes config of a table, or says what must be asked first.
pub fn assemble(table: &PinTable, choices: &Choices) -> Result<Attempt, MappingError> {
    if table.table_cells.len() > MAX_SEGMENTS {
        return Err(MappingError::TooLarge("more than 2000 segments"));
    }
    if table.is_plain_list {
        let glass = plain_list::assemble(&table.table_cells, choices)?;
        return Ok(Attempt::Done(Box::new(glass)));
    }
    let table_cells = &without_empty(&table.table_cells, choices)?;
    let lettering = Lettering::new(table_cells, choices);
    check_options(table_cells, &lettering, choices)?;
    let (pin_map, pin_question) = PinMap::new(table_cells, choices)?;
    let sorted = sort(table_cells, &lettering, choices);
    // Until these are answered, two letters may seem to be one stroke.
    let questions = sixteen_segment_questions(&lettering, choices, &sorted.unknown);
    if !questions.is_empty() {
        return Ok(Attempt::Open(questions));
    }
    let problems = find_clashes(table_cells, &sorted, &pin_map);
    if !problems.is_empty() {
        return Err(cell_problems(problems));
    }
    if sorted.digits.is_empty()
        && let Some(name) = unread_stroke(sorted.icons.keys().copied())
    {
        return Err(MappingError::NoField(name.to_owned()));
    }
    let digits = sorted.digits.keys().collect();
    let fields = fields(&digits, &choices.field)?;
    if let Some((name, _)) = fields.iter().find(|(_, digits)| digits.len() > MAX_CELLS) {
        return Err(MappingError::BadOption(format!(
            "{} has more than {MAX_CELLS} digits; split it with --field",
            quoted(name)
        )));
    }
    let mut questions = letter_questions(&lettering, choices, &sorted.unknown);
    questions.extend(
        sorted
            .questions
            .iter()
            .cloned()
            .chain(pin_question)
            .chain(unassigned_question(&digits, &fields)),
    );
    if !questions.is_empty() {
        return Ok(Attempt::Open(questions));
    }

    let mut draft = Draft::default();
    for (field, digits) in &fields {
        for (cell, digit) in (1..).zip(digits) {
            for (strokes, table_cell) in sorted.digits.get(digit).into_iter().flatten() {
                draft.add_stroke(
                    field,
                    cell,
                    *strokes,
                    pin_map.segment(table_cell).unwrap_or_default(),
                );
            }
        }
    }
    let names = icon_names(
        &sorted.icons.keys().copied().collect(),
        fields.iter().map(|(name, _)| name.clone()).collect(),
    );
    let mut icons = Vec::new();
    for (name, table_cells) in &sorted.icons {
        draft.icons.insert(
            names[name].clone(),
            table_cells
                .iter()
                .filter_map(|table_cell| pin_map.segment(table_cell))
                .collect(),
        );
        icons.push((table_cells[0].name.clone(), names[name].clone()));
    }
    let assumptions = [
        (
            lettering.is_stroke_first,
            "A1 is taken as stroke a of digit 1.",
        ),
        (
            lettering.has_unplaced_points,
            "The numbers after DP are not digits', so those are icons. --rename NAME=2DP makes one a digit's point.",
        ),
        (
            lettering.uses_ours && choices.strokes.is_empty(),
            "H to M are taken row by row: h i j above, k l m below. --strokes changes that.",
        ),
        (
            names.contains_key("P1")
                && lettering.uses_letter("P", table_cells)
                && !choices.has_letter("P"),
            "P1 is taken as an icon. If it is a point, add --strokes P=dp.",
        ),
    ];
    let assumptions = assumptions
        .into_iter()
        .filter(|(holds, _)| *holds)
        .map(|(_, text)| text)
        .collect();
    Ok(Attempt::Done(Box::new(Glass {
        draft,
        pin_map,
        fields,
        icons,
        assumptions,
    })))
}
