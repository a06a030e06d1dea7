//! A panel as a picture of LCD glass. Each part has `data-name`, and the class `on` or `off`, for tests to query.

use std::fmt::Write;

use super::{Scene, Shape, flow};
use crate::panel::lightness_of_duty;
use crate::text::{Cell, Family, Strokes};

const WIDTH: f64 = 44.0;
const HEIGHT: f64 = 80.0;
pub const CELL_PITCH: usize = 66;
pub const CELL_HEIGHT: usize = 92;
const SMALL_HEIGHT: usize = 24;
const LETTER_WIDTH: usize = 12;
const STEP_PITCH: usize = 13;
const GAP: usize = 22;
/// Wide enough that two fields do not read as one number.
const FIELD_GAP: usize = 70;
const MARGIN: usize = 36;
const LEAST_ROOM: usize = 680;
const UNLIT_GLASS: [f64; 3] = [150.0, 160.0, 140.0];
const LIT_GLASS: [f64; 3] = [205.0, 230.0, 140.0];

type Point = (f64, f64);

struct Part {
    svg: String,
    width: usize,
}

pub fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn class(lit: bool) -> &'static str {
    if lit { "on" } else { "off" }
}

/// A bar with pointed ends, from one corner of the cell's grid to another.
fn bar((x1, y1): Point, (x2, y2): Point, half: f64) -> Vec<Point> {
    let length = (x2 - x1).hypot(y2 - y1);
    let (dx, dy) = ((x2 - x1) / length, (y2 - y1) / length);
    let at = |along: f64, across: f64| (x1 + dx * along - dy * across, y1 + dy * along + dx * across);
    let (start, end) = (1.0, length - 1.0);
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
    let (dx, dy, inset) = ((WIDTH / 2.0 - x).signum(), (HEIGHT / 2.0 - y).signum(), half + 1.2);
    let (x1, y1, x2, y2) = (x + dx * inset, y + dy * inset, WIDTH / 2.0 - dx * inset, HEIGHT / 2.0 - dy * inset);
    let (across, down) = (dx * 3.0, dy * 7.5);
    vec![(x1, y1), (x1 + across, y1), (x2, y2 - down), (x2, y2), (x2 - across, y2), (x1, y1 + down)]
}

fn outline(name: &str, half: f64) -> Vec<Point> {
    let grid = |column: u8, row: u8| (f64::from(column) * WIDTH / 2.0, f64::from(row) * HEIGHT / 2.0);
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

pub fn cell(cell: &Cell, lit: Strokes, x: usize, y: usize) -> String {
    let half = if cell.family() == Family::Seven { 4.2 } else { 3.2 };
    let mut svg = format!("<g transform=\"translate({} {}) skewX(-5)\">", x + 12, y + 6);
    for (name, stroke) in cell.segments().iter().flat_map(|segment| segment.parts()) {
        let attributes = format!("data-stroke=\"{name}\" class=\"{}\"", class(lit.contains(stroke)));
        let dot = |y: f64| format!("<circle {attributes} cx=\"{}\" cy=\"{y}\" r=\"4\"/>", WIDTH + 11.0);
        svg += &match stroke {
            Strokes::DP => dot(HEIGHT),
            Strokes::COLON => dot(HEIGHT * 0.3) + &dot(HEIGHT * 0.7),
            _ => {
                let points: Vec<_> = outline(name, half).iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
                format!("<polygon {attributes} points=\"{}\"/>", points.join(" "))
            }
        };
    }
    svg + "</g>\n"
}

fn word(name: &str, class: &str) -> Part {
    let text = name.to_uppercase();
    let width = text.chars().count() * LETTER_WIDTH;
    Part { svg: format!("<text class=\"{class}\" y=\"19\" textLength=\"{width}\">{}</text>", escaped(&text)), width }
}

fn bar_graph(name: &str, steps: &[bool]) -> Part {
    let Part { mut svg, width } = word(name, "label");
    for (index, &lit) in steps.iter().enumerate() {
        let (x, height) = (width + 8 + index * STEP_PITCH, 6 + 16 * (index + 1) / steps.len());
        _ = write!(
            svg,
            "<rect class=\"{}\" x=\"{x}\" y=\"{}\" width=\"9\" height=\"{height}\"/>",
            class(lit),
            20 - height as isize
        );
    }
    Part { svg, width: width + 4 + steps.len() * STEP_PITCH }
}

/// Puts `body` on glass of this size, with a backlight from 0 to 1.
pub fn document(body: &str, width: usize, height: usize, backlight: f64) -> String {
    let (width, height) = (width + 2 * MARGIN, height + 2 * MARGIN);
    let [red, green, blue] =
        [0, 1, 2].map(|part| (UNLIT_GLASS[part] + (LIT_GLASS[part] - UNLIT_GLASS[part]) * backlight).round());
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {width} {height}\">\n\
         <style>.on{{fill:#17200f}}.off{{fill:#17200f;fill-opacity:.08}}.label{{fill:#17200f;fill-opacity:.55}}\
         text{{font:bold 19px 'DejaVu Sans Mono',Menlo,Consolas,monospace}}</style>\n\
         <rect width=\"{width}\" height=\"{height}\" rx=\"16\" fill=\"#24272b\"/>\n\
         <rect x=\"12\" y=\"12\" width=\"{}\" height=\"{}\" rx=\"7\" fill=\"rgb({red},{green},{blue})\" \
         stroke=\"#0d0e10\" stroke-width=\"3\"/>\n\
         <g transform=\"translate({MARGIN} {MARGIN})\">\n{body}</g>\n</svg>\n",
        width - 24,
        height - 24,
    )
}

pub fn panel(scene: &Scene) -> String {
    let (mut fields, mut small, mut backlight) = (Vec::new(), Vec::new(), None);
    for (name, shape) in scene.shapes() {
        match shape {
            Shape::Field(cells) => {
                let svg =
                    cells.iter().enumerate().map(|(index, (shape, lit))| cell(shape, *lit, index * CELL_PITCH, 0));
                fields.push((name.to_owned(), Part { svg: svg.collect(), width: cells.len() * CELL_PITCH }));
            }
            Shape::Icon(lit) => small.push((name.to_owned(), word(name, class(lit)))),
            Shape::Bar(steps) => small.push((name.to_owned(), bar_graph(name, &steps))),
            Shape::Light(duty) if backlight.is_none() || name == "backlight" => {
                backlight = Some(lightness_of_duty(duty))
            }
            Shape::Light(_) => {}
        }
    }
    small.extend(scene.strays().into_iter().map(|name| (name.clone(), word(&name, "on"))));
    let room = fields.iter().map(|(_, part)| part.width).fold(LEAST_ROOM, usize::max);
    let (mut body, mut width, mut y) = (String::new(), 0, 0);
    for (parts, height, gap) in [(fields, CELL_HEIGHT, FIELD_GAP), (small, SMALL_HEIGHT, GAP)] {
        for row in flow(parts, |(_, part)| part.width, gap, room) {
            let mut x = 0;
            for (name, part) in row {
                _ = writeln!(
                    body,
                    "<g data-name=\"{}\" transform=\"translate({x} {y})\">{}</g>",
                    escaped(&name),
                    part.svg
                );
                width = width.max(x + part.width);
                x += part.width + gap;
            }
            y += height + GAP / 2;
        }
    }
    document(&body, width, y.saturating_sub(GAP / 2), backlight.unwrap_or(0.3))
}
