//! Why a recording cannot be read.

use std::io;

use crate::model::chip::{Address, ChipError, address_text};
use crate::util::quoted;

/// Why the bus's lines cannot be found among the channels.
#[derive(Debug, thiserror::Error)]
pub enum ChannelError {
    #[error("{role} could be any of {candidates}")]
    Ambiguous {
        role: &'static str,
        candidates: String,
    },
    #[error("no channel is called {}", quoted(.0))]
    NoSuchName(String),
    #[error("no channel of its own is named like {0}")]
    Missing(&'static str),
}

/// After one of these, reading cannot go on.
#[derive(Debug, thiserror::Error)]
pub enum DecodeError {
    #[error(transparent)]
    Io(#[from] io::Error),

    #[error(
        "it is no recording that can be read; give a trace with lines such as \"0.25 41 00 7F\", or an analyser's CSV, \
         VCD or .sr"
    )]
    UnknownFormat,

    #[error(
        "it is Saleae's own format; open it in Logic 2, choose File > Export Data, and export the channels as CSV"
    )]
    Saleae,

    #[error(
        "line {0} is longer than 64 KiB, so it is no recording; check that it is the right file"
    )]
    LongLine(usize),

    #[error("line {line} and the {count} before it cannot be read: {why}")]
    BadRows {
        line: usize,
        count: usize,
        why: BadRecord,
    },

    #[error("it is not a whole {format} file ({why}); export it again")]
    Damaged { format: &'static str, why: String },

    #[error(
        "{why}. Its channels are {found}; name SCE, SCL, SDI and SDO with --columns, in that order"
    )]
    Channels { why: ChannelError, found: String },
}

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
    #[error("unknown address {}: no chip of the config has it", address_text(*.0))]
    UnknownAddress(Option<Address>),
    #[error(
        "several chips have the address {}; decode with a config of the one that was recorded", address_text(*.0)
    )]
    SharedAddress(Option<Address>),
}
