//! Lays text out in a row of cells.

use std::collections::BTreeMap;

use super::clean::clean;
use super::symbols::{Role, Symbol, cuts_number, symbols};
use super::{Cell, Scroll, Strokes, TextError};
use crate::words::keywords;

keywords! {
    /// Where text that is shorter than its field goes.
    Align { Left = "left", Right = "right", Center = "center" }
}
keywords! {
    /// What becomes of text that does not fit.
    Overflow { Scroll = "scroll", Clip = "clip", Error = "error" }
}

/// A field's cells, and how it treats text.
#[derive(Clone, Debug, PartialEq)]
pub struct Line {
    pub cells: Vec<Cell>,
    pub align: Align,
    pub overflow: Overflow,
    pub uppercase: bool,
    pub glyphs: BTreeMap<char, Strokes>,
}

/// Text that has found its place in a field.
#[derive(Clone, Debug, PartialEq)]
pub enum Placed {
    /// The lit strokes of each cell.
    Still(Vec<Strokes>),
    Scrolling(Scroll),
}

impl Line {
    pub fn new(cells: Vec<Cell>) -> Self {
        Self { cells, align: Align::Left, overflow: Overflow::Scroll, uppercase: false, glyphs: BTreeMap::new() }
    }

    /// Of the placements that read back as the text, takes the one nearest to the alignment. If there is none, the
    /// text does not fit, and the field's overflow decides.
    pub fn text(&self, text: &str) -> Result<Placed, TextError> {
        let symbols = self.symbols(text);
        if let Some(strokes) = self.place_padded(&symbols) {
            return Ok(Placed::Still(strokes));
        }
        match self.overflow {
            Overflow::Scroll => Ok(Placed::Scrolling(self.scroll(symbols))),
            Overflow::Clip => self.clipped(text, &symbols).map(Placed::Still),
            Overflow::Error => Err(self.misfit(text, &symbols)),
        }
    }

    /// Why text that scrolls cannot stand still.
    pub fn why_not_still(&self, text: &str) -> TextError {
        self.misfit(text, &self.symbols(text))
    }

    fn symbols(&self, text: &str) -> Vec<Symbol> {
        let mut plain = clean(text, |character| self.glyphs.contains_key(&character));
        if self.uppercase {
            plain.make_ascii_uppercase();
        }
        symbols(&plain)
    }

    /// Spaces at the ends put the text where its sender wants it, unless it cannot be read there.
    fn place_padded(&self, symbols: &[Symbol]) -> Option<Vec<Strokes>> {
        if self.is_too_long(symbols) {
            return None;
        }
        self.place_still(symbols).or_else(|| {
            let is_space = |symbol: &&Symbol| symbol.character == ' ';
            let rest = &symbols[symbols.iter().take_while(is_space).count()..];
            let bare = &rest[..rest.len() - rest.iter().rev().take_while(is_space).count()];
            if bare.len() < symbols.len() { self.place_still(bare) } else { None }
        })
    }

    /// How far a placement in `start..end` is from where the alignment wants it.
    pub(super) fn misalignment(&self, start: usize, end: usize) -> usize {
        match self.align {
            Align::Left => start,
            Align::Right => self.cells.len() - end,
            Align::Center => start.abs_diff(self.cells.len() - end),
        }
    }

    fn clipped(&self, text: &str, symbols: &[Symbol]) -> Result<Vec<Strokes>, TextError> {
        let (kept, lost) = symbols.split_at(self.longest_start(symbols));
        let is_out_of_room =
            self.is_too_long(symbols) && lost.first().is_some_and(|_| self.has_cell_for(symbols, kept.len()));
        if cuts_number(symbols, 0..kept.len()) {
            if !is_out_of_room {
                return Err(self.undrawable(text, symbols));
            }
            let is_value = |symbol: Option<&Symbol>| symbol.is_some_and(|symbol| symbol.character.is_ascii_digit());
            let between_digits = is_value(kept.last()) && is_value(lost.first());
            return Err(TextError::CutsNumber { cells: self.cells.len(), between_digits });
        }
        // A number that would have had room must not just vanish, and nor must the whole text.
        let loses_number = !self.is_too_long(symbols) && lost.iter().any(|symbol| symbol.role == Role::Digit);
        let shows_nothing = !is_out_of_room && kept.iter().all(|symbol| symbol.character == ' ');
        self.place_still(kept).filter(|_| !loses_number && !shows_nothing).ok_or_else(|| self.undrawable(text, symbols))
    }

    fn has_cell_for(&self, symbols: &[Symbol], index: usize) -> bool {
        let joins = |cell: &Cell| symbols[index].mark().is_some_and(|mark| cell.can_draw(mark));
        self.cells.iter().any(|cell| joins(cell) || self.step(symbols, index, cell).is_some())
    }

    fn misfit(&self, text: &str, symbols: &[Symbol]) -> TextError {
        if self.is_too_long(symbols) { self.too_long(text) } else { self.undrawable(text, symbols) }
    }

    fn too_long(&self, text: &str) -> TextError {
        TextError::TooLong { text: text.to_owned(), cells: self.cells.len() }
    }

    /// Names the symbol that is in the way.
    fn undrawable(&self, text: &str, symbols: &[Symbol]) -> TextError {
        let mut within_reach = 0..symbols.len().min(3 * self.cells.len());
        if let Some(index) = within_reach.find(|&index| !self.has_cell_for(symbols, index)) {
            return TextError::NoCell { text: text.to_owned(), character: symbols[index].character };
        }
        let mut index = 0;
        for (place, cell) in self.cells.iter().enumerate() {
            let Some(symbol) = symbols.get(index) else { break };
            match self.step(symbols, index, cell) {
                Some(step) => index += step.symbols,
                None if cell.has_only_marks() => {}
                None => {
                    // A point belongs to the cell of the digit before it.
                    let cell = if symbol.mark().is_some() { place.max(1) } else { place + 1 };
                    return TextError::NoPlace { text: text.to_owned(), character: symbol.character, cell };
                }
            }
        }
        self.too_long(text)
    }

    /// Lights the segments that carry these strokes, cell by cell from the left.
    pub fn raw(&self, wanted: &[Strokes]) -> Result<Vec<Strokes>, TextError> {
        if wanted.len() > self.cells.len() {
            return Err(TextError::TooManyCells { given: wanted.len(), cells: self.cells.len() });
        }
        let mut strokes = vec![Strokes::NONE; self.cells.len()];
        for (index, (cell, &wanted)) in self.cells.iter().zip(wanted).enumerate() {
            let lacking = wanted.without(cell.strokes());
            if !lacking.is_empty() {
                return Err(TextError::LacksStrokes { cell: index + 1, lacking, has: cell.strokes() });
            }
            strokes[index] = cell.segments().iter().copied().filter(|segment| segment.overlaps(wanted)).collect();
        }
        Ok(strokes)
    }
}
