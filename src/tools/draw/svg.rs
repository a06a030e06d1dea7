//! A panel as a picture of LCD glass. Each part has an id and the class `on` or `off`, so it is also a drawing.

use std::fmt::Write;

use super::layout::flow;
use super::scene::{Scene, Shape};
use super::shapes::{DOT_RADIUS, DOT_X, dots, outline};
use crate::model::panel::lightness_of_duty;
use crate::model::text::{Cell, Family, Strokes};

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

/// The SVG of one element.
struct Fragment {
    svg: String,
    width: usize,
}

pub fn escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

pub fn class(lit: bool) -> &'static str {
    if lit { "on" } else { "off" }
}

/// With a `name`, such as `main.3`, its strokes get ids.
pub fn cell(cell: &Cell, name: Option<&str>, lit: Strokes, x: usize, y: usize) -> String {
    let half = if cell.family() == Family::Seven {
        4.2
    } else {
        3.2
    };
    let mut svg = format!(
        "<g transform=\"translate({} {}) skewX(-5)\">",
        x + 12,
        y + 6
    );
    for (part, stroke) in cell.segments().iter().flat_map(|segment| segment.parts()) {
        let id = name
            .map(|name| format!("id=\"{}.{part}\" ", escaped(name)))
            .unwrap_or_default();
        let attributes = format!(
            "{id}data-stroke=\"{part}\" class=\"{}\"",
            class(lit.contains(stroke))
        );
        let dot = |y: &f64| format!("<circle cx=\"{DOT_X}\" cy=\"{y}\" r=\"{DOT_RADIUS}\"/>");
        svg += &match dots(stroke) {
            [] => {
                let points: Vec<_> = outline(part, half)
                    .iter()
                    .map(|(x, y)| format!("{x:.1},{y:.1}"))
                    .collect();
                format!("<polygon {attributes} points=\"{}\"/>", points.join(" "))
            }
            dots => format!(
                "<g {attributes}>{}</g>",
                dots.iter().map(dot).collect::<String>()
            ),
        };
    }
    svg + "</g>\n"
}

fn word(name: &str, id: Option<&str>, class: &str) -> Fragment {
    let text = name.to_uppercase();
    let width = text.chars().count() * LETTER_WIDTH;
    let id = id
        .map(|id| format!("id=\"{}\" ", escaped(id)))
        .unwrap_or_default();
    Fragment {
        svg: format!(
            "<text {id}class=\"{class}\" y=\"19\" textLength=\"{width}\">{}</text>",
            escaped(&text)
        ),
        width,
    }
}

fn bar_graph(name: &str, steps: &[bool]) -> Fragment {
    let Fragment { mut svg, width } = word(name, None, "label");
    for (index, &lit) in steps.iter().enumerate() {
        let x = width + 8 + index * STEP_PITCH;
        let height = 6 + 16 * (index + 1) / steps.len();
        _ = write!(
            svg,
            "<rect id=\"{}.{}\" class=\"{}\" x=\"{x}\" y=\"{}\" width=\"9\" height=\"{height}\"/>",
            escaped(name),
            index + 1,
            class(lit),
            20 - height as isize
        );
    }
    Fragment {
        svg,
        width: width + 4 + steps.len() * STEP_PITCH,
    }
}

/// Puts `body` on glass of this size, with a backlight from 0 to 1.
pub fn document(body: &str, width: usize, height: usize, backlight: f64) -> String {
    let width = width + 2 * MARGIN;
    let height = height + 2 * MARGIN;
    let [red, green, blue] = [0, 1, 2].map(|part| {
        (UNLIT_GLASS[part] + (LIT_GLASS[part] - UNLIT_GLASS[part]) * backlight).round()
    });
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

/// The whole picture.
pub fn panel(scene: &Scene) -> String {
    let mut fields = Vec::new();
    let mut small = Vec::new();
    let mut backlight = None;
    for (name, shape) in scene.shapes() {
        match shape {
            Shape::Field(cells) => {
                let svg = cells.iter().enumerate().map(|(index, (shape, lit))| {
                    cell(
                        shape,
                        Some(&format!("{name}.{}", index + 1)),
                        *lit,
                        index * CELL_PITCH,
                        0,
                    )
                });
                fields.push((
                    name.to_owned(),
                    Fragment {
                        svg: svg.collect(),
                        width: cells.len() * CELL_PITCH,
                    },
                ));
            }
            Shape::Icon(lit) => small.push((name.to_owned(), word(name, Some(name), class(lit)))),
            Shape::Bar(steps) => small.push((name.to_owned(), bar_graph(name, &steps))),
            Shape::Light(duty) if backlight.is_none() || name == "backlight" => {
                backlight = Some(lightness_of_duty(duty))
            }
            Shape::Light(_) => {}
        }
    }
    small.extend(
        scene
            .unmapped_lit()
            .into_iter()
            .map(|name| (name.clone(), word(&name, None, "on"))),
    );
    let room = fields
        .iter()
        .map(|(_, part)| part.width)
        .fold(LEAST_ROOM, usize::max);
    let mut body = String::new();
    let mut width = 0;
    let mut y = 0;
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
    document(
        &body,
        width,
        y.saturating_sub(GAP / 2),
        backlight.unwrap_or(0.3),
    )
}
