//! `file = "PATH"`.

use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::time::{Duration, SystemTime};

use tokio::sync::oneshot;

use super::sandbox::warn_if_hidden;
use crate::platform::files::{FileError, read_text, require_regular};
use crate::util::{Node, Table, quoted};

pub const KEYS: [&str; 1] = ["max-age-ms"];
pub const EVERY_MILLIS: u32 = 2000;
const MAX_BYTES: u64 = 1 << 16;
/// A writer may have just emptied the file, and gets this long to fill it.
const WRITING_TIME: Duration = Duration::from_millis(50);
/// Some file systems round a date up by this much.
const CLOCK_SKEW: Duration = Duration::from_secs(2);

/// A file that is read again and again.
#[derive(Clone, PartialEq)]
pub struct WatchedFile {
    pub path: PathBuf,
    max_age: Option<Duration>,
}

/// Why a file gave no text.
#[derive(Debug, thiserror::Error)]
pub enum FileReadError {
    #[error(transparent)]
    Unreadable(#[from] FileError),

    #[error("{} was last written {} s ago", quoted(&.path.to_string_lossy()), .age.as_secs())]
    TooOld { path: PathBuf, age: Duration },

    #[error("{} is dated in the future, so it counts as stale until it is written again", quoted(&.path.to_string_lossy()))]
    FromTheFuture { path: PathBuf },

    #[error("no thread can be started to read it")]
    NoThread,
}

type Reply = oneshot::Sender<Result<String, FileReadError>>;

/// Reads on a thread of its own, since a sensor's driver may take seconds, or never answer.
pub struct FileReader(mpsc::Sender<Reply>);

impl WatchedFile {
    pub fn from_toml(node: Node, table: &Table, folder: &Path) -> Option<Self> {
        let path = node.string()?;
        warn_if_hidden(node, path);
        Some(Self {
            path: folder.join(path),
            max_age: table.optional_period("max-age-ms", 0),
        })
    }

    /// `future_date` remembers a date that lay ahead of the clock. It stays stale when the clock catches up.
    fn check_age(&self, future_date: &mut Option<SystemTime>) -> Result<(), FileReadError> {
        let modified = std::fs::metadata(&self.path).and_then(|file| file.modified());
        let (Some(max_age), Ok(modified)) = (self.max_age, modified) else {
            return Ok(());
        };
        let path = self.path.clone();
        if modified > SystemTime::now() + CLOCK_SKEW || *future_date == Some(modified) {
            *future_date = Some(modified);
            return Err(FileReadError::FromTheFuture { path });
        }
        match modified.elapsed() {
            Ok(age) if age > max_age => Err(FileReadError::TooOld { path, age }),
            _ => Ok(()),
        }
    }

    fn read(&self, future_date: &mut Option<SystemTime>) -> Result<String, FileReadError> {
        require_regular(&self.path)?;
        let mut text = read_text(&self.path, MAX_BYTES)?;
        if text.is_empty() {
            std::thread::sleep(WRITING_TIME);
            text = read_text(&self.path, MAX_BYTES)?;
        }
        self.check_age(future_date)?;
        Ok(text)
    }
}

impl FileReader {
    pub fn start(file: WatchedFile) -> Self {
        let (requests, requested) = mpsc::channel::<Reply>();
        // If this fails, every read says so.
        _ = std::thread::Builder::new().spawn(move || {
            let mut future_date = None;
            for reply in requested {
                _ = reply.send(file.read(&mut future_date));
            }
        });
        Self(requests)
    }

    pub async fn read(&self) -> Result<String, FileReadError> {
        let (reply, answer) = oneshot::channel();
        _ = self.0.send(reply);
        answer.await.unwrap_or(Err(FileReadError::NoThread))
    }
}
