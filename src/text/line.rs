//! Lays text out in a row of cells.

use std::collections::BTreeMap;

use super::symbols::{Symbol, symbols};
use super::{Cell, Strokes};
use crate::words::{counted, keywords, quoted};

keywords! { Align { Left = "left", Right = "right", Center = "center" } }
keywords! { Overflow { Scroll = "scroll", Clip = "clip", Error = "error" } }

/// A field's cells, and how it treats text.
#[derive(Clone, Debug, PartialEq)]
pub struct Line {
    pub cells: Vec<Cell>,
    pub align: Align,
    pub overflow: Overflow,
    pub uppercase: bool,
    pub glyphs: BTreeMap<char, Strokes>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Shown {
    /// The lit strokes of each cell.
    Still(Vec<Strokes>),
    Scrolling(Scroll),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Scroll {
    symbols: Vec<Symbol>,
    /// The first symbol on show at each step.
    starts: Vec<usize>,
}

impl Scroll {
    pub fn last_step(&self) -> usize {
        self.starts.len().saturating_sub(1)
    }
}

/// The result of filling cells from some offset.
struct Placement {
    strokes: Vec<Strokes>,
    symbols_used: usize,
    end: usize,
    /// The first part of a number that landed in a cell that cannot draw it.
    undrawn: Option<(char, usize)>,
}

impl Line {
    pub fn new(cells: Vec<Cell>) -> Self {
        Self { cells, align: Align::Left, overflow: Overflow::Scroll, uppercase: false, glyphs: BTreeMap::new() }
    }

    /// The error says why the text does not fit.
    pub fn text(&self, text: &str) -> Result<Shown, String> {
        let mut symbols = symbols(text, |character| self.glyphs.contains_key(&character));
        if self.uppercase {
            symbols.iter_mut().for_each(|symbol| symbol.character.make_ascii_uppercase());
        }
        let placement = match self.aligned(&symbols) {
            Some(placement) => placement,
            None if self.overflow == Overflow::Scroll => return Ok(Shown::Scrolling(self.scroll(symbols))),
            None if self.overflow == Overflow::Clip => self.clipped(&symbols)?,
            None => {
                let cells = counted(self.cells.len(), "cell");
                return Err(format!("{} is too long for {cells}; shorten it", quoted(text)));
            }
        };
        match placement.undrawn {
            None => Ok(Shown::Still(placement.strokes)),
            Some((character, cell)) => Err(format!(
                "cell {} cannot draw the {character:?} of {}; move it with spaces, or send it as a number",
                cell + 1,
                quoted(text)
            )),
        }
    }

    /// How far a placement in `start..end` is from where the alignment wants it.
    pub(super) fn misalignment(&self, start: usize, end: usize) -> usize {
        match self.align {
            Align::Left => start,
            Align::Right => self.cells.len() - start,
            Align::Center => start.abs_diff(self.cells.len() - end),
        }
    }

    /// Where a mark joins depends on the cell, so each offset may give another width.
    fn aligned(&self, symbols: &[Symbol]) -> Option<Placement> {
        let unmarked = symbols.iter().filter(|symbol| symbol.mark().is_none()).count();
        let spare = self.cells.len().checked_sub(unmarked)?;
        let offsets = 0..=if self.align == Align::Left { 0 } else { spare };
        let placements = offsets.map(|offset| (offset, self.place(symbols, offset)));
        let whole = placements.filter(|(_, placement)| placement.symbols_used == symbols.len());
        whole
            .min_by_key(|(offset, placement)| self.misalignment(*offset, placement.end))
            .map(|(_, placement)| placement)
    }

    fn clipped(&self, symbols: &[Symbol]) -> Result<Placement, String> {
        let placement = self.place(symbols, 0);
        let (kept, lost) = symbols.split_at(placement.symbols_used);
        let splits_number =
            kept.last().is_some_and(|symbol| symbol.numeric) && lost.first().is_some_and(|symbol| symbol.numeric);
        if splits_number {
            let cells = counted(self.cells.len(), "cell");
            return Err(format!("clipping to {cells} would cut a number into another one; shorten the text"));
        }
        Ok(placement)
    }

    fn scroll(&self, symbols: Vec<Symbol>) -> Scroll {
        let mut starts = vec![0];
        let mut start = 0;
        // A cell holds at most three symbols, so a longer rest need not be laid out.
        let rest_fits =
            |rest: &[Symbol]| rest.len() <= 3 * self.cells.len() && self.place(rest, 0).symbols_used == rest.len();
        while start + 1 < symbols.len() && !rest_fits(&symbols[start..]) {
            let mut marks = symbols[start].mark().unwrap_or_default();
            start += 1;
            while let Some(mark) = symbols.get(start).and_then(|symbol| symbol.mark()) {
                if marks.overlaps(mark) || !self.cells.iter().any(|cell| cell.can_draw(mark)) {
                    break;
                }
                marks |= mark;
                start += 1;
            }
            starts.push(start);
        }
        Scroll { symbols, starts }
    }

    /// Moving text leaves a gap where a cell cannot draw a digit.
    pub fn scrolled(&self, scroll: &Scroll, step: usize) -> Vec<Strokes> {
        let start = scroll.starts.get(step).copied().unwrap_or(0);
        self.place(&scroll.symbols[start..], 0).strokes
    }

    fn place(&self, symbols: &[Symbol], offset: usize) -> Placement {
        let mut placed =
            Placement { strokes: vec![Strokes::NONE; self.cells.len()], symbols_used: 0, end: offset, undrawn: None };
        for &symbol in symbols {
            let before = placed.end.checked_sub(1).filter(|&cell| cell >= offset);
            let is_free = |&(mark, cell): &(Strokes, usize)| {
                self.cells[cell].can_draw(mark) && !placed.strokes[cell].overlaps(mark)
            };
            if let Some((mark, cell)) = symbol.mark().zip(before).filter(is_free) {
                placed.strokes[cell] |= mark;
            } else if let Some(cell) = self.cells.get(placed.end) {
                match self.draw(cell, symbol) {
                    Some(strokes) => placed.strokes[placed.end] = strokes,
                    None => _ = placed.undrawn.get_or_insert((symbol.character, placed.end)),
                }
                placed.end += 1;
            } else {
                break;
            }
            placed.symbols_used += 1;
        }
        placed
    }

    fn draw(&self, cell: &Cell, symbol: Symbol) -> Option<Strokes> {
        let own = self.glyphs.get(&symbol.character).copied();
        match symbol.mark() {
            Some(mark) if own.is_none() && cell.can_draw(mark) => Some(mark),
            Some(_) if symbol.numeric => own.filter(|&own| cell.can_draw(own)),
            _ if symbol.numeric => cell.exact(symbol.character, own),
            _ => Some(cell.closest(symbol.character, own)),
        }
    }

    /// Lights the segments that carry these strokes, cell by cell from the left.
    pub fn raw(&self, wanted: &[Strokes]) -> Result<Vec<Strokes>, String> {
        if wanted.len() > self.cells.len() {
            return Err(format!("{} were given, but it has {}", counted(wanted.len(), "cell"), self.cells.len()));
        }
        let mut strokes = vec![Strokes::NONE; self.cells.len()];
        for (index, (cell, &wanted)) in self.cells.iter().zip(wanted).enumerate() {
            let lacking = wanted.without(cell.strokes());
            if !lacking.is_empty() {
                return Err(format!("cell {} lacks {lacking}; it has {}", index + 1, cell.strokes()));
            }
            strokes[index] = cell.segments().iter().copied().filter(|segment| segment.overlaps(wanted)).collect();
        }
        Ok(strokes)
    }
}
