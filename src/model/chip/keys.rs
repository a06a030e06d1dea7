//! The key matrix, and the bits of a key read.

use std::fmt;

use super::error::ChipError;
use super::layout::{check_each_once, parse_frame};
use super::notation::{BitName, FrameBit, pack, unpack};
use crate::util::keywords;

/// A key's number in the read data: KD1 to KD64.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct KeyPosition(u8);

impl KeyPosition {
    pub const MAX: usize = 64;

    pub fn new(number: usize) -> Option<Self> {
        match number {
            1..=Self::MAX => Some(Self(number as u8)),
            _ => None,
        }
    }
}

impl fmt::Display for KeyPosition {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "KD{}", self.0)
    }
}

/// Some of one chip's keys.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct KeySet(u64);

impl KeySet {
    pub fn contains(self, key: KeyPosition) -> bool {
        self.0 >> (key.0 - 1) & 1 == 1
    }

    pub fn set(&mut self, key: KeyPosition, down: bool) {
        self.0 = self.0 & !(1 << (key.0 - 1)) | u64::from(down) << (key.0 - 1);
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn len(self) -> u32 {
        self.0.count_ones()
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// The keys that are in both sets.
    pub fn within(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub fn iter(self) -> impl Iterator<Item = KeyPosition> {
        (1..=(u64::BITS - self.0.leading_zeros()) as u8)
            .map(KeyPosition)
            .filter(move |&key| self.contains(key))
    }
}

impl From<KeyPosition> for KeySet {
    fn from(key: KeyPosition) -> Self {
        Self::from_iter([key])
    }
}

impl FromIterator<KeyPosition> for KeySet {
    fn from_iter<T: IntoIterator<Item = KeyPosition>>(keys: T) -> Self {
        Self(keys.into_iter().fold(0, |set, key| set | 1 << (key.0 - 1)))
    }
}

/// Rows KS1… by inputs KI1…, of at most 64 keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Matrix {
    pub rows: u8,
    pub inputs: u8,
}

impl Matrix {
    /// How many keys it has room for.
    pub fn size(self) -> usize {
        usize::from(self.rows) * usize::from(self.inputs)
    }

    /// Rows and inputs count from 1.
    pub fn position(self, row: u8, input: u8) -> Option<KeyPosition> {
        let exists = (1..=self.rows).contains(&row) && (1..=self.inputs).contains(&input);
        exists.then(|| KeyPosition((row - 1) * self.inputs + input))
    }

    /// Rows are given up from the first, so a key needs its own row and all later ones.
    pub fn rows_needed(self, key: KeyPosition) -> u8 {
        self.rows.saturating_sub((key.0 - 1) / self.inputs)
    }

    /// The keys that a chip sees while it scans this many rows.
    pub fn keys_in_last_rows(self, rows: u8) -> KeySet {
        (1..=self.size())
            .filter_map(KeyPosition::new)
            .filter(|&key| self.rows_needed(key) <= rows)
            .collect()
    }

    /// One bit for each input of a row. Rows count from 0 here.
    fn row(self, keys: KeySet, index: u8) -> u64 {
        keys.0 >> (index * self.inputs) & (u64::MAX >> (64 - self.inputs))
    }

    fn row_pairs(self) -> impl Iterator<Item = (u8, u8)> {
        (0..self.rows)
            .flat_map(move |one| (0..self.rows).map(move |other| (one, other)))
            .filter(|(a, b)| a != b)
    }

    /// The corners of every rectangle of keys. Without diodes, any one of them may be a ghost.
    pub fn possible_ghosts(self, keys: KeySet) -> KeySet {
        let mut corners = KeySet::default();
        for (one, other) in self.row_pairs() {
            let shared_inputs = self.row(keys, one) & self.row(keys, other);
            if shared_inputs.count_ones() > 1 {
                corners.0 |= shared_inputs << (one * self.inputs);
            }
        }
        corners
    }

    /// What a matrix without diodes reads: rows that share an input are shorted together.
    pub fn with_ghosts(self, pressed: KeySet) -> KeySet {
        let mut spread = pressed;
        for (one, other) in self.row_pairs() {
            let is_shorted = self.row(pressed, one) & self.row(pressed, other) != 0;
            if is_shorted {
                spread.0 |= self.row(pressed, other) << (one * self.inputs);
            }
        }
        if spread == pressed {
            pressed
        } else {
            self.with_ghosts(spread)
        }
    }
}

keywords! {
    /// The clock's level between transactions. Resting high, a read lacks its first dummy bit.
    ClockIdle { Low = "low", High = "high" }
}

/// What a key read says.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct KeyData {
    pub keys: KeySet,
    /// The chip was in power saving when the key went down.
    pub asleep: bool,
}

/// What one clock of a key read carries.
#[derive(Clone, Copy, Debug, PartialEq)]
enum KeyBit {
    Key(KeyPosition),
    Asleep,
    Unused,
}

/// The bits of a key read, as sampled with the clock resting low.
#[derive(Clone, Debug, PartialEq)]
pub struct KeyFrame {
    slots: Vec<KeyBit>,
    pub notation: String,
}

fn meaning(slot: &FrameBit, asleep: BitName) -> KeyBit {
    match slot {
        FrameBit::Named(name) if *name == asleep => KeyBit::Asleep,
        FrameBit::Named(name) => {
            let number = name.to_string().trim_start_matches("KD").parse().ok();
            number
                .and_then(KeyPosition::new)
                .map_or(KeyBit::Unused, KeyBit::Key)
        }
        _ => KeyBit::Unused,
    }
}

impl KeyFrame {
    pub fn new(notation: &str, matrix: Matrix) -> Result<Self, ChipError> {
        let parsed = parse_frame(notation)?;
        if notation.contains(['!', '(']) {
            return Err(ChipError::Notation(
                "a key frame has no inverted or repeated bits; remove ! and the brackets".into(),
            ));
        }
        let keys = || (1..=matrix.size()).filter_map(KeyPosition::new);
        let asleep = BitName::new("PA")?;
        check_each_once(
            parsed.iter(),
            keys()
                .map(|key| key.to_string())
                .chain([asleep.to_string()]),
        )?;
        Ok(Self {
            slots: parsed.iter().map(|slot| meaning(slot, asleep)).collect(),
            notation: notation.to_owned(),
        })
    }

    pub fn bytes(&self) -> usize {
        self.slots.len() / 8
    }

    fn sampled(&self, idle: ClockIdle) -> impl Iterator<Item = KeyBit> {
        let skipped = usize::from(idle == ClockIdle::High);
        self.slots
            .iter()
            .copied()
            .skip(skipped)
            .chain(std::iter::repeat_n(KeyBit::Unused, skipped))
    }

    /// The keys and the sleep flag in the bytes of a read.
    pub fn decode(&self, payload: &[u8], idle: ClockIdle) -> KeyData {
        let mut data = KeyData::default();
        for (slot, level) in self.sampled(idle).zip(unpack(payload)) {
            match slot {
                KeyBit::Key(key) => data.keys.set(key, level),
                KeyBit::Asleep => data.asleep = level,
                KeyBit::Unused => {}
            }
        }
        data
    }

    /// The bytes that a chip would give.
    pub fn encode(&self, data: KeyData, idle: ClockIdle) -> Vec<u8> {
        pack(self.sampled(idle).map(|slot| match slot {
            KeyBit::Key(key) => data.keys.contains(key),
            KeyBit::Asleep => data.asleep,
            KeyBit::Unused => false,
        }))
    }
}
