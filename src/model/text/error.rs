//! Why text or strokes cannot go into a field.

use super::stroke::{Strokes, UnknownStroke};
use crate::util::{counted, quoted};

/// Each message names the cause, and what to send instead.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum TextError {
    #[error("{} is too long for {}; shorten it", quoted(.text), counted(*.cells, "cell"))]
    TooLong { text: String, cells: usize },

    #[error("clipping to {} would cut a number into another one; shorten the text", counted(*.cells, "cell"))]
    CutsNumber { cells: usize, between_digits: bool },

    #[error("the field cannot draw the {character:?} of {} in any cell; send text without it", quoted(.text))]
    NoCell { text: String, character: char },

    /// Each character has a cell somewhere, but not in this order. `cell` counts from 1.
    #[error(
        "cell {cell} cannot draw the {character:?} of {}, and the text fits nowhere else; send shorter text, or text \
         with another character there",
        quoted(.text)
    )]
    NoPlace {
        text: String,
        character: char,
        cell: usize,
    },

    #[error(transparent)]
    UnknownStroke(#[from] UnknownStroke),

    #[error("{} were given, but it has {cells}", counted(*.given, "cell"))]
    TooManyCells { given: usize, cells: usize },

    #[error("cell {cell} lacks {lacking}; it has {has}")]
    LacksStrokes {
        cell: usize,
        lacking: Strokes,
        has: Strokes,
    },
}
