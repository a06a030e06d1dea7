//! A file or a command that is read again and again, each time within its limit, or a command that is followed.

use std::path::Path;
use std::pin::pin;
use std::time::Duration;

use tokio::time::{MissedTickBehavior, interval, sleep, timeout};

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
    pub limit: Duration,
}

#[derive(Clone, PartialEq)]
enum Origin {
    File(WatchedFile),
    Command(Command),
    Followed(Command),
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

    #[error("it has printed a line of over 64 KiB")]
    LongLine,

    #[error("{0}; it is started again after every-ms")]
    Ended(String),
}

impl Sensor {
    /// `node` is the table's `file` or `command`.
    pub fn from_toml(node: Node, table: &Table, folder: &Path) -> Option<Self> {
        let (origin, every_millis) = match node.key {
            "file" => (
                Origin::File(WatchedFile::from_toml(node, table, folder)?),
                file::EVERY_MILLIS,
            ),
            _ if table.flag("follow") == Some(true) => (
                Origin::Followed(Command::from_toml(node, folder)?),
                command::EVERY_MILLIS,
            ),
            _ if table.get("max-age-ms").is_some() => {
                return node.fail("only a command that keeps running has max-age-ms; add follow = true, or remove it");
            }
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
            Origin::Followed(command) => loop {
                let ended = command.follow(environment(), |line| {
                    let text = line.map(|line| String::from_utf8_lossy(line).into_owned());
                    let read = text.map(|text| SourceText {
                        text,
                        is_cut: false,
                    });
                    send_event(read.ok_or(ReadError::LongLine));
                });
                send_event(Err(ReadError::Ended(match ended.await {
                    Ok(()) => format!("{} has ended", quoted(&command.program.to_string_lossy())),
                    Err(error) => error.to_string(),
                })));
                sleep(self.period).await;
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
