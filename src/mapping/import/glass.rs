//! Puts a table's names together as fields and icons.

use std::collections::{BTreeMap, BTreeSet};

use super::choices::{Choices, FieldRange};
use super::guesses::{letter_questions, sixteen_segment_questions};
use super::headings::is_filler;
use super::icons::icon_names;
use super::lettering::{CONVINCING_STROKES, Lettering, Meaning, renamed};
use super::names::{Digit, has_a_stroke, is_main_stroke, is_meant, may_be_empty};
use super::pin_map::PinMap;
use super::pin_table::{Crossing, PinTable, cell_problems};
use super::plain_list;
use super::questions::{EMPTY, Question, Topic};
use crate::mapping::draft::Draft;
use crate::mapping::error::MappingError;
use crate::panel::MAX_CELLS;
use crate::text::Strokes;
use crate::words::{list, quoted, ranges, suggestion};

/// More than four of the largest chips drive.
const MAX_SEGMENTS: usize = 2000;

pub const MAIN_STROKES: [Strokes; 7] = [
    Strokes::A,
    Strokes::B,
    Strokes::C,
    Strokes::D,
    Strokes::E,
    Strokes::F,
    Strokes::G,
];

/// How far a table gets with the choices so far.
pub enum Attempt {
    Done(Box<Glass>),
    Open(Vec<Question>),
}

/// A table, understood.
pub struct Glass {
    pub draft: Draft,
    pub(super) pin_map: PinMap,
    /// Each field's digits, from the left.
    pub(super) fields: Vec<(String, Vec<Digit>)>,
    /// Each icon's name in the table, and in the config.
    pub(super) icons: Vec<(String, String)>,
    pub(super) assumptions: Vec<&'static str>,
}

impl Glass {
    /// A stroke that most digits lack was lost on the way, with a common or a block of the table.
    pub fn require_whole_digits(&self) -> Result<(), MappingError> {
        let mut cells = Vec::new();
        for (name, digits) in &self.fields {
            cells.extend((1..=digits.len()).map(|cell| self.draft.strokes_of(name, cell)));
        }
        let is_mostly_lacking = |stroke: &Strokes| {
            let lacking = cells.iter().filter(|cell| !cell.overlaps(*stroke));
            lacking.count() * 2 > cells.len()
        };
        let lacking = list(MAIN_STROKES.into_iter().filter(is_mostly_lacking));
        if lacking.is_empty() {
            Ok(())
        } else {
            Err(MappingError::LacksStrokes(lacking))
        }
    }
}

/// The crossings, by what they mean.
#[derive(Default)]
struct Sorted<'a> {
    digits: BTreeMap<Digit, Vec<(Strokes, &'a Crossing)>>,
    /// By their names after `--rename`.
    icons: BTreeMap<&'a str, Vec<&'a Crossing>>,
    unknown: BTreeMap<String, &'a Crossing>,
    questions: Vec<Question>,
}

fn rename_question(crossing: &Crossing, why: &str, guess: String) -> Question {
    let text = crossing.problem(why);
    Question {
        topic: Topic::Rename,
        text,
        subject: crossing.name.replace(',', "/"),
        guess,
    }
}

/// For a name that may be no icon. `twins` are the earlier cells with that name.
fn icon_question(crossing: &Crossing, twins: &[&Crossing]) -> Option<Question> {
    let name = crossing.name.as_str();
    let as_icon = || {
        icon_names(&[name].into(), BTreeSet::new())
            .into_values()
            .collect()
    };
    match twins {
        [] if may_be_empty(name) => {
            let why = format!("is it {EMPTY}, or else what is its icon called?");
            Some(rename_question(crossing, &why, EMPTY.to_owned()))
        }
        [] if name.contains([' ', ',', '/']) && has_a_stroke(name) => {
            let why = "a part of it looks like a stroke; which stroke is it (as in 1A), or what is its icon called?";
            Some(rename_question(crossing, why, as_icon()))
        }
        [other] if !may_be_empty(name) => {
            let why = format!(
                "{} has the same name; are both {EMPTY}, or else what is their one icon called?",
                other.place
            );
            Some(rename_question(crossing, &why, as_icon()))
        }
        _ => None,
    }
}

/// The crossings but for those that `--empty` names.
fn without_empty(crossings: &[Crossing], choices: &Choices) -> Result<Vec<Crossing>, MappingError> {
    let names = || crossings.iter().map(|crossing| crossing.name.as_str());
    let mut kept = crossings.to_vec();
    for empty in &choices.empty {
        if !names().any(|name| is_meant(empty, name)) && !is_filler(empty) {
            return Err(MappingError::MatchesNothing {
                option: format!("--empty {empty}"),
                suggestion: suggestion(empty, names()),
            });
        }
        kept.retain(|crossing| !is_meant(empty, &crossing.name));
    }
    Ok(kept)
}

fn sort<'a>(crossings: &'a [Crossing], lettering: &Lettering, choices: &'a Choices) -> Sorted<'a> {
    let mut sorted = Sorted::default();
    for crossing in crossings {
        let new_name = renamed(choices, &crossing.name);
        match lettering.meaning(&crossing.name) {
            Meaning::Strokes(digit, strokes) => sorted
                .digits
                .entry(digit)
                .or_default()
                .push((strokes, crossing)),
            Meaning::Unknown(letter) => _ = sorted.unknown.entry(letter).or_insert(crossing),
            Meaning::TiedAcrossElements if new_name.is_none() => {
                let why = "it ties strokes of two digits, or a stroke and an icon, which a config cannot hold; what is it?";
                let guess = format!("tied-{}", crossing.spot);
                sorted.questions.push(rename_question(crossing, why, guess));
            }
            Meaning::Icon | Meaning::TiedAcrossElements => {
                let twins = sorted
                    .icons
                    .entry(new_name.unwrap_or(&crossing.name))
                    .or_default();
                if new_name.is_none() {
                    sorted.questions.extend(icon_question(crossing, twins));
                }
                twins.push(crossing);
            }
        }
    }
    sorted
}

fn check_options(
    crossings: &[Crossing],
    lettering: &Lettering,
    choices: &Choices,
) -> Result<(), MappingError> {
    let names = || crossings.iter().map(|crossing| crossing.name.as_str());
    let nothing = |option: String, suggestion: String| {
        Err(MappingError::MatchesNothing { option, suggestion })
    };
    if let Some((old, new)) = choices
        .rename
        .iter()
        .find(|(old, _)| !names().any(|name| is_meant(old, name)))
    {
        return nothing(format!("--rename {old}={new}"), suggestion(old, names()));
    }
    if let Some((letter, _)) = choices
        .strokes
        .iter()
        .find(|(letter, _)| !lettering.uses_letter(letter, crossings))
    {
        return nothing(
            format!("--strokes {letter}"),
            "no digit has that letter, so remove it".into(),
        );
    }
    let is_reversed = |name: &str| {
        name.len() > 1
            && name
                .get(..1)
                .is_some_and(|first| is_main_stroke(&first.to_uppercase()))
            && name[1..].parse::<u16>().is_ok()
    };
    if choices.stroke_first && !names().any(is_reversed) {
        return nothing(
            "--stroke-first".into(),
            "no name is like A1, so remove it".into(),
        );
    }
    Ok(())
}

/// Without `--field`, each series of digits is a field.
fn fields(
    digits: &BTreeSet<&Digit>,
    given: &[FieldRange],
) -> Result<Vec<(String, Vec<Digit>)>, MappingError> {
    let series: BTreeSet<&str> = digits.iter().map(|digit| digit.series.as_str()).collect();
    if given.is_empty() {
        let name = |own: &str| {
            if series.len() == 1 || own.is_empty() {
                "main".to_owned()
            } else {
                own.to_lowercase()
            }
        };
        let of_series = |own: &str| {
            digits
                .iter()
                .filter(|digit| digit.series == own)
                .map(|&digit| digit.clone())
                .collect()
        };
        return Ok(series
            .iter()
            .map(|own| (name(own), of_series(own)))
            .collect());
    }
    let mut fields: Vec<(String, Vec<Digit>)> = Vec::new();
    for field in given {
        let own = if series.len() == 1 {
            series.first().copied().unwrap_or_default()
        } else {
            &field.series
        };
        let wanted: Vec<Digit> = field
            .digits
            .iter()
            .map(|&number| Digit {
                series: own.to_owned(),
                number,
            })
            .collect();
        if !wanted.iter().any(|digit| digits.contains(digit)) {
            let suggestion = format!("its digits are {}", list(digits));
            return Err(MappingError::MatchesNothing {
                option: format!("--field {}", field.name),
                suggestion,
            });
        }
        let repeats = |(name, others): &(String, Vec<Digit>)| {
            *name == field.name || others.iter().any(|digit| wanted.contains(digit))
        };
        if fields.iter().any(repeats) || wanted.iter().collect::<BTreeSet<_>>().len() < wanted.len()
        {
            return Err(MappingError::BadOption(format!(
                "--field {} repeats a name or a digit; give each once",
                field.name
            )));
        }
        fields.push((field.name.clone(), wanted));
    }
    Ok(fields)
}

fn unassigned_question(
    digits: &BTreeSet<&Digit>,
    fields: &[(String, Vec<Digit>)],
) -> Option<Question> {
    let unassigned: Vec<&&Digit> = digits
        .iter()
        .filter(|digit| fields.iter().all(|(_, own)| !own.contains(digit)))
        .collect();
    let series = &unassigned.first()?.series;
    let numbers = unassigned
        .iter()
        .filter(|digit| digit.series == *series)
        .take(MAX_CELLS)
        .map(|digit| digit.number);
    let subject = format!("{series}{}", ranges(numbers));
    let text = format!("no field has the digits {subject}; what is theirs called?");
    Some(Question {
        topic: Topic::Field,
        text,
        subject,
        guess: format!("field{}", fields.len() + 1),
    })
}

fn find_clashes(crossings: &[Crossing], sorted: &Sorted, pin_map: &PinMap) -> Vec<String> {
    let mut problems = pin_map.shared_segments(crossings);
    for (digit, strokes) in &sorted.digits {
        for (index, (own, crossing)) in strokes.iter().enumerate() {
            if let Some((twice, other)) = strokes[..index]
                .iter()
                .find(|(given, _)| given.overlaps(*own))
            {
                let why = format!(
                    "{} is stroke {} of digit {digit} too; correct one",
                    other.place,
                    *twice & *own
                );
                problems.push(crossing.problem(why));
            }
        }
    }
    problems
}

/// One of many names that each hold a number and a lone letter from A to G.
fn unread_stroke<'a>(names: impl Iterator<Item = &'a str>) -> Option<&'a str> {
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

/// Makes config of a table, or says what must be asked first.
pub fn assemble(table: &PinTable, choices: &Choices) -> Result<Attempt, MappingError> {
    if table.crossings.len() > MAX_SEGMENTS {
        return Err(MappingError::TooLarge("more than 2000 segments"));
    }
    if table.is_plain_list {
        let glass = plain_list::assemble(&table.crossings, choices)?;
        return Ok(Attempt::Done(Box::new(glass)));
    }
    let crossings = &without_empty(&table.crossings, choices)?;
    let lettering = Lettering::new(crossings, choices);
    check_options(crossings, &lettering, choices)?;
    let (pin_map, pin_question) = PinMap::new(crossings, choices)?;
    let sorted = sort(crossings, &lettering, choices);
    // Until these are answered, two letters may seem to be one stroke.
    let questions = sixteen_segment_questions(&lettering, choices, &sorted.unknown);
    if !questions.is_empty() {
        return Ok(Attempt::Open(questions));
    }
    let problems = find_clashes(crossings, &sorted, &pin_map);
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
            for (strokes, crossing) in sorted.digits.get(digit).into_iter().flatten() {
                draft.add_stroke(
                    field,
                    cell,
                    *strokes,
                    pin_map.segment(crossing).unwrap_or_default(),
                );
            }
        }
    }
    let names = icon_names(
        &sorted.icons.keys().copied().collect(),
        fields.iter().map(|(name, _)| name.clone()).collect(),
    );
    let mut icons = Vec::new();
    for (name, crossings) in &sorted.icons {
        draft.icons.insert(
            names[name].clone(),
            crossings
                .iter()
                .filter_map(|crossing| pin_map.segment(crossing))
                .collect(),
        );
        icons.push((crossings[0].name.clone(), names[name].clone()));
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
                && lettering.uses_letter("P", crossings)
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
