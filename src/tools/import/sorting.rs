//! Sorts a table's names into strokes and icons, and finds those that clash or need a question.

use std::collections::{BTreeMap, BTreeSet};

use super::choices::Choices;
use super::icons::icon_names;
use super::lettering::{CONVINCING_STROKES, Lettering, Meaning, renamed};
use super::names::{Digit, has_a_stroke, is_main_stroke, may_be_empty};
use super::pin_map::PinMap;
use super::pin_table::TableCell;
use super::questions::{AnsweringOption, EMPTY, Question};
use crate::model::text::Strokes;

/// The crossings, by what they mean.
#[derive(Default)]
pub struct Sorted<'a> {
    pub digits: BTreeMap<Digit, Vec<(Strokes, &'a TableCell)>>,
    /// By their names after `--rename`.
    pub icons: BTreeMap<&'a str, Vec<&'a TableCell>>,
    pub unknown: BTreeMap<String, &'a TableCell>,
    pub questions: Vec<Question>,
}

fn rename_question(table_cell: &TableCell, why: &str, guess: String) -> Question {
    let text = table_cell.problem(why);
    Question {
        option: AnsweringOption::Rename,
        text,
        subject: table_cell.name.replace(',', "/"),
        guess,
    }
}

/// For a name that may be no icon. `twins` are the earlier cells with that name.
fn icon_question(table_cell: &TableCell, twins: &[&TableCell]) -> Option<Question> {
    let name = table_cell.name.as_str();
    let as_icon = || {
        icon_names(&[name].into(), BTreeSet::new())
            .into_values()
            .collect()
    };
    match twins {
        [] if may_be_empty(name) => {
            let why = format!("is it {EMPTY}, or else what is its icon called?");
            Some(rename_question(table_cell, &why, EMPTY.to_owned()))
        }
        [] if name.contains([' ', ',', '/']) && has_a_stroke(name) => {
            let why = "a part of it looks like a stroke; which stroke is it (as in 1A), or what is its icon called?";
            Some(rename_question(table_cell, why, as_icon()))
        }
        [other] if !may_be_empty(name) => {
            let why = format!(
                "{} has the same name; are both {EMPTY}, or else what is their one icon called?",
                other.place
            );
            Some(rename_question(table_cell, &why, as_icon()))
        }
        _ => None,
    }
}

/// Parts the names into digits' strokes, icons, and those that need a question.
pub fn sort<'a>(
    table_cells: &'a [TableCell],
    lettering: &Lettering,
    choices: &'a Choices,
) -> Sorted<'a> {
    let mut sorted = Sorted::default();
    for table_cell in table_cells {
        let new_name = renamed(choices, &table_cell.name);
        match lettering.meaning(&table_cell.name) {
            Meaning::Strokes(digit, strokes) => sorted
                .digits
                .entry(digit)
                .or_default()
                .push((strokes, table_cell)),
            Meaning::Unknown(letter) => _ = sorted.unknown.entry(letter).or_insert(table_cell),
            Meaning::TiedAcrossElements if new_name.is_none() => {
                let why = "it ties strokes of two digits, or a stroke and an icon, which a config cannot hold; what is it?";
                let guess = format!("tied-{}", table_cell.spot);
                sorted
                    .questions
                    .push(rename_question(table_cell, why, guess));
            }
            Meaning::Icon | Meaning::TiedAcrossElements => {
                let twins = sorted
                    .icons
                    .entry(new_name.unwrap_or(&table_cell.name))
                    .or_default();
                if new_name.is_none() {
                    sorted.questions.extend(icon_question(table_cell, twins));
                }
                twins.push(table_cell);
            }
        }
    }
    sorted
}

pub fn find_clashes(table_cells: &[TableCell], sorted: &Sorted, pin_map: &PinMap) -> Vec<String> {
    let mut problems = pin_map.shared_segments(table_cells);
    for (digit, strokes) in &sorted.digits {
        for (index, (own, table_cell)) in strokes.iter().enumerate() {
            if let Some((twice, other)) = strokes[..index]
                .iter()
                .find(|(given, _)| given.overlaps(*own))
            {
                let why = format!(
                    "{} is stroke {} of digit {digit} too; correct one",
                    other.place,
                    *twice & *own
                );
                problems.push(table_cell.problem(why));
            }
        }
    }
    problems
}

/// One of many names that each hold a number and a lone letter from A to G.
pub fn unread_stroke<'a>(names: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let letter = |name: &str| {
        let has_number = name.contains(|c: char| c.is_ascii_digit());
        let mut words = name
            .split(|c: char| !c.is_alphabetic())
            .map(str::to_uppercase)
            .filter(|word| is_main_stroke(word));
        if has_number { words.next_back() } else { None }
    };
    let by_letter: BTreeMap<String, &str> = names
        .filter_map(|name| Some((letter(name)?, name)))
        .collect();
    if by_letter.len() >= CONVINCING_STROKES {
        by_letter.into_values().next()
    } else {
        None
    }
}
