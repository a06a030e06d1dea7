//! Why a table or a walk gives no config.

use std::path::PathBuf;

use crate::platform::files::{FileError, TextFault};
use crate::util::{BadName, NotARange, quoted};

/// Each message names the cause and the way out.
#[derive(Debug, thiserror::Error)]
pub enum MappingError {
    #[error(transparent)]
    File(#[from] FileError),

    #[error(transparent)]
    NotText(#[from] TextFault),

    #[error(transparent)]
    BadName(#[from] BadName),

    #[error(transparent)]
    BadRange(#[from] NotARange),

    #[error("{0}")]
    BadOption(String),

    #[error("{option} matches nothing in the table; {suggestion}")]
    MatchesNothing { option: String, suggestion: String },

    #[error(
        "this is an old .xls file or a PDF; save the table as xlsx or CSV, or paste it into a text file"
    )]
    OldFormat,

    #[error("it is not a whole xlsx workbook ({0}); save it again as xlsx or CSV")]
    BadWorkbook(String),

    #[error("it has {0}; keep only the pin table")]
    TooLarge(&'static str),

    #[error("the sheets {0} each hold a pin table; choose one with --sheet")]
    SeveralSheets(String),

    #[error(
        "no pin table was found; it needs pin numbers along one side and COM1, COM2, … along the other, or a row \
         for each pin or segment"
    )]
    NoTable,

    #[error(
        "names such as {} look like strokes, but make no digit; write them as 1A, A1 or D1-A, or use --rename", quoted(.0)
    )]
    NoField(String),

    #[error(
        "most digits have no stroke {0}, so a part of the table is missing or was not understood"
    )]
    LacksStrokes(String),

    #[error("too much of the table is unclear; correct its names and numbers")]
    Unclear,

    /// Each names a cell of the table.
    #[error("{}", .0.join("\n"))]
    Cells(Vec<String>),

    #[error("the config cannot be added to: {0}")]
    BadConfig(String),

    #[error(
        "the config already has {0}; rename or remove it there, or give the new one another name (in walk, / corrects an answer)"
    )]
    Collision(String),

    #[error("{} is damaged, or from a newer segmentctl; move it away to start again", .0.display())]
    DamagedWalk(PathBuf),

    #[error("{0}; use sudo, or name a file of your own")]
    CannotSave(FileError),
}
