//! `file = "PATH"`.

use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::time::Duration;

use tokio::sync::oneshot;

use super::sandbox::warn_if_hidden;
use crate::platform::files::{FileError, read_text, require_regular};
use crate::util::{Node, Table, quoted};

pub const KEYS: [&str; 1] = ["max-age-ms"];
pub const EVERY_MILLIS: u32 = 2000;
const MAX_BYTES: u64 = 1 << 16;
/// A writer may have just emptied the file, and gets this long to fill it.
const WRITING_TIME: Duration = Duration::from_millis(50);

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

    fn age(&self) -> Option<Duration> {
        let modified = std::fs::metadata(&self.path).ok()?.modified().ok()?;
        modified.elapsed().ok()
    }

    fn read(&self) -> Result<String, FileReadError> {
        require_regular(&self.path)?;
        let mut text = read_text(&self.path, MAX_BYTES)?;
        if text.is_empty() {
            std::thread::sleep(WRITING_TIME);
            text = read_text(&self.path, MAX_BYTES)?;
        }
        if let Some(max_age) = self.max_age
            && let Some(age) = self.age()
            && age > max_age
        {
            return Err(FileReadError::TooOld {
                path: self.path.clone(),
                age,
            });
        }
        Ok(text)
    }
}

impl FileReader {
    pub fn start(file: WatchedFile) -> Self {
        let (requests, requested) = mpsc::channel::<Reply>();
        // If this fails, every read says so.
        _ = std::thread::Builder::new().spawn(move || {
            for reply in requested {
                _ = reply.send(file.read());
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
