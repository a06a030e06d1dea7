//! A panel as rows of text, as large as the terminal allows.

use super::layout::flow;
use super::line_art::{smallest_art, stroke_art};
use super::raster::{CellSize, raster};
use super::row::{Row, Size, Tone};
use super::scene::{Scene, Shape};
use crate::model::panel::lightness_of_duty;
use crate::model::text::{Cell, Strokes, in_ascii};
use crate::util::list;

const METER_STEPS: usize = 8;
/// Rows for a cell. A character is about twice as high as it is wide.
const CELL_ROWS: std::ops::RangeInclusive<usize> = 4..=14;
/// Where there is no screen to fill.
const PRINTED_CELL_ROWS: usize = 7;
const FIELD_GAP: usize = 3;

/// How the cells are drawn.
#[derive(Clone, Copy)]
enum Form {
    Shapes(CellSize),
    Lines,
    SmallLines,
}

/// How much is left out so that a large panel fits.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Squeeze {
    Nothing,
    Spacing,
    UnlitIcons,
}

/// A field that is too wide continues in another block. Its name and text go beneath the last.
fn field_blocks(
    caption: Option<Row>,
    cells: &[(&Cell, Strokes)],
    form: Form,
    room: usize,
    color: bool,
) -> Vec<Vec<Row>> {
    let draw = |cells: &[(&Cell, Strokes)]| match form {
        Form::Shapes(size) => raster(cells, size, color),
        Form::Lines => stroke_art(cells, color),
        Form::SmallLines => smallest_art(cells, color),
    };
    let pitch = if let Form::Shapes(size) = form {
        size.columns
    } else {
        draw(cells)[0].width() / cells.len()
    };
    let mut blocks: Vec<Vec<Row>> = cells.chunks((room / pitch).max(1)).map(draw).collect();
    if let Some((block, caption)) = blocks.last_mut().zip(caption) {
        let width = block[0]
            .width()
            .max(caption.0[0].0.chars().count() + 4)
            .min(room);
        block.push(if caption.width() > width {
            caption.fitted(width - 1).and("…", Tone::Label)
        } else {
            caption
        });
    }
    blocks
}

/// Sets blocks of rows side by side, wrapping at `room`.
fn side_by_side(blocks: Vec<Vec<Row>>, gap: usize, room: usize) -> Vec<Row> {
    flow(blocks, |block| widest(block), gap, room)
        .into_iter()
        .flat_map(|blocks| band(blocks, gap))
        .collect()
}

fn meter(name: &str, steps: impl IntoIterator<Item = bool>, color: bool) -> Row {
    steps
        .into_iter()
        .fold(Row::of(format!("{name} "), Tone::Label), |row, lit| {
            row.mark('█', lit, color)
        })
}

fn glass(scene: &Scene, form: Form, squeeze: Squeeze, room: usize, size: Size) -> Vec<Row> {
    let color = size.color;
    let mut fields = Vec::new();
    let mut icons = Vec::new();
    let mut meters = Vec::new();
    for (name, shape) in scene.shapes() {
        match shape {
            Shape::Field(cells) => {
                let text = scene.picture.texts.get(name).map_or("", String::as_str);
                let text = if size.has_blocks {
                    text.to_owned()
                } else {
                    in_ascii(text)
                };
                let caption = Row::of(format!("{name} "), Tone::Label).and(text, Tone::Plain);
                let caption = (squeeze < Squeeze::UnlitIcons).then_some(caption);
                fields.extend(field_blocks(caption, &cells, form, room, color));
            }
            Shape::Icon(true) => icons.push(vec![Row::of(name.to_uppercase(), Tone::Lit)]),
            Shape::Icon(false) if color && squeeze < Squeeze::UnlitIcons => {
                icons.push(vec![Row::of(name.to_uppercase(), Tone::Ghost)])
            }
            Shape::Icon(false) => {}
            Shape::Bar(steps) => meters.push(vec![meter(name, steps, color)]),
            Shape::Light(duty) => {
                let lightness = lightness_of_duty(duty);
                let steps = (0..METER_STEPS).map(|step| {
                    (step as f64) < (lightness * METER_STEPS as f64 - 0.4).max(duty.min(0.5))
                });
                meters.push(vec![
                    meter(name, steps, color)
                        .and(format!(" {:3.0}%", lightness * 100.0), Tone::Label),
                ]);
            }
        }
    }
    icons.extend(
        scene
            .unmapped_lit()
            .into_iter()
            .map(|name| vec![Row::of(name, Tone::Lit)]),
    );
    let parts = [
        side_by_side(fields, FIELD_GAP, room),
        side_by_side(icons, 2, room),
        side_by_side(meters, 3, room),
    ];
    let parts: Vec<_> = parts.into_iter().filter(|part| !part.is_empty()).collect();
    if squeeze == Squeeze::Nothing {
        parts.join(&Row::default())
    } else {
        parts.concat()
    }
}

fn keys(scene: &Scene, letters: &[char], squeeze: Squeeze, room: usize) -> Vec<Row> {
    let mut blocks = Vec::new();
    for (index, key) in scene.panel.keys.iter().enumerate() {
        let shortcut = letters.get(index).map(|letter| format!("{letter}:"));
        let shortcut = Row::of(shortcut.unwrap_or_default(), Tone::Lit);
        if scene.picture.pressed.contains(&key.name) {
            blocks.push(vec![shortcut.and(format!("<{}>", key.name), Tone::Marked)]);
        } else if !letters.is_empty() || squeeze < Squeeze::UnlitIcons {
            blocks.push(vec![shortcut.and(format!("[{}]", key.name), Tone::Plain)]);
        }
    }
    let rows = side_by_side(blocks, 1, room);
    rows.into_iter()
        .map(|row| Row::of(" ", Tone::Plain).then(row).fitted(room + 1))
        .collect()
}

/// From the largest picture to the smallest.
fn attempts(scene: &Scene, size: Size, room: usize) -> Vec<(Form, Squeeze)> {
    let counts = scene.shapes().filter_map(|(_, shape)| {
        if let Shape::Field(cells) = shape {
            Some(cells.len())
        } else {
            None
        }
    });
    let counts: Vec<usize> = counts.collect();
    let longest = counts.iter().copied().max().unwrap_or(1);
    let all = counts.iter().sum::<usize>().max(1);
    let mut attempts = Vec::new();
    let most_rows = if size.rows == usize::MAX {
        PRINTED_CELL_ROWS
    } else {
        size.rows
    };
    for rows in CELL_ROWS
        .rev()
        .filter(|&rows| size.has_blocks && rows <= most_rows)
    {
        // All fields side by side, or else the longest by itself; narrower than the glass if that makes them fit.
        let widths = [
            room.saturating_sub(FIELD_GAP * counts.len().saturating_sub(1)) / all,
            room / longest,
        ];
        for columns in widths
            .into_iter()
            .map(|width| width.min(rows * 3 / 2))
            .filter(|&columns| columns > rows)
        {
            let form = Form::Shapes(CellSize { columns, rows });
            attempts.extend([(form, Squeeze::Nothing), (form, Squeeze::Spacing)]);
        }
    }
    attempts.extend([
        (Form::Lines, Squeeze::Nothing),
        (Form::Lines, Squeeze::Spacing),
    ]);
    attempts.extend([
        (Form::SmallLines, Squeeze::Spacing),
        (Form::SmallLines, Squeeze::UnlitIcons),
    ]);
    attempts
}

/// `letters` are the keyboard's shortcuts for the first keys.
pub fn panel(scene: &Scene, letters: &[char], size: Size) -> Vec<Row> {
    let rows = largest_that_fits(scene, letters, size);
    if size.has_blocks {
        rows
    } else {
        rows.into_iter().map(Row::in_ascii).collect()
    }
}

/// The chips, and whatever is unusual.
fn title(scene: &Scene) -> String {
    let mut title = format!(
        "─ {}",
        list(scene.panel.chips.iter().map(|chip| chip.label()))
    );
    if scene.simulated {
        title += " · simulated";
    }
    for (state, usual) in [(&scene.picture.power, "on"), (&scene.picture.health, "ok")] {
        if !state.is_empty() && state != usual {
            title += &format!(" · {state}");
        }
    }
    title + " "
}

fn largest_that_fits(scene: &Scene, letters: &[char], size: Size) -> Vec<Row> {
    let room = size.columns.saturating_sub(4).max(1);
    let title = title(scene);
    let mut rows = Vec::new();
    for (form, squeeze) in attempts(scene, size, room) {
        rows = vec![Row::of(
            format!("╭{title:─<width$.width$}╮", width = room + 2),
            Tone::Label,
        )];
        let framed = |row: Row| {
            Row::of("│ ", Tone::Label)
                .then(row.fitted(room))
                .and(" │", Tone::Label)
        };
        rows.extend(
            glass(scene, form, squeeze, room, size)
                .into_iter()
                .map(framed),
        );
        rows.push(Row::of(format!("╰{}╯", "─".repeat(room + 2)), Tone::Label));
        rows.extend(keys(scene, letters, squeeze, room + 2));
        if rows.len() <= size.rows {
            return rows;
        }
    }
    rows.truncate(size.rows.saturating_sub(1));
    rows.push(Row::of(
        " … enlarge the terminal to see the rest",
        Tone::Label,
    ));
    rows
}

/// Blocks side by side.
fn band(blocks: Vec<Vec<Row>>, gap: usize) -> Vec<Row> {
    let line = |index: usize| {
        let parts = blocks.iter().map(|block| {
            block
                .get(index)
                .cloned()
                .unwrap_or_default()
                .fitted(widest(block) + gap)
        });
        parts.fold(Row::default(), Row::then)
    };
    (0..blocks.iter().map(Vec::len).max().unwrap_or(0))
        .map(line)
        .collect::<Vec<_>>()
}

fn widest(block: &[Row]) -> usize {
    block.iter().map(Row::width).max().unwrap_or(0)
}
