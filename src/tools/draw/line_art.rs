//! Cells with one character for each stroke: the plain form.

use super::row::{Row, Tone};
use crate::model::text::{Cell, Family, Strokes};

/// One row of a cell: each place has a stroke, and the character that draws it.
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

fn cell_rows(cells: &[(&Cell, Strokes)], art: &[&Art], spacing: &str, color: bool) -> Vec<Row> {
    let mut rows = Vec::new();
    for line in art {
        let mut row = Row::default();
        for (cell, lit) in cells {
            for &(stroke, character) in *line {
                let is_on_glass = !stroke.is_empty() && cell.strokes().contains(stroke);
                row = if is_on_glass {
                    row.mark(character, lit.contains(stroke), color)
                } else {
                    row.and(' ', Tone::Plain)
                };
            }
            row = row.and(spacing, Tone::Plain);
        }
        rows.push(row);
    }
    rows
}

/// Cells at full size, seven columns each.
pub fn stroke_art(cells: &[(&Cell, Strokes)], color: bool) -> Vec<Row> {
    cell_rows(cells, &TALL, " ", color)
}

/// Names the strokes of a cell.
pub fn stroke_map(family: Family) -> [&'static str; 5] {
    match family {
        Family::Seven => [
            "  ── a ──  ",
            " f       b ",
            "  ── g ──  ",
            " e       c ",
            "  ── d ── .",
        ],
        Family::Fourteen => [
            "  ── a ──  ",
            " f h i j b ",
            "  g1   g2  ",
            " e k l m c ",
            "  ── d ── .",
        ],
        Family::Sixteen => [
            "  a1   a2  ",
            " f h i j b ",
            "  g1   g2  ",
            " e k l m c ",
            "  d1   d2 .",
        ],
    }
}

/// As small as it gets: three rows of four columns for seven segments, and five of six for more.
pub fn smallest_art(cells: &[(&Cell, Strokes)], color: bool) -> Vec<Row> {
    let is_short = cells.iter().all(|(cell, _)| cell.family() == Family::Seven);
    cell_rows(cells, if is_short { &SHORT } else { &TALL }, "", color)
}
