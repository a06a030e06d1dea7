//! Keeps what clients have set in the runtime directory, which is in memory, for the daemon that follows a crash.

use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use tracing::{info, warn};

use crate::daemon::engine::{Engine, Saved};
use crate::platform::files::{FileError, read_bytes, replace_file, require_regular};
use crate::util::printable;
use crate::util::time::Moment;

const FORMAT: u32 = 1;
const MAX_BYTES: u64 = 64 << 20;
/// Changes within this time share one write.
const DELAY: Duration = Duration::from_millis(500);

/// The file's outer object.
#[derive(Serialize, Deserialize)]
struct Stored<T> {
    format: u32,
    state: T,
}

/// The default one has no path, and writes nothing.
#[derive(Default)]
pub struct StateFile {
    path: Option<PathBuf>,
    written_revision: u64,
    due: Option<Moment>,
    failing: bool,
}

/// Why the state cannot be read or written.
#[derive(Debug, thiserror::Error)]
enum StateError {
    #[error(transparent)]
    File(#[from] FileError),
    #[error("it is damaged: {}", printable(&.0.to_string()))]
    Damaged(#[from] serde_json::Error),
    #[error("its format is {0}, and this segmentd reads {FORMAT}")]
    Format(u32),
}

fn read(path: &Path) -> Result<Saved, StateError> {
    require_regular(path)?;
    let stored: Stored<serde_json::Value> = serde_json::from_slice(&read_bytes(path, MAX_BYTES)?)?;
    if stored.format != FORMAT {
        return Err(StateError::Format(stored.format));
    }
    Ok(serde_json::from_value(stored.state)?)
}

fn write(path: &Path, state: Saved) -> Result<(), StateError> {
    Ok(replace_file(
        path,
        &serde_json::to_vec(&Stored {
            format: FORMAT,
            state,
        })?,
    )?)
}

impl StateFile {
    /// Also gives what the last run left there.
    pub fn open(folder: &Path) -> (Self, Option<Saved>) {
        let path = folder.join("state.json");
        let saved = path
            .exists()
            .then(|| read(&path))
            .transpose()
            .unwrap_or_else(|why| {
                warn!(
                    segmentd_event = "state-ignored",
                    "ignoring {}: {why}",
                    path.display()
                );
                None
            });
        (
            Self {
                path: Some(path),
                ..Self::default()
            },
            saved,
        )
    }

    pub fn deadline(&self) -> Option<Moment> {
        self.due
    }

    pub fn write_if_due(&mut self, engine: &Engine, now: Moment) {
        if self.path.is_none() || engine.revision() == self.written_revision {
            return;
        }
        let due = *self.due.get_or_insert(now + DELAY);
        if due <= now {
            self.write(engine);
        }
    }

    /// Does nothing if the file is up to date.
    pub fn write(&mut self, engine: &Engine) {
        let Some(path) = &self.path else { return };
        if engine.revision() == self.written_revision {
            return;
        }
        let result = write(path, engine.saved());
        match (&result, self.failing) {
            (Err(error), false) => warn!(
                segmentd_event = "state-unsaved",
                "{error}; a crash would clear the panel"
            ),
            (Ok(()), true) => info!(
                segmentd_event = "state-saved",
                "{} can be written again",
                path.display()
            ),
            _ => {}
        }
        self.failing = result.is_err();
        self.written_revision = engine.revision();
        self.due = None;
    }
}
