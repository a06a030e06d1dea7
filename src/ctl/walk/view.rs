//! The screen of a walk.

use super::progress::Answer;
use super::session::{Prompt, Session};
use crate::ctl::draw::terminal::{Row, Size, Tone, cell_row};
use crate::panel::MAX_CELLS;
use crate::text::{Cell, Family};
use crate::words::list;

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

fn stroke_map(family: Family) -> [&'static str; 5] {
    match family {
        Family::Seven => ["  ── a ──  ", " f       b ", "  ── g ──  ", " e       c ", "  ── d ── ."],
        Family::Fourteen => ["  ── a ──  ", " f h i j b ", "  g1   g2  ", " e k l m c ", "  ── d ── ."],
        Family::Sixteen => ["  a1   a2  ", " f h i j b ", "  g1   g2  ", " e k l m c ", "  d1   d2 ."],
    }
}

pub fn rows(session: &Session, size: Size) -> Vec<Row> {
    let total = session.segments.len();
    let done = total - session.remaining().count();
    let filled = (done * PROGRESS_WIDTH).checked_div(total).unwrap_or(PROGRESS_WIDTH);
    let meter = Row::of(" ", Tone::Plain)
        .and("█".repeat(filled), Tone::Lit)
        .and("·".repeat(PROGRESS_WIDTH - filled), Tone::Label);
    let mut rows = vec![
        meter.and(format!(" {done} of {total} segments · Backspace goes back · q stops"), Tone::Label),
        Row::default(),
    ];
    rows.extend(if session.current().is_some() { glass_rows(session, size) } else { key_rows(session) });
    rows.push(Row::default());
    // The question matters most, so a small terminal loses the help first.
    rows.truncate(size.rows.saturating_sub(3));
    rows.push(Row::of(format!(" {}", last_answer(session)), Tone::Label));
    rows.push(
        Row::of(format!(" {} ", question(session)), Tone::Plain).and(&session.typed, Tone::Lit).and(" ", Tone::Marked),
    );
    rows.push(Row::of(format!(" {}", session.complaint.as_deref().unwrap_or_default()), Tone::Lit));
    rows
}

fn glass_rows(session: &Session, size: Size) -> Vec<Row> {
    let last = (1..=MAX_CELLS).rfind(|&cell| !session.strokes_of(cell).is_empty()).unwrap_or(0).max(session.cell);
    let room = (size.columns.saturating_sub(2) / CELL_WIDTH).max(1);
    let first = session.cell.saturating_sub(room) + 1;
    let numbers = first..=last.min(first + room - 1);
    let whole = Cell::whole(session.family());
    let cells: Vec<_> = numbers.clone().map(|number| session.strokes_of(number)).collect();
    let shapes: Vec<_> = cells.iter().map(|&lit| Cell::new(vec![whole.strokes() | lit])).collect();
    let heading = numbers.fold(Row::of(" ", Tone::Plain), |row, number| {
        row.and(format!("{number:^5}"), if number == session.cell { Tone::Marked } else { Tone::Label })
            .and("  ", Tone::Plain)
    });
    let mut rows = vec![
        Row::of(
            format!(" Field {} ({} segments), as mapped so far:", session.progress.field, session.family()),
            Tone::Plain,
        ),
        heading,
    ];
    let drawn = cell_row(&shapes.iter().zip(cells).collect::<Vec<_>>(), size.color);
    rows.extend(drawn.into_iter().map(|row| Row::of(" ", Tone::Plain).then(row)));
    rows.push(Row::default());
    let map = stroke_map(session.family()).into_iter().chain(std::iter::repeat(""));
    let help = |(map, (keys, meaning))| {
        Row::of(format!(" {map:15}"), Tone::Plain).and(format!("{keys:9}"), Tone::Lit).and(meaning, Tone::Label)
    };
    rows.extend(map.zip(HELP).map(help));
    rows
}

fn key_rows(session: &Session) -> Vec<Row> {
    let mut rows = vec![Row::of(" The glass is done. Every segment that you mapped is lit now.", Tone::Plain)];
    let keys: Vec<_> = session.progress.keys.iter().map(|(name, place)| format!("{name} ({place})")).collect();
    rows.extend(keys.chunks(4).map(|keys| Row::of(format!("   {}", list(keys)), Tone::Label)));
    rows
}

fn last_answer(session: &Session) -> String {
    let Some(step) = session.progress.steps.last() else { return String::new() };
    let what = match &step.answer {
        Answer::Nothing => "nothing".to_owned(),
        Answer::Stroke { field, cell, strokes } => format!("{field}, cell {cell}, {strokes}"),
        Answer::Icon(name) => format!("the icon {name}"),
        Answer::Bar { name, step } => format!("{name}, step {step}"),
    };
    match &step.segments[..] {
        [first, .., last] => format!("{first} to {last} were {what}."),
        segments => format!("{} was {what}.", list(segments)),
    }
}

fn question(session: &Session) -> String {
    match (&session.prompt, session.current()) {
        (Prompt::Stroke, Some(segment)) => format!("{segment} is lit. What do you see?"),
        (Prompt::Stroke, None) if session.panel.chips.iter().any(|chip| chip.keypad.is_some()) => {
            "Press a key on the panel to name it, or Enter here to write the config.".to_owned()
        }
        (Prompt::Stroke, None) => "Press Enter to write the config.".to_owned(),
        (Prompt::Tied, _) => format!("Which strokes of cell {} lit together (as in bc)?", session.cell),
        (Prompt::Field, _) => "The field's name, and 7, 14 or 16 (as in title 14):".to_owned(),
        (Prompt::Icon, _) => "The icon's name (Enter makes one up):".to_owned(),
        (Prompt::Bar, _) => match session.next_bar_step() {
            Some((name, step)) => format!("The bar and its step (Enter for {name} {step}):"),
            None => "The bar and its step (as in signal 1):".to_owned(),
        },
        (Prompt::Key { place }, _) => format!("That was {place}. Its name:"),
    }
}
