//! Text that has no place in its field: clips it, or says what is in the way.

use super::still::Placer;
use super::symbols::{Role, Symbol, cuts_number};
use super::{Cell, Strokes, TextError};

/// A text that does not fit, as it was sent and as symbols.
pub struct Overflowed<'a> {
    placer: Placer<'a>,
    text: &'a str,
    symbols: &'a [Symbol],
}

impl<'a> Overflowed<'a> {
    pub fn new(placer: Placer<'a>, text: &'a str, symbols: &'a [Symbol]) -> Self {
        Self {
            placer,
            text,
            symbols,
        }
    }

    /// The start of the text, unless that would show a wrong number or nothing.
    pub fn clipped(&self) -> Result<Vec<Strokes>, TextError> {
        let symbols = self.symbols;
        let (kept, lost) = symbols.split_at(self.placer.longest_start(symbols));
        let is_out_of_room =
            self.placer.is_too_long(symbols) && !lost.is_empty() && self.has_cell_for(kept.len());
        if cuts_number(symbols, 0..kept.len()) {
            if !is_out_of_room {
                return Err(self.undrawable());
            }
            let is_value = |symbol: Option<&Symbol>| {
                symbol.is_some_and(|symbol| symbol.character.is_ascii_digit())
            };
            let between_digits = is_value(kept.last()) && is_value(lost.first());
            return Err(TextError::CutsNumber {
                cells: self.placer.cells.len(),
                between_digits,
            });
        }
        // A number that would have had room must not just vanish, and nor must the whole text.
        let loses_number = !self.placer.is_too_long(symbols)
            && lost.iter().any(|symbol| symbol.role == Role::Digit);
        let shows_nothing = !is_out_of_room && kept.iter().all(|symbol| symbol.character == ' ');
        if loses_number || shows_nothing {
            return Err(self.undrawable());
        }
        self.placer.place(kept).ok_or_else(|| self.undrawable())
    }

    fn has_cell_for(&self, index: usize) -> bool {
        let symbols = self.symbols;
        let joins = |cell: &Cell| {
            symbols[index]
                .mark()
                .is_some_and(|mark| cell.can_draw(mark))
        };
        self.placer
            .cells
            .iter()
            .any(|cell| joins(cell) || self.placer.glyphs.step(symbols, index, cell).is_some())
    }

    /// Why the text cannot stand still.
    pub fn error(&self) -> TextError {
        if self.placer.is_too_long(self.symbols) {
            self.too_long()
        } else {
            self.undrawable()
        }
    }

    fn too_long(&self) -> TextError {
        TextError::TooLong {
            text: self.text.to_owned(),
            cells: self.placer.cells.len(),
        }
    }

    /// Names the symbol that is in the way.
    fn undrawable(&self) -> TextError {
        let symbols = self.symbols;
        let mut within_reach = 0..symbols.len().min(3 * self.placer.cells.len());
        if let Some(index) = within_reach.find(|&index| !self.has_cell_for(index)) {
            return TextError::NoCell {
                text: self.text.to_owned(),
                character: symbols[index].character,
            };
        }
        let mut index = 0;
        for (place, cell) in self.placer.cells.iter().enumerate() {
            let Some(symbol) = symbols.get(index) else {
                break;
            };
            match self.placer.glyphs.step(symbols, index, cell) {
                Some(step) => index += step.symbols,
                None if cell.has_only_marks() => {}
                None => {
                    // A point belongs to the cell of the digit before it.
                    let cell = if symbol.mark().is_some() {
                        place.max(1)
                    } else {
                        place + 1
                    };
                    return TextError::NoPlace {
                        text: self.text.to_owned(),
                        character: symbol.character,
                        cell,
                    };
                }
            }
        }
        self.too_long()
    }
}
