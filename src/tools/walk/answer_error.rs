//! Why an answer is not taken.

use crate::model::panel::MAX_CELLS;
use crate::model::text::{Strokes, UnknownStroke};
use crate::util::{BadName, NotAChoice};

/// What the person is told, below the question.
#[derive(Debug, thiserror::Error)]
pub enum AnswerError {
    #[error("type the number of cells and Enter, or only Enter")]
    NoCount,
    #[error("that key does nothing here; the list is above")]
    UnknownKey,
    #[error("this is the first segment")]
    AtTheStart,
    #[error("type y to write the config, or q to stop for now")]
    AtTheEnd,
    #[error("type 1 for the left half, 2 for the right, or {0} again for both")]
    WhichHalf(char),
    #[error("this field has 7 segments; press Tab and type \"{0} 14\" to change that")]
    OnlySevenSegments(String),
    #[error("cells count from 1 to {MAX_CELLS}")]
    NoSuchCell,
    #[error("name a stroke")]
    NoStroke,
    #[error("type the strokes that lit together, as in bc")]
    NoTiedStrokes,
    #[error(
        "cell {cell} already has {strokes}; type the right cell's number first, or the same again if the earlier answer \
         was wrong"
    )]
    StrokeTaken { cell: usize, strokes: Strokes },
    #[error("type a name and a step, as in: signal 1")]
    NoBarStep,
    #[error("the name {0} is taken; choose another")]
    NameTaken(String),
    #[error("another key is called {0}; choose another name")]
    KeyNameTaken(String),
    #[error("{place} is already the key {name}")]
    KeyKnown { place: String, name: String },
    #[error(
        "no answer is called that; type a segment (S7.2), a stroke (3a, or title 3a) or a name"
    )]
    NoSuchAnswer,
    #[error(transparent)]
    BadName(#[from] BadName),
    #[error(transparent)]
    BadStroke(#[from] UnknownStroke),
    #[error(transparent)]
    BadFamily(#[from] NotAChoice),
}
