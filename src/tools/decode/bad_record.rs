//! Why one part of a recording cannot be decoded. Reading goes on after it.

use crate::model::chip::{Address, ChipError};
use crate::util::quoted;

/// Each is printed as a problem, at its place in the recording.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum BadRecord {
    #[error("the line is longer than {0} bytes")]
    LongLine(usize),
    #[error(transparent)]
    NoTransaction(ChipError),
    #[error("column {column} holds {}, not a level; export 0 and 1", quoted(.text))]
    NotALevel { column: usize, text: String },
    #[error("cut: the row has too few columns")]
    ShortRow,
    #[error("cut: the recording ends while SCE is high")]
    EndsEarly,
    #[error("cut: SCE rose before a whole address")]
    ShortAddress,
    #[error("cut: a write of {0} bits, which is not whole bytes")]
    PartialByte(usize),
    #[error("cut or foreign: {0}")]
    ForeignFrame(ChipError),
    #[error("cut or foreign: a key read of {bits} bits, not {wanted}")]
    ReadLength { bits: usize, wanted: usize },
    #[error("a key read, but SDO was not recorded")]
    NoSdo,
    #[error("unknown address {0}: no chip of the config has it")]
    UnknownAddress(Address),
    #[error(
        "several chips have the address {0}; decode with a config of the one that was recorded"
    )]
    SharedAddress(Address),
}
