//! Has a time read as one on glass that has no colon.

use crate::model::panel::{Element, Field, Kind};
use crate::model::text::Strokes;

pub fn has_stroke(field: &Field, stroke: Strokes) -> bool {
    let mut cells = field.line.cells.iter();
    cells.any(|cell| cell.strokes().contains(stroke))
}

/// With a point for each colon between two digits.
pub fn with_points(text: &str) -> String {
    let mut pointed = text.to_owned();
    for (index, _) in text.match_indices(':') {
        if text[..index].ends_with(char::is_numeric)
            && text[index + 1..].starts_with(char::is_numeric)
        {
            pointed.replace_range(index..=index, ".");
        }
    }
    pointed
}

/// The ways to write these times on the element, the best first.
pub fn for_glass(times: Vec<String>, element: &Element) -> Vec<String> {
    match &element.kind {
        Kind::Field(field)
            if !has_stroke(field, Strokes::COLON) && has_stroke(field, Strokes::DP) =>
        {
            let pointed = times.iter().map(|time| with_points(time));
            pointed.chain(times.iter().cloned()).collect()
        }
        _ => times,
    }
}
