//! Text that moves through a field a cell at a time, and rests only where it reads right.

use std::ops::Range;

use super::step::{CellStep, Glyphs};
use super::symbols::{Symbol, cuts_number};
use super::{Cell, Strokes};

/// The steps of one pass. Only the first and the last can be rests.
#[derive(Clone, Debug, PartialEq)]
pub struct Scroll {
    symbols: Vec<Symbol>,
    /// How many steps come before the text starts in the first cell.
    pub run_in: usize,
    /// The symbol in the first cell at each later step.
    starts: Vec<usize>,
    /// Whether the first step, and the last, show something to rest on. If not, they are blank.
    pub rests: [bool; 2],
}

/// What is on the glass at one step.
struct Window {
    strokes: Vec<Strokes>,
    /// The symbols that can be seen. Those at the edges that their cells cannot draw are as good as gone.
    seen: Range<usize>,
    /// One past the last symbol that has a cell.
    end: usize,
    /// Something between those that can be seen is missing or misleads.
    is_broken: bool,
}

impl Scroll {
    pub fn last_step(&self) -> usize {
        self.run_in + self.starts.len() - 1
    }

    /// Whether the two texts differ only in their numbers, and the spaces that pad them.
    pub fn has_the_words_of(&self, other: &Self) -> bool {
        self.words().eq(other.words())
    }

    fn words(&self) -> impl Iterator<Item = char> {
        let words = self
            .symbols
            .iter()
            .filter(|symbol| !symbol.is_numeric() && symbol.character != ' ');
        words.map(|symbol| symbol.character)
    }
}

impl Window {
    fn can_rest(&self, symbols: &[Symbol]) -> bool {
        !self.is_broken && !cuts_number(symbols, self.seen.clone())
    }

    fn is_blank(&self) -> bool {
        self.strokes.iter().all(|strokes| strokes.is_empty())
    }
}

/// Moves text through a field's cells.
pub struct Scroller<'a> {
    pub cells: &'a [Cell],
    pub glyphs: Glyphs<'a>,
}

impl Scroller<'_> {
    /// Plans one pass.
    pub fn scroll(&self, symbols: Vec<Symbol>) -> Scroll {
        let opens = |window: &Window| window.seen.start == 0 && window.can_rest(&symbols);
        let mut openings =
            (0..self.cells.len()).map(|offset| (offset, self.window(&symbols, 0, offset)));
        let (run_in, rests_first) = match openings.find(|(_, window)| opens(window)) {
            Some((offset, window)) => (offset, offset == 0 || !window.is_blank()),
            None => (self.cells.len(), false),
        };

        // The end of the text cannot be on the glass before this symbol is first.
        let bodies = symbols
            .iter()
            .enumerate()
            .rev()
            .filter(|(_, symbol)| symbol.mark().is_none());
        let first_too_early = bodies.map(|(index, _)| index).nth(self.cells.len());
        let earliest_close = first_too_early.map_or(0, |index| index + 1);
        let earliest_close = earliest_close.max(symbols.len().saturating_sub(3 * self.cells.len()));

        let marks = [Strokes::DP, Strokes::COLON].into_iter();
        let marks: Strokes = marks
            .filter(|&mark| self.cells.iter().any(|cell| cell.can_draw(mark)))
            .collect();
        let mut starts = Vec::new();
        let mut start = 0;
        let mut end_was_seen = false;
        let rests_last = loop {
            starts.push(start);
            if start == symbols.len() {
                break false;
            }
            if start >= earliest_close {
                let window = self.window(&symbols, start, 0);
                end_was_seen |= window.seen.end == symbols.len();
                let has_moved = run_in > 0 || start > 0;
                if has_moved
                    && end_was_seen
                    && window.end == symbols.len()
                    && window.can_rest(&symbols)
                {
                    break !window.is_blank();
                }
            }
            start += leaving(&symbols[start..], marks);
        };
        Scroll {
            symbols,
            run_in,
            starts,
            rests: [rests_first, rests_last],
        }
    }

    /// Moving text leaves a gap where a cell cannot draw its symbol.
    pub fn strokes_at(&self, scroll: &Scroll, step: usize) -> Vec<Strokes> {
        let start = scroll
            .starts
            .get(step.saturating_sub(scroll.run_in))
            .copied()
            .unwrap_or(0);
        self.window(&scroll.symbols, start, scroll.run_in.saturating_sub(step))
            .strokes
    }

    /// Fills the cells from `offset` on with the symbols from `start` on.
    fn window(&self, symbols: &[Symbol], start: usize, offset: usize) -> Window {
        let strokes = vec![Strokes::NONE; self.cells.len()];
        let mut window = Window {
            strokes,
            seen: start..start,
            end: start,
            is_broken: false,
        };
        for (place, cell) in self.cells.iter().enumerate().skip(offset) {
            let index = window.end;
            let Some(symbol) = symbols.get(index) else {
                break;
            };
            if let Some(step) = self.glyphs.step(symbols, index, cell) {
                if window.seen.is_empty() {
                    window.seen.start = index;
                } else if window.seen.end < index {
                    window.is_broken = true;
                }
                window.strokes[place] = step.strokes;
                window.end += step.symbols;
                window.seen.end = window.end;
            } else if !cell.has_only_marks() {
                // A point that finds none on the glass still keeps its digits apart.
                let placeholder = symbol
                    .mark()
                    .and_then(|_| cell.exact('.', None))
                    .unwrap_or_default();
                window.is_broken |= !placeholder.is_empty();
                window.strokes[place] = placeholder;
                window.end +=
                    CellStep::with_marks(placeholder, &symbols[index + 1..], cell).symbols;
            }
        }
        window
    }
}

/// How many symbols leave at a step: the first, and the marks that ride on it.
fn leaving(symbols: &[Symbol], marks_on_glass: Strokes) -> usize {
    let mut free = marks_on_glass.without(symbols[0].mark().unwrap_or_default());
    let mut count = 1;
    while let Some(mark) = symbols
        .get(count)
        .and_then(|symbol| symbol.mark())
        .filter(|&mark| free.contains(mark))
    {
        free = free.without(mark);
        count += 1;
    }
    count
}
