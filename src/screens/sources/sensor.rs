//! A file or a command that is read again and again, each time within its limit.

use std::path::Path;
use std::pin::pin;
use std::time::Duration;

use tokio::time::{MissedTickBehavior, interval, timeout};

use super::command::{self, Command, CommandError, Environment, SourceText};
use super::file::{self, FileReadError, FileReader, WatchedFile};
use crate::util::{Node, Table, quoted};

pub const KEYS: [&str; 2] = ["every-ms", "timeout-ms"];
const TIMEOUT_MILLIS: u32 = 5000;

/// A place in the program's list of sensors.
#[derive(Clone, Copy, PartialEq)]
pub struct SensorId(pub usize);

#[derive(Clone, PartialEq)]
pub struct Sensor {
    origin: Origin,
    period: Duration,
    limit: Duration,
}

#[derive(Clone, PartialEq)]
enum Origin {
    File(WatchedFile),
    Command(Command),
}

/// A read that gave no text.
#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    #[error(transparent)]
    File(#[from] FileReadError),

    #[error(transparent)]
    Command(#[from] CommandError),

    #[error("{} gave no answer within {limit:?}; raise timeout-ms if it needs longer", quoted(.path))]
    FileHung { path: String, limit: Duration },
}

impl Sensor {
    /// `node` is the table's `file` or `command`.
    pub fn from_toml(node: Node, table: &Table, folder: &Path) -> Option<Self> {
        let (origin, every_millis) = match node.key {
            "file" => (
                Origin::File(WatchedFile::from_toml(node, table, folder)?),
                file::EVERY_MILLIS,
            ),
            _ => (
                Origin::Command(Command::from_toml(node, folder)?),
                command::EVERY_MILLIS,
            ),
        };
        Some(Self {
            origin,
            period: table.period("every-ms", every_millis),
            limit: table.period("timeout-ms", TIMEOUT_MILLIS),
        })
    }

    /// Never ends.
    pub async fn watch(
        self,
        environment: impl Fn() -> Environment,
        send_event: impl Fn(Result<SourceText, ReadError>),
    ) {
        let limit = self.limit;
        let mut ticks = interval(self.period);
        ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
        match self.origin {
            Origin::Command(command) => loop {
                ticks.tick().await;
                send_event(
                    command
                        .output(environment(), limit)
                        .await
                        .map_err(ReadError::from),
                );
            },
            Origin::File(file) => {
                let path = file.path.display().to_string();
                let reader = FileReader::start(file);
                loop {
                    ticks.tick().await;
                    let mut read = pin!(reader.read());
                    match timeout(limit, &mut read).await {
                        Ok(Ok(text)) => send_event(Ok(SourceText {
                            text,
                            is_cut: false,
                        })),
                        Ok(Err(miss)) => send_event(Err(miss.into())),
                        Err(_) => {
                            send_event(Err(ReadError::FileHung {
                                path: path.clone(),
                                limit,
                            }));
                            // What comes this late is stale.
                            _ = read.await;
                        }
                    }
                }
            }
        }
    }
}
