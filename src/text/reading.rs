//! Reads lit strokes back as text.

use super::{Cell, Line, Strokes, font};

impl Line {
    /// A shape that is no known glyph reads as `?`. One that is both, like 5 and S, follows the rest of its word.
    pub fn read(&self, lit: &[Strokes]) -> String {
        let readings: Vec<_> = self.cells.iter().zip(lit).map(|(cell, &lit)| (self.readings(cell, lit), lit)).collect();
        let mut text = String::new();
        for word in readings.split_inclusive(|(_, lit)| lit.is_empty()) {
            let only = |is: fn(&char) -> bool| {
                word.iter()
                    .any(|(all, _)| all.first().is_some_and(is) && !all.iter().any(|c| c.is_alphanumeric() && !is(c)))
            };
            let is_letters = only(|c| c.is_alphabetic()) && !only(char::is_ascii_digit);
            for (all, lit) in word {
                let letter = all.iter().find(|c| c.is_alphabetic()).filter(|_| is_letters);
                text.push(letter.or(all.first()).copied().unwrap_or('?'));
                text.extend(
                    [(Strokes::DP, '.'), (Strokes::COLON, ':')]
                        .iter()
                        .filter(|(mark, _)| lit.contains(*mark))
                        .map(|(_, c)| c),
                );
            }
        }
        text
    }

    /// Every character that the cell draws this way, the likeliest first.
    fn readings(&self, cell: &Cell, lit: Strokes) -> Vec<char> {
        let body = lit.without(Strokes::MARKS);
        if body.is_empty() {
            return vec![' '];
        }
        let likely = ('0'..='9').chain(['-', '_', '°']).chain('A'..='Z').chain('a'..='z');
        let drawn_so = |&character: &char| {
            let own = self.glyphs.get(&character).copied();
            match character {
                '0'..='9' | '-' => {
                    own == Some(body)
                        || font::glyphs(character, cell.family())
                            .chain(font::variants(character))
                            .any(|glyph| glyph == body)
                }
                _ => {
                    let is_this = |shape: Option<Strokes>| shape == Some(body);
                    is_this(cell.legible(character, own, |_| true))
                        || is_this(cell.legible(character, own, |shape| !font::looks_numeric(shape)))
                }
            }
        };
        likely.chain(self.glyphs.keys().copied()).chain(font::characters()).filter(drawn_so).collect()
    }
}
