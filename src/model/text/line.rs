//! Lays text out in a row of cells.

use std::collections::BTreeMap;

use super::align::Align;
use super::clean::clean;
use super::number::NumberPlacer;
use super::overflowed::Overflowed;
use super::reading::read_back;
use super::scroll::Scroller;
use super::step::Glyphs;
use super::still::Placer;
use super::symbols::{Symbol, symbols};
use super::{Cell, Scroll, Strokes, TextError};
use crate::util::keywords;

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
        Self {
            cells,
            align: Align::Left,
            overflow: Overflow::Scroll,
            uppercase: false,
            glyphs: BTreeMap::new(),
        }
    }

    /// Of the placements that read back as the text, takes the one nearest to the alignment. If there is none, the
    /// text does not fit, and the field's overflow decides.
    pub fn text(&self, text: &str) -> Result<Placed, TextError> {
        let symbols = self.symbols(text);
        if let Some(strokes) = self.placer().place_padded(&symbols) {
            return Ok(Placed::Still(strokes));
        }
        match self.overflow {
            Overflow::Scroll => Ok(Placed::Scrolling(self.scroller().scroll(symbols))),
            Overflow::Clip => Overflowed::new(self.placer(), text, &symbols)
                .clipped()
                .map(Placed::Still),
            Overflow::Error => Err(Overflowed::new(self.placer(), text, &symbols).error()),
        }
    }

    /// Why text that scrolls cannot stand still.
    pub fn why_not_still(&self, text: &str) -> TextError {
        Overflowed::new(self.placer(), text, &self.symbols(text)).error()
    }

    /// The strokes of each cell at one step of a scroll.
    pub fn scrolled(&self, scroll: &Scroll, step: usize) -> Vec<Strokes> {
        self.scroller().strokes_at(scroll, step)
    }

    /// The strokes of each cell, and the text that they read as. That text always fits the field.
    pub fn number(&self, value: f64, decimals: u8) -> (Vec<Strokes>, String) {
        NumberPlacer {
            cells: &self.cells,
            glyphs: Glyphs(&self.glyphs),
            align: self.align,
        }
        .place(value, decimals)
    }

    /// The text that these lit strokes show.
    pub fn read(&self, lit: &[Strokes]) -> String {
        read_back(&self.cells, &self.glyphs, lit)
    }

    /// Whether all of the text stands still, with nothing clipped.
    pub fn fits(&self, text: &str) -> bool {
        self.placer().place_padded(&self.symbols(text)).is_some()
    }

    fn placer(&self) -> Placer<'_> {
        Placer {
            cells: &self.cells,
            glyphs: Glyphs(&self.glyphs),
            align: self.align,
        }
    }

    fn scroller(&self) -> Scroller<'_> {
        Scroller {
            cells: &self.cells,
            glyphs: Glyphs(&self.glyphs),
        }
    }

    fn symbols(&self, text: &str) -> Vec<Symbol> {
        let mut plain = clean(text, |character| self.glyphs.contains_key(&character));
        if self.uppercase {
            plain.make_ascii_uppercase();
        }
        symbols(&plain)
    }

    /// Lights the segments that carry these strokes, cell by cell from the left.
    pub fn raw(&self, wanted: &[Strokes]) -> Result<Vec<Strokes>, TextError> {
        if wanted.len() > self.cells.len() {
            return Err(TextError::TooManyCells {
                given: wanted.len(),
                cells: self.cells.len(),
            });
        }
        let mut strokes = vec![Strokes::NONE; self.cells.len()];
        for (index, (cell, &wanted)) in self.cells.iter().zip(wanted).enumerate() {
            let lacking = wanted.without(cell.strokes());
            if !lacking.is_empty() {
                return Err(TextError::LacksStrokes {
                    cell: index + 1,
                    lacking,
                    has: cell.strokes(),
                });
            }
            strokes[index] = cell
                .segments()
                .iter()
                .copied()
                .filter(|segment| segment.overlaps(wanted))
                .collect();
        }
        Ok(strokes)
    }
}
