//! Rows of styled text, and the terminal that they are for.

use crate::util::printable;

/// What a terminal has room and characters for.
#[derive(Clone, Copy, PartialEq)]
pub struct Size {
    pub columns: usize,
    pub rows: usize,
    /// Without it, what is unlit is left out.
    pub color: bool,
    /// Without them, everything is ASCII.
    pub has_blocks: bool,
}

impl Size {
    pub const USUAL: Self = Self {
        columns: 80,
        rows: 24,
        color: false,
        has_blocks: true,
    };
}

/// How a piece of text looks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tone {
    Plain,
    Lit,
    Ghost,
    Label,
    Marked,
}

/// One line of a screen.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Row(pub Vec<(String, Tone)>);

/// One ASCII character for another. Part of a longer spelling could change a number, as the 1 of ½ would.
fn placeholder(character: char) -> char {
    let spelled = deunicode::deunicode_char(character).unwrap_or_default();
    match spelled.chars().next() {
        Some(first)
            if first.is_ascii_alphabetic() || (spelled.len() == 1 && !first.is_ascii_digit()) =>
        {
            first
        }
        _ => '?',
    }
}

impl Row {
    pub fn of(text: impl Into<String>, tone: Tone) -> Self {
        Self::default().and(text, tone)
    }

    /// Appends text.
    pub fn and(mut self, text: impl Into<String>, tone: Tone) -> Self {
        // Names may come from any file.
        let text = printable(&text.into()).replace('\n', "\\n");
        match self.0.last_mut().filter(|(_, last)| *last == tone) {
            Some((last, _)) => *last += &text,
            None => self.0.push((text, tone)),
        }
        self
    }

    /// Appends another row.
    pub fn then(self, other: Self) -> Self {
        other
            .0
            .into_iter()
            .fold(self, |row, (text, tone)| row.and(text, tone))
    }

    pub fn width(&self) -> usize {
        self.0.iter().map(|(text, _)| text.chars().count()).sum()
    }

    /// Pads or cuts it to this width.
    pub fn fitted(self, width: usize) -> Self {
        let characters = self
            .0
            .iter()
            .flat_map(|(text, tone)| text.chars().map(|character| (character, *tone)));
        let padded = characters
            .chain(std::iter::repeat((' ', Tone::Plain)))
            .take(width);
        padded.fold(Self::default(), |row, (character, tone)| {
            row.and(character, tone)
        })
    }

    /// A character that is lit or not. Without colour, only a meter shows what is unlit.
    pub fn mark(self, character: char, lit: bool, color: bool) -> Self {
        match (lit, color) {
            (true, _) => self.and(character, Tone::Lit),
            (false, true) => self.and(character, Tone::Ghost),
            (false, false) => self.and(if character == '█' { '·' } else { ' ' }, Tone::Plain),
        }
    }

    /// For a terminal that has nothing else.
    pub fn in_ascii(self) -> Self {
        Self(
            self.0
                .into_iter()
                .map(|(text, tone)| (text.chars().map(simpler).collect(), tone))
                .collect(),
        )
    }

    /// The text without its tones.
    pub fn plain(&self) -> String {
        self.0.iter().map(|(text, _)| text.as_str()).collect()
    }
}

fn simpler(character: char) -> char {
    match character {
        '━' | '─' => '-',
        '┃' | '│' => '|',
        '╲' => '\\',
        '╱' => '/',
        '╭' | '╮' | '╰' | '╯' => '+',
        '█' => '#',
        '•' => '*',
        '·' | '…' => '.',
        '⌫' => '<',
        other if other.is_ascii() => other,
        other => placeholder(other),
    }
}
