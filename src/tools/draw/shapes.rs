//! The outlines of a cell's strokes, for the SVG and the terminal alike.

use crate::model::text::Strokes;

pub const WIDTH: f64 = 44.0;
pub const HEIGHT: f64 = 80.0;
pub const DOT_RADIUS: f64 = 4.0;
pub const DOT_X: f64 = WIDTH + 11.0;

/// Across and down, from the cell's upper left corner.
pub type Point = (f64, f64);

/// The heights of a mark's dots. Other strokes have none.
pub fn dots(stroke: Strokes) -> &'static [f64] {
    match stroke {
        Strokes::DP => &[HEIGHT],
        Strokes::COLON => &[HEIGHT * 0.3, HEIGHT * 0.7],
        _ => &[],
    }
}

/// A bar with pointed ends, from one corner of the cell's grid to another.
fn bar((x1, y1): Point, (x2, y2): Point, half: f64) -> Vec<Point> {
    let length = (x2 - x1).hypot(y2 - y1);
    let dx = (x2 - x1) / length;
    let dy = (y2 - y1) / length;
    let at =
        |along: f64, across: f64| (x1 + dx * along - dy * across, y1 + dy * along + dx * across);
    let start = 1.0;
    let end = length - 1.0;
    vec![
        at(start, 0.0),
        at(start + half, half),
        at(end - half, half),
        at(end, 0.0),
        at(end - half, -half),
        at(start + half, -half),
    ]
}

/// A diagonal, kept inside the quarter between a corner and the centre.
fn diagonal((x, y): Point, half: f64) -> Vec<Point> {
    let dx = (WIDTH / 2.0 - x).signum();
    let dy = (HEIGHT / 2.0 - y).signum();
    let inset = half + 1.2;
    let x1 = x + dx * inset;
    let y1 = y + dy * inset;
    let x2 = WIDTH / 2.0 - dx * inset;
    let y2 = HEIGHT / 2.0 - dy * inset;
    let across = dx * 3.0;
    let down = dy * 7.5;
    vec![
        (x1, y1),
        (x1 + across, y1),
        (x2, y2 - down),
        (x2, y2),
        (x2 - across, y2),
        (x1, y1 + down),
    ]
}

/// `half` is half of a stroke's thickness.
pub fn outline(name: &str, half: f64) -> Vec<Point> {
    let grid = |column: u8, row: u8| {
        (
            f64::from(column) * WIDTH / 2.0,
            f64::from(row) * HEIGHT / 2.0,
        )
    };
    let between = |(c1, r1), (c2, r2)| bar(grid(c1, r1), grid(c2, r2), half);
    let across = |row| match name.as_bytes().get(1) {
        Some(b'1') => between((0, row), (1, row)),
        Some(_) => between((1, row), (2, row)),
        None => between((0, row), (2, row)),
    };
    match name.as_bytes().first() {
        Some(b'a') => across(0),
        Some(b'g') => across(1),
        Some(b'd') => across(2),
        Some(b'b') => between((2, 0), (2, 1)),
        Some(b'c') => between((2, 1), (2, 2)),
        Some(b'e') => between((0, 1), (0, 2)),
        Some(b'f') => between((0, 0), (0, 1)),
        Some(b'i') => bar((WIDTH / 2.0, half), grid(1, 1), half),
        Some(b'l') => bar(grid(1, 1), (WIDTH / 2.0, HEIGHT - half), half),
        Some(b'h') => diagonal(grid(0, 0), half),
        Some(b'j') => diagonal(grid(2, 0), half),
        Some(b'k') => diagonal(grid(0, 2), half),
        _ => diagonal(grid(2, 2), half),
    }
}
