//! The control tables of a chip file: which code means what.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::error::ChipError;
use super::notation::{BitName, ControlBits, Word};
use crate::util::quoted;

/// A row of a datasheet table, such as `"011"`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "String")]
pub struct Code {
    pub value: u32,
    pub width: usize,
}

impl TryFrom<String> for Code {
    type Error = ChipError;

    fn try_from(text: String) -> Result<Self, ChipError> {
        match u32::from_str_radix(&text, 2) {
            Ok(value) if !text.starts_with('+') => Ok(Self {
                value,
                width: text.len(),
            }),
            _ => Err(ChipError::Notation(format!(
                "{} is not a code; write its bits, as in \"011\"",
                quoted(&text)
            ))),
        }
    }
}

/// A control table: which code gives which value.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CodeTable<T> {
    pub bits: Word,
    pub codes: BTreeMap<Code, T>,
    /// The meaning of the codes that are not listed. They are never sent.
    pub otherwise: Option<T>,
}

/// For a chip that has no such setting.
impl<T> Default for CodeTable<T> {
    fn default() -> Self {
        Self {
            bits: Word::default(),
            codes: BTreeMap::new(),
            otherwise: None,
        }
    }
}

impl<T: Copy + Ord> CodeTable<T> {
    pub fn is_absent(&self) -> bool {
        *self == Self::default()
    }

    /// Sets the bits of the code that gives this value.
    pub(super) fn write(&self, wanted: T, control: &mut ControlBits) {
        if let Some((code, _)) = self.codes.iter().find(|(_, value)| **value == wanted) {
            self.bits.write(code.value, control);
        }
    }

    /// The value that these control bits give.
    pub(super) fn read(&self, control: &ControlBits) -> Result<T, ChipError> {
        let code = self.bits.read(control);
        self.meaning(code)
            .ok_or_else(|| unknown_code(&self.bits, code))
    }

    /// `None` for a code that the chip file says nothing of.
    pub fn meaning(&self, code: u32) -> Option<T> {
        let code = Code {
            value: code,
            width: self.bits.0.len(),
        };
        self.codes.get(&code).copied().or(self.otherwise)
    }

    /// All that the listed codes can give.
    pub fn values(&self) -> impl Iterator<Item = T> {
        self.codes.values().copied()
    }

    /// The smallest value that a code gives and that is enough.
    pub fn at_least(&self, needed: T) -> Option<T> {
        self.values().filter(|&value| value >= needed).min()
    }
}

pub(super) fn unknown_code(bits: &Word, code: u32) -> ChipError {
    let names: Vec<_> = bits.0.iter().map(BitName::to_string).collect();
    ChipError::UnknownCode {
        bits: names.join(" "),
        code: format!("{code:0width$b}", width = names.len()),
    }
}
