//! What can be wrong with a chip's name, its file, its frames or its data.

use crate::util::{Problem, quoted};

/// Each message names the cause and the way out.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum ChipError {
    #[error("there is no built-in chip {}; {suggestion}", quoted(.name))]
    UnknownModel { name: String, suggestion: String },

    #[error("the {model} has no {duty} duty; use one of: {duties}")]
    NoSuchDuty {
        model: String,
        duty: String,
        duties: String,
    },

    /// The mistakes of a chip file.
    #[error("{}", in_file("line ", .0).join("\n"))]
    InFile(Vec<Problem>),

    /// The parts of a chip file do not agree.
    #[error("{0}")]
    Inconsistent(String),

    /// Frames, or the names of bits, that are written wrongly.
    #[error("{0}")]
    Notation(String),

    /// Bytes that are none of the layout's frames.
    #[error("{0}")]
    ForeignFrame(String),

    #[error("{bits} = {code} is not in the chip file")]
    UnknownCode { bits: String, code: String },

    #[error("{} is not a byte; write two hex digits, as in 4F", quoted(.0))]
    NotAByte(String),

    #[error("the address byte is missing")]
    NoAddress,

    /// Says where another error lies.
    #[error("{part}: {cause}")]
    In { part: String, cause: Box<ChipError> },
}

fn in_file(prefix: &str, problems: &[Problem]) -> Vec<String> {
    problems
        .iter()
        .map(|problem| format!("{prefix}{problem}"))
        .collect()
}

impl ChipError {
    /// A line for each mistake, as in `my-chip.toml:4: pins: …`.
    pub fn lines_for(&self, file: &str) -> Vec<String> {
        match self {
            Self::InFile(problems) => in_file(&format!("{file}:"), problems),
            other => vec![format!("{file}: {other}")],
        }
    }

    /// Puts the name of a part, such as `frame 2`, before the message.
    pub(super) fn within(self, part: impl ToString) -> Self {
        Self::In {
            part: part.to_string(),
            cause: Box::new(self),
        }
    }
}
