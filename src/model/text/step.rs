//! Draws one symbol in one cell, so that it reads as itself. Still and scrolling text are both made of these steps.

use std::collections::BTreeMap;

use super::symbols::{Role, Symbol};
use super::{Cell, Strokes, font};

/// What one cell shows.
#[derive(Clone, Copy)]
pub struct CellStep {
    pub strokes: Strokes,
    /// The symbol, and the marks that joined it.
    pub symbols: usize,
    /// A colon drawn with strokes. It reads right, but the glass's own colon is better.
    pub is_makeshift: bool,
}

/// Chooses shapes: a field's own ones, which this holds, and else the font's.
#[derive(Clone, Copy)]
pub struct Glyphs<'a>(pub &'a BTreeMap<char, Strokes>);

impl Glyphs<'_> {
    /// A shape that cannot be taken for another character, if the cell has one.
    pub fn exact(&self, character: char, cell: &Cell) -> Option<Strokes> {
        cell.exact(character, self.own_glyph(character))
    }

    fn own_glyph(&self, character: char) -> Option<Strokes> {
        self.0.get(&character).copied()
    }

    /// `None` if the cell cannot show `symbols[index]` truthfully.
    pub fn step(&self, symbols: &[Symbol], index: usize, cell: &Cell) -> Option<CellStep> {
        let symbol = symbols[index];
        let strokes = match symbol.mark() {
            Some(mark) => {
                let after_digit = symbols[..index]
                    .last()
                    .is_some_and(|before| before.role == Role::Digit);
                self.lone_mark(symbol, mark, after_digit, cell)?
            }
            None => self.body(symbol, cell)?,
        };
        let is_makeshift =
            symbol.character == ':' && symbol.is_numeric() && strokes != Strokes::COLON;
        Some(CellStep {
            is_makeshift,
            ..CellStep::with_marks(strokes, &symbols[index + 1..], cell)
        })
    }

    /// The symbol in a shape that may be a digit's, for when it stands a cell apart from its number.
    pub fn step_apart(&self, symbols: &[Symbol], index: usize, cell: &Cell) -> Option<CellStep> {
        let symbol = symbols[index];
        if !symbol.near_number || symbol.is_numeric() || symbol.mark().is_some() {
            return None;
        }
        let strokes = self.body(symbol, cell).or_else(|| {
            self.body(
                Symbol {
                    near_number: false,
                    ..symbol
                },
                cell,
            )
        })?;
        Some(CellStep {
            strokes,
            symbols: 1,
            is_makeshift: false,
        })
    }

    fn body(&self, symbol: Symbol, cell: &Cell) -> Option<Strokes> {
        let own = self.own_glyph(symbol.character);
        match symbol.character {
            // A dark point is too narrow for a space.
            ' ' if own.is_none() => {
                (!symbol.near_number || !cell.has_only_marks()).then_some(Strokes::NONE)
            }
            '0'..='9' | '-' => cell.exact(symbol.character, own),
            _ if symbol.role == Role::Sign => cell.exact(symbol.character, own),
            _ if symbol.near_number => {
                let shape = cell.legible(symbol.character, own, |shape| {
                    !self.passes_for_number(shape, cell)
                })?;
                // The point of a ! would be a decimal point.
                Some(shape.without(Strokes::MARKS))
                    .filter(|body| !body.is_empty() || shape.is_empty())
            }
            _ => cell.legible(symbol.character, own, |_| true),
        }
    }

    fn passes_for_number(&self, shape: Strokes, cell: &Cell) -> bool {
        let body = shape.without(Strokes::MARKS);
        let is_drawn_so = |digit| self.exact(digit, cell) == Some(body);
        let is_own_digit = self.0.range('0'..='9').any(|(_, own)| *own == body);
        // Only a 6 and a 9 have shapes that are not plainly digits.
        font::looks_numeric(body) || is_own_digit || is_drawn_so('6') || is_drawn_so('9')
    }

    /// A mark that did not join the cell before it.
    fn lone_mark(
        &self,
        symbol: Symbol,
        mark: Strokes,
        after_digit: bool,
        cell: &Cell,
    ) -> Option<Strokes> {
        if let Some(own) = self
            .own_glyph(symbol.character)
            .filter(|&own| cell.can_draw(own))
        {
            return Some(own);
        }
        // The dark rest of a whole cell would split the number, as in `9 :05`.
        let splits_number = symbol.is_numeric() && after_digit && !cell.has_only_marks();
        if cell.can_draw(mark) && !splits_number {
            return Some(mark);
        }
        if symbol.is_numeric() && mark == Strokes::DP {
            return None;
        }
        cell.exact(symbol.character, None)
    }
}

impl CellStep {
    /// Takes in the marks at the start of `rest` that the cell has free.
    pub fn with_marks(strokes: Strokes, rest: &[Symbol], cell: &Cell) -> Self {
        let mut step = Self {
            strokes,
            symbols: 1,
            is_makeshift: false,
        };
        for mark in rest.iter().map_while(|symbol| symbol.mark()) {
            if step.strokes.overlaps(mark) || !cell.can_draw(mark) {
                break;
            }
            step.strokes |= mark;
            step.symbols += 1;
        }
        step
    }
}
