//! The strokes of a cell. Every cell is described in the 16-segment strokes and the two marks.

use std::fmt;
use std::ops::{BitAnd, BitOr, BitOrAssign};

use crate::util::{list, quoted};

/// A name that is none of the strokes'.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{} is not a stroke; the strokes are {}", quoted(.0), list(Strokes::names()))]
pub struct UnknownStroke(String);

/// A set of strokes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Strokes(u32);

/// Whole strokes come before their halves, so that printing prefers them.
const NAMES: [(&str, Strokes); 21] = [
    ("a", Strokes::A),
    ("a1", Strokes::A1),
    ("a2", Strokes::A2),
    ("b", Strokes::B),
    ("c", Strokes::C),
    ("d", Strokes::D),
    ("d1", Strokes::D1),
    ("d2", Strokes::D2),
    ("e", Strokes::E),
    ("f", Strokes::F),
    ("g", Strokes::G),
    ("g1", Strokes::G1),
    ("g2", Strokes::G2),
    ("h", Strokes::H),
    ("i", Strokes::I),
    ("j", Strokes::J),
    ("k", Strokes::K),
    ("l", Strokes::L),
    ("m", Strokes::M),
    ("dp", Strokes::DP),
    ("colon", Strokes::COLON),
];

impl Strokes {
    pub const NONE: Self = Self(0);
    pub const A1: Self = Self(1);
    pub const A2: Self = Self(1 << 1);
    pub const B: Self = Self(1 << 2);
    pub const C: Self = Self(1 << 3);
    pub const D1: Self = Self(1 << 4);
    pub const D2: Self = Self(1 << 5);
    pub const E: Self = Self(1 << 6);
    pub const F: Self = Self(1 << 7);
    pub const G1: Self = Self(1 << 8);
    pub const G2: Self = Self(1 << 9);
    pub const H: Self = Self(1 << 10);
    pub const I: Self = Self(1 << 11);
    pub const J: Self = Self(1 << 12);
    pub const K: Self = Self(1 << 13);
    pub const L: Self = Self(1 << 14);
    pub const M: Self = Self(1 << 15);
    pub const DP: Self = Self(1 << 16);
    pub const COLON: Self = Self(1 << 17);
    pub const A: Self = Self(Self::A1.0 | Self::A2.0);
    pub const D: Self = Self(Self::D1.0 | Self::D2.0);
    pub const G: Self = Self(Self::G1.0 | Self::G2.0);
    pub const MARKS: Self = Self(Self::DP.0 | Self::COLON.0);
    pub const ALL: Self = Self((Self::COLON.0 << 1) - 1);
    /// The stems and diagonals.
    pub const INNER: Self =
        Self(Self::H.0 | Self::I.0 | Self::J.0 | Self::K.0 | Self::L.0 | Self::M.0);

    /// Reads names that are split by spaces, commas or `+`.
    pub fn parse(text: &str) -> Result<Self, UnknownStroke> {
        let names = text
            .split(|c: char| c.is_whitespace() || c == '+' || c == ',')
            .filter(|name| !name.is_empty());
        names
            .map(Self::named)
            .try_fold(Self::NONE, |all, stroke| Ok(all | stroke?))
    }

    /// One name, in any letter case.
    pub fn named(name: &str) -> Result<Self, UnknownStroke> {
        let found = NAMES
            .iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(name));
        found
            .map(|(_, strokes)| *strokes)
            .ok_or_else(|| UnknownStroke(name.to_owned()))
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        NAMES.into_iter().map(|(name, _)| name)
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// Whether it has all of the others.
    pub fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    /// Whether it has any of the others.
    pub fn overlaps(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// The lit length, in half strokes.
    pub fn weight(self) -> u32 {
        self.0.count_ones()
            + self
                .without(Self::A | Self::D | Self::G | Self::MARKS)
                .0
                .count_ones()
    }

    /// The fewest named strokes that make up this set.
    pub fn parts(self) -> impl Iterator<Item = (&'static str, Self)> {
        let mut left = self;
        NAMES.into_iter().filter(move |&(_, strokes)| {
            let is_part = left.contains(strokes);
            if is_part {
                left = left.without(strokes);
            }
            is_part
        })
    }
}

/// As a config writes tied strokes: `b+c`.
impl fmt::Display for Strokes {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(
            &self
                .parts()
                .map(|(name, _)| name)
                .collect::<Vec<_>>()
                .join("+"),
        )
    }
}

impl BitOr for Strokes {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Strokes {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl BitAnd for Strokes {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl FromIterator<Strokes> for Strokes {
    fn from_iter<T: IntoIterator<Item = Strokes>>(strokes: T) -> Self {
        strokes.into_iter().fold(Self::NONE, BitOr::bitor)
    }
}
