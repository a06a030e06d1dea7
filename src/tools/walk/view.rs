//! The screen of a walk.

use super::answers::showing;
use super::progress::Answer;
use super::session::{Prompt, Session, Stage};
use crate::model::panel::MAX_CELLS;
use crate::model::text::Cell;
use crate::tools::draw::{Row, Size, Tone, stroke_art, stroke_map};
use crate::util::{list, wrapped};

const PROGRESS_WIDTH: usize = 24;
const CELL_WIDTH: usize = 7;

const HELP: [(&str, &str); 9] = [
    ("a-m . :", "that stroke, point or colon, in the same cell"),
    ("3a", "stroke a of cell 3, counted from the left"),
    ("+", "several strokes lit together"),
    ("n", "an icon"),
    ("r", "a step of a bar"),
    ("space", "nothing lit"),
    ("x", "nothing on the rest of this pin"),
    ("Tab", "another field, or 14 or 16 segments"),
    ("Enter", "nothing on all the rest"),
];

fn paragraph(text: &str, tone: Tone, size: Size) -> Vec<Row> {
    let lines = wrapped(text, size.columns.saturating_sub(2));
    lines
        .into_iter()
        .map(|line| Row::of(format!(" {line}"), tone))
        .collect()
}

/// The whole screen.
pub fn rows(session: &Session, size: Size) -> Vec<Row> {
    let total = session.answers.segments.len();
    let done = total - session.answers.remaining().count();
    let filled = (done * PROGRESS_WIDTH)
        .checked_div(total)
        .unwrap_or(PROGRESS_WIDTH);
    let meter = Row::of(" ", Tone::Plain)
        .and("█".repeat(filled), Tone::Lit)
        .and("·".repeat(PROGRESS_WIDTH - filled), Tone::Label);
    let mut rows = vec![
        meter.and(
            format!(" {done} of {total} segments · ⌫ back · / correct · q stop"),
            Tone::Label,
        ),
        Row::default(),
    ];
    rows.extend(match session.stage() {
        Stage::Count => paragraph(
            "Every segment is lit now. If some stay dark, check duty and bias first.",
            Tone::Plain,
            size,
        ),
        Stage::Segments => glass_rows(session, size),
        Stage::Keys => key_rows(session, size),
        Stage::Check(digit) => check_rows(session, digit, size),
        Stage::Confirm => confirm_rows(session, size),
    });

    let mut ending = paragraph(&last_answer(session), Tone::Label, size);
    ending.extend(paragraph(&question(session), Tone::Plain, size));
    let mut last = ending.pop().unwrap_or_default();
    if last.width() + session.typed.chars().count() + 2 > size.columns {
        ending.push(std::mem::take(&mut last));
    }
    ending.push(
        last.and(" ", Tone::Plain)
            .and(&session.typed, Tone::Lit)
            .and(" ", Tone::Marked),
    );
    let complaint = session.complaint.as_ref().map(ToString::to_string);
    ending.extend(paragraph(&complaint.unwrap_or_default(), Tone::Lit, size));
    // The question matters most, so a small terminal loses the help first.
    rows.push(Row::default());
    rows.truncate(size.rows.saturating_sub(ending.len()));
    rows.extend(ending);
    rows
}

fn check_rows(session: &Session, digit: u8, size: Size) -> Vec<Row> {
    let mut rows = Vec::new();
    for (name, wiring) in session.answers.fields() {
        rows.push(Row::of(
            format!(" Field {name} should look like this:"),
            Tone::Plain,
        ));
        for cells in
            showing(digit, &wiring).chunks((size.columns.saturating_sub(2) / CELL_WIDTH).max(1))
        {
            let drawn = stroke_art(
                &cells
                    .iter()
                    .map(|(cell, lit)| (cell, *lit))
                    .collect::<Vec<_>>(),
                size.color,
            );
            rows.extend(
                drawn
                    .into_iter()
                    .map(|row| Row::of(" ", Tone::Plain).then(row)),
            );
        }
    }
    rows
}

fn confirm_rows(session: &Session, size: Size) -> Vec<Row> {
    let mut rows = paragraph(
        "The glass is done. Every segment that you mapped is lit now.",
        Tone::Plain,
        size,
    );
    for warning in session.answers.warnings() {
        rows.extend(paragraph(&warning, Tone::Lit, size));
    }
    if !session.reads_keys()
        && session
            .answers
            .panel
            .chips
            .iter()
            .any(|chip| chip.keypad.is_some())
    {
        let advice = "No keys were looked for, since a key row puts DC on any glass that is on its pin. If the panel has \
                      keys, set key-rows in [[chip]], reload, and walk again.";
        rows.extend(paragraph(advice, Tone::Label, size));
    }
    rows
}

fn glass_rows(session: &Session, size: Size) -> Vec<Row> {
    let last = (1..=MAX_CELLS)
        .rfind(|&cell| !session.answers.strokes_of(cell).is_empty())
        .unwrap_or(0)
        .max(session.cell);
    let room = (size.columns.saturating_sub(2) / CELL_WIDTH).max(1);
    let first = session.cell.saturating_sub(room) + 1;
    let numbers = first..=last.min(first + room - 1);
    let whole = Cell::whole(session.answers.family());
    let cells: Vec<_> = numbers
        .clone()
        .map(|number| session.answers.strokes_of(number))
        .collect();
    let shapes: Vec<_> = cells
        .iter()
        .map(|&lit| Cell::new(vec![whole.strokes() | lit]))
        .collect();
    let heading = numbers.fold(Row::of(" ", Tone::Plain), |row, number| {
        row.and(
            format!("{number:^5}"),
            if number == session.cell {
                Tone::Marked
            } else {
                Tone::Label
            },
        )
        .and("  ", Tone::Plain)
    });
    let mut rows = vec![
        Row::of(
            format!(
                " Field {} ({} segments), as mapped so far:",
                session.answers.progress.field,
                session.answers.family()
            ),
            Tone::Plain,
        ),
        heading,
    ];
    let drawn = stroke_art(&shapes.iter().zip(cells).collect::<Vec<_>>(), size.color);
    rows.extend(
        drawn
            .into_iter()
            .map(|row| Row::of(" ", Tone::Plain).then(row)),
    );
    rows.push(Row::default());
    let map = stroke_map(session.answers.family())
        .into_iter()
        .chain(std::iter::repeat(""));
    let help = |(map, (keys, meaning))| {
        Row::of(format!(" {map:15}"), Tone::Plain)
            .and(format!("{keys:9}"), Tone::Lit)
            .and(meaning, Tone::Label)
    };
    rows.extend(map.zip(HELP).map(help));
    rows
}

fn key_rows(session: &Session, size: Size) -> Vec<Row> {
    let mut rows = paragraph(
        "The glass is done. Every segment that you mapped is lit now.",
        Tone::Plain,
        size,
    );
    let keys = session
        .answers
        .progress
        .keys
        .iter()
        .map(|(name, place)| format!("{name}={place}"));
    rows.extend(paragraph(&list(keys), Tone::Label, size));
    rows
}

fn last_answer(session: &Session) -> String {
    let Some(step) = session.answers.progress.steps.last() else {
        return String::new();
    };
    let what = match &step.answer {
        Answer::Nothing => "nothing".to_owned(),
        Answer::Stroke {
            field,
            cell,
            strokes,
        } => format!("{field}, cell {cell}, {strokes}"),
        Answer::Icon(name) => format!("the icon {name}"),
        Answer::Bar { name, step } => format!("{name}, step {step}"),
    };
    match &step.segments[..] {
        [first, .., last] => format!("{first} to {last} were {what}."),
        segments => format!("{} was {what}.", list(segments)),
    }
}

fn question(session: &Session) -> String {
    match (&session.prompt, session.stage()) {
        (Prompt::Stroke, Stage::Count) => {
            "How many character cells has the glass, in all its fields?".to_owned()
        }
        (Prompt::Stroke, Stage::Segments) => format!(
            "{} is lit. What do you see?",
            list(session.answers.current())
        ),
        (Prompt::Stroke, Stage::Keys) => {
            "Press a key on the panel to name it, or Enter here to go on.".to_owned()
        }
        (Prompt::Stroke, Stage::Check(digit)) => {
            format!("Is that a {digit} in each cell? Enter if so, or / to correct a stroke.")
        }
        (Prompt::Stroke, Stage::Confirm) => {
            "Write the config? Type y, or q to stop for now.".to_owned()
        }
        (Prompt::Correction, _) => "Which answer is wrong (as in 3a, S7.2 or a name)?".to_owned(),
        (Prompt::Tied, _) => format!(
            "Which strokes of cell {} lit together (as in bc)?",
            session.cell
        ),
        (Prompt::Field, _) => "The field's name, and 7, 14 or 16 (as in title 14):".to_owned(),
        (Prompt::Icon, _) => "The icon's name (Enter makes one up):".to_owned(),
        (Prompt::Bar, _) => match session.answers.next_bar_step() {
            Some((name, step)) => format!("The bar and its step (Enter for {name} {step}):"),
            None => "The bar and its step (as in signal 1):".to_owned(),
        },
        (Prompt::Key { place }, _) => format!("That was {place}. Its name:"),
    }
}
