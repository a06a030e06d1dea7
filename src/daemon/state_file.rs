//! Keeps what clients have set in the runtime directory, which is in memory, for the daemon that follows a crash.

use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use tracing::{info, warn};

use crate::daemon::engine::{Engine, Saved};
use crate::platform::files::{read_stored, write_stored};
use crate::util::time::Moment;

/// Changes within this time share one write.
const DELAY: Duration = Duration::from_millis(500);
const RETRY: Duration = Duration::from_secs(5);

#[derive(Serialize, Deserialize)]
struct Stored {
    state: Saved,
}

/// The default one has no path, and writes nothing.
#[derive(Default)]
pub struct StateFile {
    path: Option<PathBuf>,
    written_revision: u64,
    due: Option<Moment>,
    failing: bool,
}

impl StateFile {
    /// Also gives what the last run left there.
    pub fn open(folder: &Path) -> (Self, Option<Saved>) {
        let path = folder.join("state.json");
        let saved = read_stored(&path).unwrap_or_else(|why| {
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
            saved.map(|file: Stored| file.state),
        )
    }

    pub fn deadline(&self) -> Option<Moment> {
        self.due
    }

    /// Writes a while after the first change, so that a burst shares one write.
    pub fn write_if_due(&mut self, engine: &Engine, now: Moment) {
        if self.path.is_none() || engine.revision() == self.written_revision {
            return;
        }
        let delay = if self.failing { RETRY } else { DELAY };
        let due = *self.due.get_or_insert(now + delay);
        if due <= now {
            self.write(engine);
            if self.failing {
                self.due = Some(now + RETRY);
            }
        }
    }

    /// Does nothing if the file is up to date.
    pub fn write(&mut self, engine: &Engine) {
        let Some(path) = &self.path else { return };
        if engine.revision() == self.written_revision {
            return;
        }
        let result = write_stored(
            path,
            &Stored {
                state: engine.saved(),
            },
        );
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
        self.due = None;
        if !self.failing {
            self.written_revision = engine.revision();
        }
    }
}
