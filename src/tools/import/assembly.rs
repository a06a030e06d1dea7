//! Puts a table's names together as fields and icons.

use super::choices::Choices;
use super::fields::{fields, unassigned_question};
use super::glass::Glass;
use super::guesses::{letter_questions, question_on_g, sixteen_segment_questions};
use super::icons::icon_names;
use super::lettering::Lettering;
use super::option_checks::{check_options, without_empty};
use super::pin_map::PinMap;
use super::pin_table::{PinTable, cell_problems};
use super::plain_list;
use super::questions::Question;
use super::sorting::{Sorted, find_clashes, sort, unread_stroke};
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
    let mut questions = sixteen_segment_questions(&lettering, choices, &sorted.unknown);
    if questions.is_empty() {
        questions.extend(question_on_g(&lettering, choices));
    }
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
    questions.extend_from_slice(&sorted.questions);
    questions.extend(pin_question);
    questions.extend(unassigned_question(&digits, &fields));
    if !questions.is_empty() {
        return Ok(Attempt::Open(questions));
    }

    let mut glass = Glass {
        draft: Draft::default(),
        pin_map,
        fields,
        icons: Vec::new(),
        assumptions: Vec::new(),
    };
    fill_in(&mut glass, &sorted);
    let has_p1_icon = sorted.icons.contains_key("P1") && lettering.uses_letter("P", table_cells);
    glass.assumptions = assumptions(&lettering, choices, has_p1_icon);
    Ok(Attempt::Done(Box::new(glass)))
}

/// Gives the glass its strokes and icons.
fn fill_in(glass: &mut Glass, sorted: &Sorted) {
    for (field, digits) in &glass.fields {
        for (cell, digit) in (1..).zip(digits) {
            for (strokes, table_cell) in sorted.digits.get(digit).into_iter().flatten() {
                let segment = glass.pin_map.segment(table_cell).unwrap_or_default();
                glass.draft.add_stroke(field, cell, *strokes, segment);
            }
        }
    }
    let taken = glass.fields.iter().map(|(name, _)| name.clone()).collect();
    let names = icon_names(&sorted.icons.keys().copied().collect(), taken);
    for (name, cells) in &sorted.icons {
        let segments = cells.iter().filter_map(|cell| glass.pin_map.segment(cell));
        glass
            .draft
            .icons
            .insert(names[name].clone(), segments.collect());
        glass
            .icons
            .push((cells[0].name.clone(), names[name].clone()));
    }
}

/// What was taken for granted, for the user to check.
fn assumptions(lettering: &Lettering, choices: &Choices, has_p1_icon: bool) -> Vec<&'static str> {
    let mut said = Vec::new();
    if lettering.is_stroke_first {
        said.push("A1 is taken as stroke a of digit 1.");
    }
    if lettering.has_unplaced_points {
        said.push("The numbers after DP are not digits', so those are icons. --rename NAME=2DP makes one a digit's point.");
    }
    if lettering.uses_ours && choices.strokes.is_empty() {
        said.push("H to M are taken row by row: h i j above, k l m below. --strokes changes that.");
    }
    if has_p1_icon && !choices.has_letter("P") {
        said.push("P1 is taken as an icon. If it is a point, add --strokes P=dp.");
    }
    said
}
