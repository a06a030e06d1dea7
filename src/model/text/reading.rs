//! Reads lit strokes back as text.

use std::collections::BTreeMap;

use super::{Cell, Strokes, font};

/// What one cell shows.
struct CellReading {
    /// Every character that the cell draws this way, the likeliest first.
    characters: Vec<char>,
    lit: Strokes,
}

impl CellReading {
    /// Whether it can be nothing but a letter, or nothing but a digit.
    fn is_surely(&self, is_of_class: fn(&char) -> bool) -> bool {
        let has_rival = self
            .characters
            .iter()
            .any(|other| other.is_alphanumeric() && !is_of_class(other));
        self.characters.first().is_some_and(is_of_class) && !has_rival
    }
}

/// A shape that is no known glyph reads as `?`. One that is both, like 5 and S, follows the rest of its word.
pub fn read_back(cells: &[Cell], own_glyphs: &BTreeMap<char, Strokes>, lit: &[Strokes]) -> String {
    let read_cell = |(cell, &lit)| CellReading {
        characters: candidates(cell, own_glyphs, lit),
        lit,
    };
    let readings: Vec<CellReading> = cells.iter().zip(lit).map(read_cell).collect();
    let mut text = String::new();
    for word in readings.split_inclusive(|cell| cell.lit.is_empty()) {
        let has_letter = word
            .iter()
            .any(|cell| cell.is_surely(|c| c.is_alphabetic()));
        let has_digit = word.iter().any(|cell| cell.is_surely(char::is_ascii_digit));
        for cell in word {
            let mut character = cell.characters.first();
            if has_letter && !has_digit {
                character = cell
                    .characters
                    .iter()
                    .find(|c| c.is_alphabetic())
                    .or(character);
            }
            text.push(character.copied().unwrap_or('?'));
            if cell.lit.contains(Strokes::DP) {
                text.push('.');
            }
            if cell.lit.contains(Strokes::COLON) {
                text.push(':');
            }
        }
    }
    text
}

fn candidates(cell: &Cell, own_glyphs: &BTreeMap<char, Strokes>, lit: Strokes) -> Vec<char> {
    let body = lit.without(Strokes::MARKS);
    if body.is_empty() {
        return vec![' '];
    }
    let likely = ('0'..='9')
        .chain(['-', '_', '°'])
        .chain('A'..='Z')
        .chain('a'..='z');
    let all = likely
        .chain(own_glyphs.keys().copied())
        .chain(font::characters());
    all.filter(|&character| draws(cell, character, own_glyphs.get(&character).copied(), body))
        .collect()
}

/// Whether the cell may show the character with exactly these strokes.
fn draws(cell: &Cell, character: char, own: Option<Strokes>, body: Strokes) -> bool {
    if character.is_ascii_digit() || character == '-' {
        let mut shapes = font::glyphs(character, cell.family()).chain(font::variants(character));
        return own == Some(body) || shapes.any(|shape| shape == body);
    }
    let usual = cell.legible(character, own, |_| true);
    let beside_a_number = || cell.legible(character, own, |shape| !font::looks_numeric(shape));
    usual == Some(body) || beside_a_number() == Some(body)
}
