//! The glass that a table describes.

use super::names::Digit;
use super::pin_map::PinMap;
use crate::model::text::Strokes;
use crate::tools::mapping::draft::Draft;
use crate::tools::mapping::error::MappingError;
use crate::util::list;

pub const MAIN_STROKES: [Strokes; 7] = [
    Strokes::A,
    Strokes::B,
    Strokes::C,
    Strokes::D,
    Strokes::E,
    Strokes::F,
    Strokes::G,
];

/// A table, understood.
pub struct Glass {
    pub draft: Draft,
    pub(super) pin_map: PinMap,
    /// Each field's digits, from the left.
    pub(super) fields: Vec<(String, Vec<Digit>)>,
    /// Each icon's name in the table, and in the config.
    pub(super) icons: Vec<(String, String)>,
    pub(super) assumptions: Vec<&'static str>,
}

impl Glass {
    /// A stroke that most digits lack was lost on the way, with a common or a block of the table.
    pub fn require_whole_digits(&self) -> Result<(), MappingError> {
        let mut cells = Vec::new();
        for (name, digits) in &self.fields {
            cells.extend((1..=digits.len()).map(|cell| self.draft.strokes_of(name, cell)));
        }
        let is_mostly_lacking = |stroke: &Strokes| {
            let lacking = cells.iter().filter(|cell| !cell.overlaps(*stroke));
            lacking.count() * 2 > cells.len()
        };
        let lacking = list(MAIN_STROKES.into_iter().filter(is_mostly_lacking));
        if lacking.is_empty() {
            Ok(())
        } else {
            Err(MappingError::LacksStrokes(lacking))
        }
    }
}
