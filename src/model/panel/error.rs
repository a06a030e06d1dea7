//! What can be wrong in a config.

use crate::model::chip::{Duty, Matrix, Pin};
use crate::util::quoted;

/// A place that the panel cannot take.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum PanelError {
    #[error("there are several chips, so name one; {suggestion}")]
    ChipNotNamed { suggestion: String },

    #[error("no chip has the name {}; {suggestion}", quoted(.name))]
    UnknownChip { name: String, suggestion: String },

    #[error("{} (write chip:place): {cause}", quoted(.place))]
    OnWhichChip {
        place: String,
        cause: Box<PanelError>,
    },

    #[error("{} is not a segment; write \"S7.2\" (pin S7, COM2) or \"D26\"", quoted(.0))]
    NotASegment(String),

    #[error("the {model} has no {place} at {duty} duty; use D1 to D{bits}")]
    NoSuchBit {
        model: String,
        place: String,
        duty: Duty,
        bits: usize,
    },

    #[error("{place} is on {pin}, which is {other_use}; use a free pin: {free}")]
    PinTaken {
        place: String,
        pin: Pin,
        other_use: String,
        free: String,
    },

    #[error("{place}: {duty} duty has only commons 1 to {}; check the duty", .duty.commons())]
    NoSuchCommon { place: String, duty: Duty },

    #[error("the {0} scans no keys; remove the key, or use a chip that does")]
    NoKeys(String),

    #[error(
        "{} is not a key; use KD1 to KD{}, or KS1.KI1 to KS{}.KI{}",
        quoted(.place), .matrix.size(), .matrix.rows, .matrix.inputs
    )]
    NotAKey { place: String, matrix: Matrix },
}
