//! Why screens cannot run, and why a source has no value.

use std::io;
use std::process::ExitStatus;
use std::time::Duration;

use crate::client::ClientError;
use crate::files::FileError;
use crate::words::quoted;

#[derive(Debug, thiserror::Error)]
pub enum ScreensError {
    #[error(transparent)]
    File(#[from] FileError),

    #[error(transparent)]
    Client(#[from] ClientError),

    #[error("cannot use a timer: {0}")]
    Timer(#[from] io::Error),
}

#[derive(Debug, thiserror::Error)]
pub enum SourceError {
    #[error(transparent)]
    File(#[from] FileError),

    #[error("{} was last written {} s ago", quoted(.path), .age.as_secs())]
    TooOld { path: String, age: Duration },

    #[error("cannot run {}: {cause}", quoted(.program))]
    CannotRun { program: String, cause: io::Error },

    #[error("{} ended with {status}", quoted(.program))]
    Failed { program: String, status: ExitStatus },

    #[error("{} gave no answer within {limit:?}; raise timeout-ms if it needs longer", quoted(.name))]
    Hung { name: String, limit: Duration },

    #[error("{} gave no text", quoted(.0))]
    NoText(String),
}
