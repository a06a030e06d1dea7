//! A GPIO line's name, in any of its spellings, and its levels.

use std::fmt;

use crate::util::keywords;
use crate::util::time::Moment;

/// The GPIO chips that serve the header of a Raspberry Pi up to the 3, of the 4, and of the 5.
pub const HEADER_LABELS: [&str; 3] = ["pinctrl-bcm2835", "pinctrl-bcm2711", "pinctrl-rp1"];

/// Two spellings of one header pin are equal.
#[derive(Clone, Debug)]
pub enum LineName {
    Named {
        name: String,
        /// Read from the name once, since the simulator compares lines at every step.
        header_offset: Option<u32>,
    },
    /// A GPIO chip's label or device name, and an offset.
    OnChip(String, u32),
    /// An offset on whichever chip serves the Raspberry Pi's header.
    OnHeader(u32),
}

/// The rest of the name, if it starts with this word, or else all of it.
fn without_word<'a>(name: &'a str, word: &str) -> &'a str {
    match name.split_at_checked(word.len()) {
        Some((start, rest)) if start.eq_ignore_ascii_case(word) => {
            rest.trim_start_matches([' ', '_', '-'])
        }
        _ => name,
    }
}

impl LineName {
    /// Reads `GPIO25` or `pinctrl-rp1:25`.
    pub fn from_text(text: &str) -> Self {
        if let Some((chip, offset)) = text.rsplit_once(':')
            && let Ok(offset) = offset.trim().parse()
        {
            return Self::OnChip(chip.trim().into(), offset);
        }
        Self::named(text.trim())
    }

    /// By the name that the kernel gives it, with no guess at a number.
    pub fn named(name: &str) -> Self {
        let digits = without_word(without_word(name, "BCM"), "GPIO");
        Self::Named {
            name: name.to_owned(),
            header_offset: digits.parse().ok().filter(|_| !digits.starts_with('+')),
        }
    }

    /// The 25 of `GPIO25`, `BCM25`, `gpio 25`, `25` and `pinctrl-rp1:25`.
    pub fn header_offset(&self) -> Option<u32> {
        match self {
            Self::OnHeader(offset) => Some(*offset),
            Self::OnChip(label, offset) => {
                HEADER_LABELS.contains(&label.as_str()).then_some(*offset)
            }
            Self::Named { header_offset, .. } => *header_offset,
        }
    }
}

impl PartialEq for LineName {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::OnChip(one, offset), Self::OnChip(other, other_offset)) => {
                one == other && offset == other_offset
            }
            _ if self.header_offset().is_some() => self.header_offset() == other.header_offset(),
            (Self::Named { name: one, .. }, Self::Named { name: other, .. }) => {
                one.eq_ignore_ascii_case(other)
            }
            _ => false,
        }
    }
}

impl fmt::Display for LineName {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Named { name, .. } => write!(f, "{}", name.escape_debug()),
            Self::OnChip(chip, offset) => write!(f, "{}:{offset}", chip.escape_debug()),
            Self::OnHeader(offset) => write!(f, "{offset}"),
        }
    }
}

keywords! {
    /// What a line is at.
    Level { Low = "low", High = "high" }
}
keywords! {
    /// The resistor that the Pi connects to an input.
    Pull { Up = "up", Down = "down", None = "none" }
}

/// A line went to this level.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Edge {
    pub at: Moment,
    pub level: Level,
}

impl Level {
    pub fn high_if(is_high: bool) -> Self {
        if is_high { Self::High } else { Self::Low }
    }

    pub fn opposite(self) -> Self {
        Self::high_if(self == Self::Low)
    }
}
