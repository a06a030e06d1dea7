//! Finds the best place for text that stands still.

use super::align::Align;
use super::step::Glyphs;
use super::symbols::{Role, Symbol};
use super::{Cell, Strokes};

/// One way to go on from a symbol and a cell.
#[derive(Clone, Copy)]
struct Move {
    symbols: usize,
    cells: usize,
    /// What it lights, and in which of its cells.
    lit: (usize, Strokes),
    /// Gaps that the text does not have, and makeshift colons. They read right, but count before the alignment.
    blemishes: usize,
}

/// The best way from a symbol and a cell to the end of the text.
#[derive(Clone, Copy)]
struct Route {
    first: Move,
    blemishes: usize,
    end: usize,
}

/// Finds the best route from each symbol and cell, and remembers it.
struct Search<'a> {
    placer: &'a Placer<'a>,
    symbols: &'a [Symbol],
    /// For each symbol, the fewest cells that the text needs from there on.
    needs: Vec<usize>,
    /// By symbol and cell. The outer `None` is "not tried yet".
    routes: Vec<Option<Option<Route>>>,
}

const GAP: Move = Move {
    symbols: 0,
    cells: 1,
    lit: (0, Strokes::NONE),
    blemishes: 0,
};

/// Places text in a field's cells.
#[derive(Clone, Copy)]
pub struct Placer<'a> {
    pub cells: &'a [Cell],
    pub glyphs: Glyphs<'a>,
    pub align: Align,
}

impl Placer<'_> {
    /// Spaces at the ends put the text where its sender wants it, unless it cannot be read there.
    pub fn place_padded(&self, symbols: &[Symbol]) -> Option<Vec<Strokes>> {
        if self.is_too_long(symbols) {
            return None;
        }
        self.place(symbols).or_else(|| {
            let is_space = |symbol: &&Symbol| symbol.character == ' ';
            let rest = &symbols[symbols.iter().take_while(is_space).count()..];
            let bare = &rest[..rest.len() - rest.iter().rev().take_while(is_space).count()];
            if bare.len() < symbols.len() {
                self.place(bare)
            } else {
                None
            }
        })
    }

    /// Of the placements that read back as the text, the one nearest to the alignment.
    pub fn place(&self, symbols: &[Symbol]) -> Option<Vec<Strokes>> {
        let mut strokes = vec![Strokes::NONE; self.cells.len()];
        if symbols.is_empty() {
            return Some(strokes);
        }
        if self.is_too_long(symbols) {
            return None;
        }
        let mut search = Search::new(self, symbols);
        let spare = self.cells.len() - search.needs[0];
        let routes = (0..=spare).filter_map(|start| Some((start, search.route(0, start)?)));
        let rank = |(start, route): &(usize, Route)| {
            (
                route.blemishes,
                self.align.distance(*start..route.end, self.cells.len()),
                route.end - start,
            )
        };
        let (mut cell, _) = routes.min_by_key(rank)?;
        let mut index = 0;
        while index < symbols.len() {
            let Move {
                symbols,
                cells,
                lit,
                ..
            } = search.route(index, cell)?.first;
            strokes[cell + lit.0] = lit.1;
            index += symbols;
            cell += cells;
        }
        Some(strokes)
    }

    /// Whether it needs more cells than there are, even if every mark joins one.
    pub fn is_too_long(&self, symbols: &[Symbol]) -> bool {
        // A cell holds at most three symbols.
        symbols.len() > 3 * self.cells.len()
            || symbols
                .iter()
                .filter(|symbol| symbol.mark().is_none())
                .count()
                > self.cells.len()
    }

    /// The most symbols from the start of the text that have a placement.
    pub fn longest_start(&self, symbols: &[Symbol]) -> usize {
        let width = self.cells.len() + 1;
        let mut reached = vec![false; (3 * width + 1) * width];
        reached[..width].fill(true);
        let mut longest = 0;
        for index in 0..symbols.len().min(3 * self.cells.len()) {
            for cell in 0..self.cells.len() {
                if !reached[index * width + cell] {
                    continue;
                }
                for next in self.moves(symbols, index, cell) {
                    reached[(index + next.symbols) * width + cell + next.cells] = true;
                    longest = longest.max(index + next.symbols);
                }
            }
        }
        longest
    }

    /// The ways to go on with `symbols[index]` at this cell, the plainest first.
    fn moves(&self, symbols: &[Symbol], index: usize, cell: usize) -> impl Iterator<Item = Move> {
        let step = self
            .glyphs
            .step(symbols, index, &self.cells[cell])
            .map(|step| Move {
                symbols: step.symbols,
                cells: 1,
                lit: (0, step.strokes),
                blemishes: step.is_makeshift.into(),
            });
        let apart = if step.is_none() {
            self.move_apart(symbols, index, cell)
        } else {
            None
        };
        // The point of -.5 may have to stand a cell after its sign.
        let is_sign_with_mark = |step: &Move| step.symbols > 1 && symbols[index].role == Role::Sign;
        let bare_sign = step.filter(is_sign_with_mark).map(|step| Move {
            symbols: 1,
            lit: (0, step.lit.1.without(Strokes::MARKS)),
            ..step
        });
        [
            step,
            bare_sign,
            apart,
            self.gap_before(symbols, index, cell),
        ]
        .into_iter()
        .flatten()
    }

    /// A letter that has only a digit's shape gets a dark cell on each side where it touches something.
    fn move_apart(&self, symbols: &[Symbol], index: usize, cell: usize) -> Option<Move> {
        let gap_to = |neighbour: Option<&Symbol>| {
            usize::from(neighbour.is_some_and(|other| other.character != ' '))
        };
        let before = gap_to(symbols[..index].last());
        let after = gap_to(symbols.get(index + 1));
        let cells = self.cells.get(cell..=cell + before + after)?;
        if cells.iter().any(|cell| cell.has_only_marks()) {
            return None;
        }
        let step = self.glyphs.step_apart(symbols, index, &cells[before])?;
        Some(Move {
            symbols: 1,
            cells: cells.len(),
            lit: (before, step.strokes),
            blemishes: before + after,
        })
    }

    /// A cell may stay dark where that changes no reading.
    fn gap_before(&self, symbols: &[Symbol], index: usize, cell: usize) -> Option<Move> {
        let before = symbols[..index].last()?;
        let cell = &self.cells[cell];
        let is_beyond_sign_cell =
            before.role == Role::Sign && self.glyphs.step(symbols, index - 1, cell).is_none();
        let widens_space = before.character == ' ' && before.role != Role::Separator;
        if cell.has_only_marks() || is_beyond_sign_cell {
            Some(GAP)
        } else {
            widens_space.then_some(Move {
                blemishes: 1,
                ..GAP
            })
        }
    }
}

impl<'a> Search<'a> {
    fn new(placer: &'a Placer<'a>, symbols: &'a [Symbol]) -> Self {
        let mut needs = vec![0; symbols.len() + 1];
        for (index, symbol) in symbols.iter().enumerate().rev() {
            needs[index] = needs[index + 1] + usize::from(symbol.mark().is_none());
        }
        Self {
            placer,
            symbols,
            needs,
            routes: vec![None; symbols.len() * placer.cells.len()],
        }
    }

    fn route(&mut self, index: usize, cell: usize) -> Option<Route> {
        let placer = self.placer;
        let symbols = self.symbols;
        if cell + self.needs[index].max(1) > placer.cells.len() {
            return None;
        }
        let place = index * placer.cells.len() + cell;
        if let Some(known) = self.routes[place] {
            return known;
        }
        let follow = |first: Move| {
            let index = index + first.symbols;
            let cell = cell + first.cells;
            if index == symbols.len() {
                return Some(Route {
                    first,
                    blemishes: first.blemishes,
                    end: cell,
                });
            }
            let rest = self.route(index, cell)?;
            Some(Route {
                first,
                blemishes: first.blemishes + rest.blemishes,
                end: rest.end,
            })
        };
        let is_right = placer.align == Align::Right;
        let rank = |route: &Route| {
            let spare = placer.cells.len() - route.end;
            (route.blemishes, if is_right { spare } else { 0 })
        };
        let best = placer
            .moves(symbols, index, cell)
            .filter_map(follow)
            .min_by_key(rank);
        self.routes[place] = Some(best);
        best
    }
}
