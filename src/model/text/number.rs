//! Shows a number with its point where the glass has one, or else dashes. Never a wrong number.

use super::align::Align;
use super::step::Glyphs;
use super::{Cell, Strokes};

/// A rounded number, split at its point.
struct Decimal<'a> {
    negative: bool,
    whole: &'a str,
    fraction: &'a str,
}

/// Places a number in a field's cells.
pub struct NumberPlacer<'a> {
    pub cells: &'a [Cell],
    pub glyphs: Glyphs<'a>,
    pub align: Align,
}

impl NumberPlacer<'_> {
    /// Gives the strokes of each cell, and the text that they read as.
    pub fn place(&self, value: f64, decimals: u8) -> (Vec<Strokes>, String) {
        self.most_precise(value, decimals)
            .unwrap_or_else(|| self.dashes())
    }

    /// Rounds decimals away until the number fits.
    fn most_precise(&self, value: f64, decimals: u8) -> Option<(Vec<Strokes>, String)> {
        if !value.is_finite() {
            return None;
        }
        let most = usize::from(decimals).min(self.cells.len());
        let with_decimals = |leading_zero| {
            (1..=most)
                .rev()
                .find_map(|places| self.rounded(value, places, leading_zero))
        };
        let mut placed = with_decimals(true);
        // A half digit cannot draw the zero of 0.123, and .123 says more than 0.
        if placed.is_none() && value.abs() < 1.0 {
            placed = with_decimals(false);
        }
        placed.or_else(|| self.rounded(value, 0, true))
    }

    fn dashes(&self) -> (Vec<Strokes>, String) {
        let dashes: Vec<_> = (0..self.cells.len())
            .map(|cell| self.exact(cell, '-'))
            .collect();
        let text = dashes
            .iter()
            .map(|dash| if dash.is_some() { '-' } else { ' ' })
            .collect();
        (
            dashes.into_iter().map(Option::unwrap_or_default).collect(),
            text,
        )
    }

    fn exact(&self, cell: usize, character: char) -> Option<Strokes> {
        self.glyphs.exact(character, self.cells.get(cell)?)
    }

    fn rounded(
        &self,
        value: f64,
        places: usize,
        leading_zero: bool,
    ) -> Option<(Vec<Strokes>, String)> {
        let digits = format!("{:.places$}", value.abs());
        let (whole, fraction) = digits.split_once('.').unwrap_or((&digits, ""));
        let negative = value < 0.0 && digits.contains(|c| ('1'..='9').contains(&c));
        let number = Decimal {
            negative,
            whole: if whole == "0" && !leading_zero {
                " "
            } else {
                whole
            },
            fraction,
        };
        let offsets = 0..=self.cells.len().checked_sub(whole.len() + fraction.len())?;
        let placements = offsets.filter_map(|offset| self.digits_at(&number, offset));
        let (strokes, _) = placements.min_by_key(|(_, misalignment)| *misalignment)?;
        let digits = if leading_zero {
            &digits
        } else {
            digits.strip_prefix('0').unwrap_or(&digits)
        };
        Some((
            strokes,
            format!("{}{digits}", if negative { "-" } else { "" }),
        ))
    }

    /// The number with its first digit in the cell `offset`, and how far that is from the alignment.
    fn digits_at(&self, number: &Decimal, offset: usize) -> Option<(Vec<Strokes>, usize)> {
        let mut strokes = vec![Strokes::NONE; self.cells.len()];
        let mut end = offset;
        for (index, digit) in number
            .whole
            .chars()
            .chain(number.fraction.chars())
            .enumerate()
        {
            while index > 0 && self.cells.get(end)?.has_only_marks() {
                end += 1;
            }
            *strokes.get_mut(end)? = self.exact(end, digit)?;
            end += 1;
            if index + 1 == number.whole.len() && !number.fraction.is_empty() {
                // Some glass has a point that is a cell to itself.
                end += usize::from(
                    self.cells
                        .get(end)
                        .is_some_and(|cell| cell.strokes() == Strokes::DP),
                );
                strokes[end - 1] |= self.cells[end - 1]
                    .can_draw(Strokes::DP)
                    .then_some(Strokes::DP)?;
            }
        }
        let mut start = offset;
        if number.negative {
            let (cell, minus) = (0..offset)
                .rev()
                .find_map(|cell| Some((cell, self.exact(cell, '-')?)))?;
            strokes[cell] = minus;
            start = offset - 1;
        }
        Some((strokes, self.align.distance(start..end, self.cells.len())))
    }
}
