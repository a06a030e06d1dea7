//! Draws the strokes' outlines with block or braille characters.

use super::row::{Row, Tone};
use super::shapes::{HEIGHT, Point, WIDTH, dots, outline};
use crate::model::text::{Cell, Family, Strokes};

/// By their dots: upper left, upper right, lower left, lower right.
const QUADRANTS: [char; 16] = [
    ' ', '▘', '▝', '▀', '▖', '▌', '▞', '▛', '▗', '▚', '▐', '▜', '▄', '▙', '▟', '█',
];
/// The bit of each braille dot, row by row.
const BRAILLE_BITS: [u32; 8] = [0x01, 0x08, 0x02, 0x10, 0x04, 0x20, 0x40, 0x80];
/// Blocks are solid, but too coarse for the diagonals of a smaller cell.
const LEAST_ROWS_FOR_BLOCKS: usize = 7;

/// A character is two dots wide, and this many high.
const BLOCK_DOTS_DOWN: usize = 2;
const BRAILLE_DOTS_DOWN: usize = 4;
const BLANK_BRAILLE: u32 = 0x2800;

/// How many characters one cell takes, with the gap after it.
#[derive(Clone, Copy)]
pub struct CellSize {
    pub columns: usize,
    pub rows: usize,
}

/// A cell as dots, with its strokes snapped to them.
struct Canvas {
    width: usize,
    height: usize,
    /// Across and down, in dots.
    thickness: (f64, f64),
    /// The dots that the strokes take across. The rest is for the marks and the gap.
    body: f64,
}

fn distance_across(point: Point, (from, to): (Point, Point)) -> Option<f64> {
    let along = (point.1 - from.1) / (to.1 - from.1);
    (0.0..=1.0)
        .contains(&along)
        .then(|| (from.0 + (to.0 - from.0) * along - point.0).abs())
}

impl Canvas {
    fn new(size: CellSize, dots_down: usize) -> Self {
        let width = size.columns * 2;
        let height = size.rows * dots_down;
        let across = if width >= 26 {
            4.0
        } else if width >= 14 || dots_down == BLOCK_DOTS_DOWN {
            2.0
        } else {
            1.0
        };
        let down = if dots_down == BLOCK_DOTS_DOWN {
            across / 2.0
        } else {
            across
        };
        // The middle strokes stand in the middle only if the sizes are even or odd with their thickness.
        let fitted = |room: usize, thickness: f64| room - (room + thickness as usize) % 2;
        let gap = (width / 5).max(across as usize + 2);
        Self {
            width,
            height: fitted(height, down),
            thickness: (across, down),
            body: fitted(width - gap, across) as f64,
        }
    }

    /// From a place on the shapes' grid, which runs through the middles of the strokes.
    fn scaled(&self, (x, y): Point) -> Point {
        let (across, down) = self.thickness;
        (
            across / 2.0 + x / WIDTH * (self.body - across),
            down / 2.0 + y / HEIGHT * (self.height as f64 - down),
        )
    }

    fn covers(&self, (name, stroke): (&str, Strokes), point: Point) -> bool {
        let (across, down) = self.thickness;
        let is_within = |from: Point, to: Point| {
            let within = |at: f64, one: f64, other: f64, half: f64| {
                one.min(other) - half < at && at <= one.max(other) + half
            };
            within(point.0, from.0, to.0, across / 2.0) && within(point.1, from.1, to.1, down / 2.0)
        };
        if stroke.overlaps(Strokes::MARKS) {
            let x = self.body + 1.0 + across / 2.0;
            return dots(stroke)
                .iter()
                .map(|&y| (x, self.scaled((0.0, y)).1))
                .any(|dot| is_within(dot, dot));
        }
        // With no thickness, an outline's first and fourth corners are the ends of its middle line.
        let corners = outline(name, 0.0);
        let snapped = |(x, y): Point| {
            self.scaled((
                (x / WIDTH * 2.0).round() * WIDTH / 2.0,
                (y / HEIGHT * 2.0).round() * HEIGHT / 2.0,
            ))
        };
        let from = snapped(corners[0]);
        let to = snapped(corners[3]);
        if from.0 == to.0 || from.1 == to.1 {
            return is_within(from, to);
        }
        distance_across(point, (from, to)).is_some_and(|distance| distance <= across / 2.0)
    }
}

/// One row of dots after another.
fn dots_of(canvas: &Canvas, strokes: &[(&str, Strokes)]) -> Vec<bool> {
    let centre = |index: usize| {
        (
            (index % canvas.width) as f64 + 0.5,
            (index / canvas.width) as f64 + 0.5,
        )
    };
    (0..canvas.width * canvas.height)
        .map(|index| {
            strokes
                .iter()
                .any(|&stroke| canvas.covers(stroke, centre(index)))
        })
        .collect()
}

/// The block character with these dots, which are numbered row by row.
fn quadrant(dots: impl Iterator<Item = usize>) -> char {
    QUADRANTS[dots.map(|dot| 1 << dot).sum::<usize>()]
}

fn braille(dots: impl Iterator<Item = usize>) -> char {
    match dots.map(|dot| BRAILLE_BITS[dot]).sum::<u32>() {
        0 => ' ',
        bits => char::from_u32(BLANK_BRAILLE + bits).unwrap_or(' '),
    }
}

/// A dark cell shows its outline faintly, if there is colour. Faint strokes beside lit ones would blur a letter.
pub fn raster(cells: &[(&Cell, Strokes)], size: CellSize, color: bool) -> Vec<Row> {
    let is_simple = cells.iter().all(|(cell, _)| cell.family() == Family::Seven);
    let dots_down = if size.rows >= LEAST_ROWS_FOR_BLOCKS || is_simple {
        BLOCK_DOTS_DOWN
    } else {
        BRAILLE_DOTS_DOWN
    };
    let canvas = Canvas::new(size, dots_down);
    let mut rows = vec![Row::default(); size.rows];
    for &(cell, lit) in cells {
        let (strokes, tone) = if lit.is_empty() && color {
            (cell.strokes().without(Strokes::INNER), Tone::Ghost)
        } else {
            (lit, Tone::Lit)
        };
        let dots = dots_of(&canvas, &strokes.parts().collect::<Vec<_>>());
        for (line, row) in rows.iter_mut().enumerate() {
            let character = |column: usize| {
                let is_set = |dot: &usize| {
                    dots.get((line * dots_down + dot / 2) * canvas.width + column * 2 + dot % 2)
                        == Some(&true)
                };
                let set = (0..dots_down * 2).filter(is_set);
                if dots_down == BLOCK_DOTS_DOWN {
                    quadrant(set)
                } else {
                    braille(set)
                }
            };
            *row =
                std::mem::take(row).and((0..size.columns).map(character).collect::<String>(), tone);
        }
    }
    rows
}
