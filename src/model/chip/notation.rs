//! The frame notation: `D1-56 0*3 P0-2 DR x 00`, first bit on the wire first.

use std::collections::BTreeSet;
use std::fmt;

use serde::Deserialize;

use super::Bit;
use super::error::ChipError;
use crate::util::quoted;

const MAX_FRAME_BITS: usize = 2048;

/// The name of one control or key bit, such as `FC2`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "String")]
pub struct BitName(u64);

impl BitName {
    pub fn new(name: &str) -> Result<Self, ChipError> {
        let well_formed = name.len() <= 8
            && name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.chars().all(|c| c.is_ascii_alphanumeric());
        if !well_formed {
            return Err(ChipError::Notation(format!(
                "{} is not a bit name; use up to 8 letters and digits, as in FC2",
                quoted(name)
            )));
        }
        Ok(Self(name.bytes().fold(0, |packed, byte| {
            packed << 8 | u64::from(byte.to_ascii_uppercase())
        })))
    }
}

impl TryFrom<String> for BitName {
    type Error = ChipError;

    fn try_from(name: String) -> Result<Self, ChipError> {
        Self::new(&name)
    }
}

impl fmt::Display for BitName {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0
            .to_be_bytes()
            .into_iter()
            .filter(|&byte| byte != 0)
            .try_for_each(|byte| write!(f, "{}", byte as char))
    }
}

impl fmt::Debug for BitName {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The control bits that are 1.
pub type ControlBits = BTreeSet<BitName>;

/// Control bits that form one number, most significant first.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub struct Word(pub Vec<BitName>);

impl Word {
    pub const MAX_BITS: usize = 16;

    /// Sets the bits that the code has as 1, and leaves the others.
    pub fn write(&self, code: u32, control: &mut ControlBits) {
        for (place, &bit) in self.0.iter().rev().enumerate() {
            if code >> place & 1 == 1 {
                control.insert(bit);
            }
        }
    }

    /// Like [`Word::write`], but it also clears the bits that the code has as 0.
    pub fn replace(&self, code: u32, control: &mut ControlBits) {
        control.retain(|bit| !self.0.contains(bit));
        self.write(code, control);
    }

    /// The bits that a code has as 1, most significant first.
    pub fn ones(&self, code: u32) -> Vec<BitName> {
        let mut control = ControlBits::new();
        self.write(code, &mut control);
        self.0
            .iter()
            .copied()
            .filter(|bit| control.contains(bit))
            .collect()
    }

    /// The number that its bits spell.
    pub fn read(&self, control: &ControlBits) -> u32 {
        self.0
            .iter()
            .fold(0, |code, bit| code << 1 | u32::from(control.contains(bit)))
    }

    /// How many values it can hold.
    pub fn codes(&self) -> usize {
        1 << self.0.len()
    }
}

impl TryFrom<String> for Word {
    type Error = ChipError;

    fn try_from(text: String) -> Result<Self, ChipError> {
        let name = |slot| match slot {
            FrameBit::Named(name) => Ok(name),
            _ => Err(ChipError::Notation(format!(
                "{} may only name control bits, as in \"FC0-2\"",
                quoted(&text)
            ))),
        };
        let names = parse(&text)?
            .into_iter()
            .map(name)
            .collect::<Result<Vec<_>, _>>()?;
        if names.len() > Self::MAX_BITS {
            return Err(ChipError::Notation(format!(
                "{} has more than {} bits",
                quoted(&text),
                Self::MAX_BITS
            )));
        }
        Ok(Self(names))
    }
}

/// What one clock of a frame carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FrameBit {
    Display(Bit),
    Named(BitName),
    /// `!OFF`.
    Inverted(BitName),
    Fixed(bool),
    DontCare,
    /// `(D1)`: a bit that has its own place elsewhere.
    RepeatedDisplay(Bit),
    /// `(OFF)` or `(!OFF)`.
    RepeatedControl {
        name: BitName,
        is_inverted: bool,
    },
}

impl FrameBit {
    fn inverted(self) -> Option<Self> {
        match self {
            Self::Named(name) => Some(Self::Inverted(name)),
            _ => None,
        }
    }

    fn repeated(self) -> Option<Self> {
        match self {
            Self::Display(bit) => Some(Self::RepeatedDisplay(bit)),
            Self::Named(name) | Self::Inverted(name) => Some(Self::RepeatedControl {
                name,
                is_inverted: self != Self::Named(name),
            }),
            _ => None,
        }
    }

    /// What is sent while every display bit and control bit is 0.
    pub fn blank_level(self) -> bool {
        matches!(
            self,
            Self::Fixed(true)
                | Self::Inverted(_)
                | Self::RepeatedControl {
                    is_inverted: true,
                    ..
                }
        )
    }
}

impl fmt::Display for FrameBit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Display(bit) => bit.fmt(f),
            Self::Named(name) => name.fmt(f),
            Self::Fixed(level) => u8::from(*level).fmt(f),
            Self::DontCare => f.write_str("x"),
            Self::Inverted(name) => write!(f, "!{name}"),
            Self::RepeatedDisplay(bit) => write!(f, "({bit})"),
            Self::RepeatedControl {
                name,
                is_inverted: true,
            } => write!(f, "(!{name})"),
            Self::RepeatedControl { name, .. } => write!(f, "({name})"),
        }
    }
}

/// Each term of a frame with its length in bits.
pub fn runs(frame: &str) -> Vec<(&str, usize)> {
    terms(frame)
        .map(|term| (term, parse(term).map_or(0, |slots| slots.len())))
        .collect()
}

fn terms(frame: &str) -> impl Iterator<Item = &str> {
    frame
        .split(|c: char| c.is_whitespace() || c == ',')
        .filter(|term| !term.is_empty())
}

/// What each clock of a frame carries.
pub fn parse(frame: &str) -> Result<Vec<FrameBit>, ChipError> {
    let mut slots = Vec::new();
    for term in terms(frame) {
        slots.extend(
            parse_term(&term.to_ascii_uppercase().replace('–', "-")).ok_or_else(|| {
                let examples = "D1-56, FC0-2, DR, !OFF, (D1-7), 0*3, x or 01";
                ChipError::Notation(format!(
                    "cannot read {}; write terms such as {examples}",
                    quoted(term)
                ))
            })?,
        );
        if slots.len() > MAX_FRAME_BITS {
            return Err(ChipError::Notation(format!(
                "a frame may have at most {MAX_FRAME_BITS} bits"
            )));
        }
    }
    Ok(slots)
}

fn parse_term(term: &str) -> Option<Vec<FrameBit>> {
    let in_brackets = term
        .strip_prefix('(')
        .and_then(|rest| rest.strip_suffix(')'));
    let term = in_brackets.unwrap_or(term);
    let mut slots = match term.strip_prefix('!') {
        Some(names) => parse_plain_term(names)?
            .into_iter()
            .map(FrameBit::inverted)
            .collect::<Option<_>>()?,
        None => parse_plain_term(term)?,
    };
    if in_brackets.is_some() {
        slots = slots
            .into_iter()
            .map(FrameBit::repeated)
            .collect::<Option<_>>()?;
    }
    Some(slots)
}

fn parse_plain_term(term: &str) -> Option<Vec<FrameBit>> {
    let literal = |c| match c {
        '0' => Some(FrameBit::Fixed(false)),
        '1' => Some(FrameBit::Fixed(true)),
        'X' => Some(FrameBit::DontCare),
        _ => None,
    };
    let literals = |text: &str| text.chars().map(literal).collect::<Option<Vec<_>>>();
    let small = |text: &str| {
        text.parse::<usize>()
            .ok()
            .filter(|&number| number <= MAX_FRAME_BITS)
    };

    if let Some((repeated, count)) = term.split_once('*') {
        return Some(
            literals(repeated)
                .filter(|slots| slots.len() == 1)?
                .repeat(small(count)?),
        );
    }
    if let Some(slots) = literals(term) {
        return Some(slots);
    }
    let (first, last) = term.split_once('-').unwrap_or((term, term));
    let prefix = first.trim_end_matches(|c: char| c.is_ascii_digit());
    if prefix == term {
        return Some(vec![FrameBit::Named(BitName::new(term).ok()?)]);
    }
    let first = small(&first[prefix.len()..])?;
    let last = small(last.strip_prefix(prefix).unwrap_or(last))?;
    let slot = |number| match prefix {
        "D" => Bit::new(number).map(FrameBit::Display),
        _ => BitName::new(&format!("{prefix}{number}"))
            .ok()
            .map(FrameBit::Named),
    };
    if first <= last {
        (first..=last).map(slot).collect()
    } else {
        (last..=first).rev().map(slot).collect()
    }
}

/// Bit 0 of each byte is first on the wire.
pub fn pack(bits: impl IntoIterator<Item = bool>) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(24);
    let mut byte = 0;
    let mut filled = 0;
    for bit in bits {
        byte |= u8::from(bit) << filled;
        filled += 1;
        if filled == 8 {
            bytes.push(byte);
            byte = 0;
            filled = 0;
        }
    }
    if filled > 0 {
        bytes.push(byte);
    }
    bytes
}

/// The way back from [`pack`].
pub fn unpack(bytes: &[u8]) -> impl Iterator<Item = bool> {
    bytes
        .iter()
        .flat_map(|byte| (0..8).map(move |place| byte >> place & 1 == 1))
}
