//! Keeps what clients have set in the runtime directory, which is in memory, for the daemon that follows a crash.

use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use tracing::{info, warn};

use super::files::{read_bytes, replace_file};
use crate::engine::{Engine, Saved};
use crate::moment::Moment;
use crate::words::printable;

const FORMAT: u32 = 1;
const MAX_BYTES: u64 = 64 << 20;
/// Changes within this time share one write.
const DELAY: Duration = Duration::from_millis(500);

#[derive(Serialize, Deserialize)]
struct Stored<T> {
    format: u32,
    state: T,
}

#[derive(Default)]
pub struct StateFile {
    path: Option<PathBuf>,
    written_revision: u64,
    due: Option<Moment>,
    failing: bool,
}

fn read(path: &Path) -> Result<Saved, String> {
    let damaged = |error: serde_json::Error| format!("it is damaged: {}", printable(&error.to_string()));
    let stored: Stored<serde_json::Value> = serde_json::from_slice(&read_bytes(path, MAX_BYTES)?).map_err(damaged)?;
    if stored.format != FORMAT {
        return Err(format!("its format is {}, and this segmentd reads {FORMAT}", stored.format));
    }
    serde_json::from_value(stored.state).map_err(damaged)
}

impl StateFile {
    pub fn restore(folder: &Path, engine: &mut Engine, now: Moment) -> Self {
        let path = folder.join("state.json");
        match path.exists().then(|| read(&path)) {
            None => {}
            Some(Err(why)) => warn!(segmentd_event = "state-ignored", "ignoring {}: {why}", path.display()),
            Some(Ok(saved)) => {
                // The reasons would quote what was on the glass, which may be private.
                match engine.restore(saved, now).len() {
                    0 => info!(segmentd_event = "state-restored", "showing what the last run showed"),
                    count => warn!(
                        segmentd_event = "state-ignored",
                        "ignoring {count} saved values that no longer fit the config"
                    ),
                }
            }
        }
        Self { path: Some(path), written_revision: engine.revision(), ..Self::default() }
    }

    pub fn deadline(&self) -> Option<Moment> {
        self.due
    }

    pub fn keep_up(&mut self, engine: &Engine, now: Moment) {
        if self.path.is_some()
            && engine.revision() != self.written_revision
            && *self.due.get_or_insert(now + DELAY) <= now
        {
            self.write(engine);
        }
    }

    pub fn write(&mut self, engine: &Engine) {
        let Some(path) = self.path.as_ref().filter(|_| engine.revision() != self.written_revision) else { return };
        let json = serde_json::to_vec(&Stored { format: FORMAT, state: engine.saved() });
        let result = json.map_err(std::io::Error::from).and_then(|json| replace_file(path, &json));
        match (&result, self.failing) {
            (Err(error), false) => warn!(
                segmentd_event = "state-unsaved",
                "cannot write {}: {error}; a crash would clear the panel",
                path.display()
            ),
            (Ok(()), true) => info!(segmentd_event = "state-saved", "{} can be written again", path.display()),
            _ => {}
        }
        (self.failing, self.written_revision, self.due) = (result.is_err(), engine.revision(), None);
    }
}
