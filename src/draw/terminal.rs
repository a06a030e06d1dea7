//! A panel as rows of text, with one character for each stroke.

use super::{Scene, Shape, flow};
use crate::panel::lightness_of_duty;
use crate::text::{Cell, Family, Strokes};
use crate::words::{list, printable};

const METER_STEPS: usize = 8;

#[derive(Clone, Copy)]
pub struct Size {
    pub columns: usize,
    pub rows: usize,
    /// Without it, what is unlit is left out.
    pub color: bool,
}

impl Size {
    pub const PLAIN: Self = Self { columns: 80, rows: 24, color: false };
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tone {
    Plain,
    Lit,
    Ghost,
    Label,
    Marked,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Row(pub Vec<(String, Tone)>);

impl Row {
    pub fn of(text: impl Into<String>, tone: Tone) -> Self {
        Self::default().and(text, tone)
    }

    pub fn and(mut self, text: impl Into<String>, tone: Tone) -> Self {
        // Names may come from any file.
        let text = printable(&text.into()).replace('\n', "\\n");
        match self.0.last_mut().filter(|(_, last)| *last == tone) {
            Some((last, _)) => *last += &text,
            None => self.0.push((text, tone)),
        }
        self
    }

    pub fn then(self, other: Self) -> Self {
        other.0.into_iter().fold(self, |row, (text, tone)| row.and(text, tone))
    }

    pub fn width(&self) -> usize {
        self.0.iter().map(|(text, _)| text.chars().count()).sum()
    }

    /// Pads or cuts it to this width.
    pub fn fitted(self, width: usize) -> Self {
        let characters = self.0.iter().flat_map(|(text, tone)| text.chars().map(|character| (character, *tone)));
        let padded = characters.chain(std::iter::repeat((' ', Tone::Plain))).take(width);
        padded.fold(Self::default(), |row, (character, tone)| row.and(character, tone))
    }

    pub fn plain(&self) -> String {
        self.0.iter().map(|(text, _)| text.as_str()).collect()
    }
}

/// How much is left out so that a large panel fits.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Squeeze {
    Nothing,
    Spacing,
    UnlitIcons,
    SevenSegmentHeight,
}

type Art = [(Strokes, char)];
const GAP: (Strokes, char) = (Strokes::NONE, ' ');

#[rustfmt::skip]
const TALL: [&Art; 5] = {
    use Strokes as S;
    [
        &[GAP,         (S::A1, '━'), (S::A, '━'), (S::A2, '━'), GAP,         GAP],
        &[(S::F, '┃'), (S::H, '╲'),  (S::I, '┃'), (S::J, '╱'),  (S::B, '┃'), (S::COLON, '•')],
        &[GAP,         (S::G1, '━'), (S::G, '━'), (S::G2, '━'), GAP,         GAP],
        &[(S::E, '┃'), (S::K, '╱'),  (S::L, '┃'), (S::M, '╲'),  (S::C, '┃'), (S::COLON, '•')],
        &[GAP,         (S::D1, '━'), (S::D, '━'), (S::D2, '━'), GAP,         (S::DP, '•')],
    ]
};

#[rustfmt::skip]
const SHORT: [&Art; 3] = {
    use Strokes as S;
    [
        &[GAP,         (S::A, '_'), GAP,         GAP],
        &[(S::F, '|'), (S::G, '_'), (S::B, '|'), (S::COLON, ':')],
        &[(S::E, '|'), (S::D, '_'), (S::C, '|'), (S::DP, '.')],
    ]
};

fn mark(row: Row, character: char, lit: bool, color: bool) -> Row {
    match (lit, color) {
        (true, _) => row.and(character, Tone::Lit),
        (false, true) => row.and(character, Tone::Ghost),
        (false, false) => row.and(if character == '█' { '·' } else { ' ' }, Tone::Plain),
    }
}

fn cell_rows(cells: &[(&Cell, Strokes)], art: &[&Art], spacing: &str, color: bool) -> Vec<Row> {
    let draw = |line: &&Art| {
        cells.iter().fold(Row::default(), |row, (cell, lit)| {
            let drawn = line.iter().fold(row, |row, &(stroke, character)| {
                match !stroke.is_empty() && cell.strokes().contains(stroke) {
                    true => mark(row, character, lit.contains(stroke), color),
                    false => row.and(' ', Tone::Plain),
                }
            });
            drawn.and(spacing, Tone::Plain)
        })
    };
    art.iter().map(draw).collect()
}

/// Cells at full size, seven columns each.
pub fn stroke_art(cells: &[(&Cell, Strokes)], color: bool) -> Vec<Row> {
    cell_rows(cells, &TALL, " ", color)
}

/// Names the strokes of a cell.
pub fn stroke_map(family: Family) -> [&'static str; 5] {
    match family {
        Family::Seven => ["  ── a ──  ", " f       b ", "  ── g ──  ", " e       c ", "  ── d ── ."],
        Family::Fourteen => ["  ── a ──  ", " f h i j b ", "  g1   g2  ", " e k l m c ", "  ── d ── ."],
        Family::Sixteen => ["  a1   a2  ", " f h i j b ", "  g1   g2  ", " e k l m c ", "  d1   d2 ."],
    }
}

/// A field that is too wide continues in another block.
fn field_blocks(name: &str, cells: &[(&Cell, Strokes)], squeeze: Squeeze, room: usize, color: bool) -> Vec<Vec<Row>> {
    let short = squeeze == Squeeze::SevenSegmentHeight && cells.iter().all(|(cell, _)| cell.family() == Family::Seven);
    let art: &[&Art] = if short { &SHORT } else { &TALL };
    let spacing = if squeeze == Squeeze::Nothing && cells.len() * (art[0].len() + 1) <= room { " " } else { "" };
    let block = |cells: &[(&Cell, Strokes)]| {
        let label = (squeeze < Squeeze::UnlitIcons).then(|| Row::of(name, Tone::Label));
        label.into_iter().chain(cell_rows(cells, art, spacing, color)).collect()
    };
    cells.chunks((room / art[0].len()).max(1)).map(block).collect()
}

/// Sets blocks of rows side by side, wrapping at `room`.
fn side_by_side(blocks: Vec<Vec<Row>>, gap: usize, room: usize) -> Vec<Row> {
    let width = |block: &Vec<Row>| block.iter().map(Row::width).max().unwrap_or(0);
    let band = |blocks: Vec<Vec<Row>>| {
        let line = |index: usize| {
            let parts =
                blocks.iter().map(|block| block.get(index).cloned().unwrap_or_default().fitted(width(block) + gap));
            parts.fold(Row::default(), Row::then)
        };
        (0..blocks.iter().map(Vec::len).max().unwrap_or(0)).map(line).collect::<Vec<_>>()
    };
    flow(blocks, width, gap, room).into_iter().flat_map(band).collect()
}

fn meter(name: &str, steps: impl IntoIterator<Item = bool>, color: bool) -> Row {
    steps.into_iter().fold(Row::of(format!("{name} "), Tone::Label), |row, lit| mark(row, '█', lit, color))
}

fn glass(scene: &Scene, squeeze: Squeeze, room: usize, color: bool) -> Vec<Row> {
    let (mut fields, mut icons, mut meters) = (Vec::new(), Vec::new(), Vec::new());
    for (name, shape) in scene.shapes() {
        match shape {
            Shape::Field(cells) => fields.extend(field_blocks(name, &cells, squeeze, room, color)),
            Shape::Icon(true) => icons.push(vec![Row::of(name.to_uppercase(), Tone::Lit)]),
            Shape::Icon(false) if color && squeeze < Squeeze::UnlitIcons => {
                icons.push(vec![Row::of(name.to_uppercase(), Tone::Ghost)])
            }
            Shape::Icon(false) => {}
            Shape::Bar(steps) => meters.push(vec![meter(name, steps, color)]),
            Shape::Light(duty) => {
                let lightness = lightness_of_duty(duty);
                let steps = (0..METER_STEPS)
                    .map(|step| (step as f64) < (lightness * METER_STEPS as f64 - 0.4).max(duty.min(0.5)));
                meters.push(vec![meter(name, steps, color).and(format!(" {:3.0}%", lightness * 100.0), Tone::Label)]);
            }
        }
    }
    icons.extend(scene.strays().into_iter().map(|name| vec![Row::of(name, Tone::Lit)]));
    let parts = [side_by_side(fields, 3, room), side_by_side(icons, 2, room), side_by_side(meters, 3, room)];
    let parts: Vec<_> = parts.into_iter().filter(|part| !part.is_empty()).collect();
    if squeeze == Squeeze::Nothing { parts.join(&Row::default()) } else { parts.concat() }
}

fn keys(scene: &Scene, letters: &[char], squeeze: Squeeze, room: usize) -> Vec<Row> {
    let key = |(index, key): (usize, &crate::panel::Key)| {
        let is_down = scene.picture.pressed.contains(&key.name);
        let letter = Row::of(letters.get(index).map(|letter| format!("{letter}:")).unwrap_or_default(), Tone::Lit);
        let shown = is_down || !letters.is_empty() || squeeze < Squeeze::UnlitIcons;
        shown.then(|| {
            vec![if is_down {
                letter.and(format!("<{}>", key.name), Tone::Marked)
            } else {
                letter.and(format!("[{}]", key.name), Tone::Plain)
            }]
        })
    };
    let rows = side_by_side(scene.panel.keys.iter().enumerate().filter_map(key).collect(), 1, room);
    rows.into_iter().map(|row| Row::of(" ", Tone::Plain).then(row).fitted(room + 1)).collect()
}

/// `letters` are the keyboard's shortcuts for the first keys.
pub fn panel(scene: &Scene, letters: &[char], size: Size) -> Vec<Row> {
    let room = size.columns.saturating_sub(4).max(1);
    let picture = &scene.picture;
    let states = [
        (scene.simulated, "simulated"),
        (picture.power != "on", &picture.power),
        (picture.health != "ok", &picture.health),
    ];
    let states =
        states.into_iter().filter(|(shown, word)| *shown && !word.is_empty()).map(|(_, word)| format!(" · {word}"));
    let title = format!("─ {}{} ", list(scene.panel.chips.iter().map(|chip| chip.label())), states.collect::<String>());
    let mut rows = Vec::new();
    for squeeze in [Squeeze::Nothing, Squeeze::Spacing, Squeeze::UnlitIcons, Squeeze::SevenSegmentHeight] {
        rows = vec![Row::of(format!("╭{title:─<width$.width$}╮", width = room + 2), Tone::Label)];
        let framed = |row: Row| Row::of("│ ", Tone::Label).then(row.fitted(room)).and(" │", Tone::Label);
        rows.extend(glass(scene, squeeze, room, size.color).into_iter().map(framed));
        rows.push(Row::of(format!("╰{}╯", "─".repeat(room + 2)), Tone::Label));
        rows.extend(keys(scene, letters, squeeze, room + 2));
        if rows.len() <= size.rows {
            return rows;
        }
    }
    rows.truncate(size.rows.saturating_sub(1));
    rows.push(Row::of(" … enlarge the terminal to see the rest", Tone::Label));
    rows
}
