//! Reads a table whose columns are only lined up with spaces or tabs. Its line of headings says where they are.

use std::collections::BTreeSet;
use std::ops::Range;

use super::grid::{Delimiter, Grid, bare};
use super::headings::{common, is_filler, mentions_a_common, pin_numbers};
use super::names::looks_like_a_stroke;
use super::ruled::{UPRIGHTS, is_rule};
use crate::tools::mapping::error::MappingError;

/// Columns for the words to the left of the first heading.
const MARGIN: usize = 16;
const MAX_WORDS: usize = 300;

/// What the line of headings lists.
#[derive(Clone, Copy, PartialEq)]
pub enum Across {
    Pins,
    Commons,
    /// Commons whose headings have more words, as in `segment on COM1`.
    CommonsInPhrases,
}

/// A word, and the columns of its line that it stands in.
struct TextWord {
    text: String,
    span: Range<usize>,
}

impl TextWord {
    fn is_common(&self) -> bool {
        common(bare(&self.text)).is_some()
    }

    fn is_pin(&self) -> bool {
        !pin_numbers(bare(&self.text)).is_empty()
    }

    fn is_right_before(&self, next: &Self) -> bool {
        self.span.end + 1 == next.span.start
    }

    fn join(&mut self, next: Self) {
        self.text = format!("{} {}", self.text, next.text);
        self.span.end = next.span.end;
    }
}

fn words(line: &str, tab: usize) -> Vec<TextWord> {
    let mut split: Vec<TextWord> = Vec::new();
    let mut column = 0;
    for character in line.chars() {
        let width = match character {
            '\t' => tab - column % tab,
            '\u{2e80}'..='\u{9fff}' | '！'..='～' => 2,
            _ => 1,
        };
        if !character.is_whitespace() && !UPRIGHTS.contains(&character) {
            match split.last_mut().filter(|word| word.span.end == column) {
                Some(word) => word.text.push(character),
                None => split.push(TextWord {
                    text: character.into(),
                    span: column..column,
                }),
            }
            if let Some(word) = split.last_mut() {
                word.span.end = column + width;
            }
        }
        column += width;
    }
    join_remarks(join_numbers(split))
}

/// `P2 (the colon)` is one word.
fn join_remarks(words: Vec<TextWord>) -> Vec<TextWord> {
    let mut joined: Vec<TextWord> = Vec::new();
    for word in words {
        let begins_remark = word.text.starts_with('(') && !is_filler(&word.text);
        let is_in_remark = |last: &TextWord| last.text.contains(" (") && !last.text.contains(')');
        match joined.last_mut() {
            Some(last) if last.is_right_before(&word) && (begins_remark || is_in_remark(last)) => {
                last.join(word)
            }
            _ => joined.push(word),
        }
    }
    joined
}

/// `COM 1` is one word, but `PIN 1 2 3` is four.
fn join_numbers(words: Vec<TextWord>) -> Vec<TextWord> {
    let is_number = |word: &TextWord| word.text.parse::<u16>().is_ok();
    let is_label =
        |word: &TextWord| ["COM", "SEG", "PIN"].contains(&word.text.to_uppercase().as_str());
    let mut joined: Vec<TextWord> = Vec::new();
    let mut rest = words.into_iter().take(MAX_WORDS).peekable();
    while let Some(word) = rest.next() {
        let is_lone_number = is_number(&word) && !rest.peek().is_some_and(is_number);
        match joined.last_mut() {
            Some(last) if is_lone_number && is_label(last) && last.is_right_before(&word) => {
                last.join(word)
            }
            _ => joined.push(word),
        }
    }
    joined
}

impl Across {
    fn heads_a_column(self, word: &TextWord) -> bool {
        word.is_common() || (self == Self::Pins && word.is_pin())
    }

    fn is_heading(self, words: &[TextWord]) -> bool {
        let commons: BTreeSet<u16> = words
            .iter()
            .filter_map(|word| common(bare(&word.text)))
            .collect();
        let first = words.iter().find(|word| word.is_common() || word.is_pin());
        let pins = words.iter().filter(|word| word.is_pin()).count();
        match self {
            Self::Commons | Self::CommonsInPhrases => commons.len() > 1,
            Self::Pins => {
                pins > 1
                    && pins * 3 > words.len()
                    && (commons.len() != 1 || !first.is_some_and(TextWord::is_common))
            }
        }
    }

    /// Prose and drawings around the table have neither a common nor a pin.
    fn is_row(self, words: &[TextWord]) -> bool {
        words.iter().any(|word| {
            if self == Self::Pins {
                word.is_common()
            } else {
                word.is_pin()
            }
        })
    }
}

/// Words such as `LCD Pin` head one column.
fn headings(words: Vec<TextWord>, across: Across) -> Vec<TextWord> {
    let mut headings: Vec<TextWord> = Vec::new();
    for word in words {
        let is_text = |word: &TextWord| !across.heads_a_column(word);
        let may_go_on = is_text(&word) || across == Across::CommonsInPhrases;
        match headings.last_mut() {
            Some(last) if is_text(last) && may_go_on && last.is_right_before(&word) => {
                last.join(word)
            }
            _ => headings.push(word),
        }
    }
    headings
}

/// Each word's column by where it stands, and whether that is beyond doubt.
fn by_position(words: &[TextWord], headings: &[TextWord], across: Across) -> (Vec<usize>, bool) {
    let mut columns = Vec::new();
    let mut is_sure = true;
    for (index, word) in words.iter().enumerate() {
        // Negative where they overlap.
        let gap = |heading: &TextWord| {
            heading.span.start.max(word.span.start) as isize
                - heading.span.end.min(word.span.end) as isize
        };
        let mut gaps: Vec<(isize, usize)> = headings.iter().map(gap).zip(0..).collect();
        gaps.sort_unstable();
        let (least, nearest) = gaps[0];
        let column = if least > 0 && word.span.end < headings[0].span.start {
            index.min(MARGIN - 1)
        } else if least > 1
            && headings
                .last()
                .is_some_and(|last| word.span.start > last.span.end)
        {
            MARGIN + headings.len()
        } else {
            let is_between = gaps
                .get(1)
                .is_some_and(|&(next, _)| next == least || (least >= 0 && next <= least + 1));
            let is_crowded = columns.last() == Some(&(MARGIN + nearest));
            is_sure &= !(is_between || is_crowded) || !across.heads_a_column(&headings[nearest]);
            MARGIN + nearest
        };
        columns.push(column);
    }
    (columns, is_sure)
}

/// For a row with a word in every column, wherever they stand.
fn by_count(words: &[TextWord], headings: &[TextWord], across: Across) -> Option<Vec<usize>> {
    let first = headings
        .iter()
        .position(|heading| across.heads_a_column(heading))?;
    let labels = match across {
        Across::Pins => words
            .iter()
            .position(TextWord::is_common)
            .map_or(first, |label| label + 1),
        Across::Commons | Across::CommonsInPhrases => first.max(1),
    };
    let column = |index: usize| (MARGIN + first + index).saturating_sub(labels);
    (words.len() == labels + headings.len() - first).then(|| (0..words.len()).map(column).collect())
}

/// `tab` is the width of a tab stop.
pub fn read(lines: &[String], across: Across, tab: usize) -> Result<Grid, MappingError> {
    let mut grid = Grid {
        is_drawn: true,
        delimiter: Delimiter::LinedUp,
        ..Grid::default()
    };
    let rows = || {
        (0_u32..)
            .zip(lines)
            .filter(|(_, line)| !is_rule(line))
            .map(|(row, line)| (row, words(line, tab)))
    };
    let Some((_, first)) = rows().find(|(_, words)| across.is_heading(words)) else {
        return Ok(grid);
    };
    let mut current = headings(first, across);
    let mut last_heading = None;
    let mut last_row = None;
    for (row, mut words) in rows() {
        let is_heading = across.is_heading(&words);
        if is_heading {
            words = headings(words, across);
            // A second numbering, right under the first, shares its columns.
            if across != Across::Pins || last_heading != row.checked_sub(1) || row == 0 {
                current = headings(self::words(&lines[row as usize], tab), across);
            }
            last_heading = Some(row);
        }
        let counted = by_count(&words, &current, across);
        // A line whose heading is not understood is kept too, so that its names are missed.
        let goes_on = last_row.is_some_and(|last| last + 1 == row)
            && (counted.is_some()
                || words
                    .first()
                    .is_some_and(|word| mentions_a_common(&word.text)));
        let has_stroke = words.iter().any(|word| looks_like_a_stroke(&word.text));
        if !(is_heading || across.is_row(&words) || has_stroke || goes_on) {
            continue;
        }
        last_row = Some(row);
        let (positions, is_sure) = by_position(&words, &current, across);
        // A row that is pushed aside as a whole leaves a column empty and spills over at an end.
        let spills = |counted: &Vec<usize>| {
            counted.iter().zip(&positions).any(|(&counted, &seen)| {
                let is_data =
                    counted >= MARGIN && across.heads_a_column(&current[counted - MARGIN]);
                is_data && !(MARGIN..MARGIN + current.len()).contains(&seen)
            })
        };
        let columns = match counted {
            Some(counted) if !is_sure || spills(&counted) => counted,
            _ => {
                if !is_sure && !is_heading {
                    grid.ragged.insert(row);
                }
                positions
            }
        };
        let placed: Vec<_> = columns.into_iter().zip(words).collect();
        for cell in placed.chunk_by(|(one, _), (other, _)| one == other) {
            let texts: Vec<&str> = cell.iter().map(|(_, word)| word.text.as_str()).collect();
            grid.put((row, cell[0].0 as u32), &texts.join(" "))?;
        }
    }
    Ok(grid)
}
