//! Why screens cannot go on.

use crate::api::ClientError;
use crate::platform::files::FileError;

#[derive(Debug, thiserror::Error)]
pub enum ScreensError {
    #[error(transparent)]
    File(#[from] FileError),

    #[error(transparent)]
    Client(#[from] ClientError),

    #[error("cannot use a timer: {0}")]
    Timer(#[from] std::io::Error),
}
