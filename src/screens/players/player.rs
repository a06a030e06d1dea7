//! All that differs between the kinds of player.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::track::Track;

/// How long a player may take to answer.
pub const ANSWER_TIMEOUT: Duration = Duration::from_secs(2);

/// What goes out to one player. It tells its status after each.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Order {
    TellStatus,
    PlayPause,
    Play,
    Pause,
    Stop,
    Next,
    Previous,
    /// By this many seconds.
    Seek(i32),
    /// To this part of the full volume.
    SetVolume(f64),
    /// Begin to play this address.
    Open(String),
    /// Read this address as a playlist.
    List(String),
}

/// The entries of a playlist, or the location that the player will report for an address, if it can tell.
pub type Answer = Vec<String>;

pub trait Player {
    /// `None` if nothing is connected to it.
    async fn status(&self) -> Result<Option<Track>, PlayerError>;

    async fn execute(&self, order: &Order) -> Result<Answer, PlayerError>;
}

/// Why a player did not do as asked.
#[derive(Debug, thiserror::Error)]
pub enum PlayerError {
    #[error("it does not answer, and is ignored until it does ({0})")]
    NoAnswer(String),
    #[error("the bus's policy forbids calling it; allow this user to, and reload screens ({0})")]
    Forbidden(String),
    #[error("it refuses: {0}")]
    Refused(String),
    #[error("it has no such command")]
    Unsupported,
    #[error("it has no volume to change")]
    NoVolume,
    /// The connection must be made again.
    #[error("it cannot be reached, and is ignored until it can ({0})")]
    Gone(String),
}

impl From<zbus::Error> for PlayerError {
    fn from(error: zbus::Error) -> Self {
        let message = error.to_string();
        match zbus::fdo::Error::from(error) {
            zbus::fdo::Error::AccessDenied(_) => Self::Forbidden(message),
            zbus::fdo::Error::NoReply(_) | zbus::fdo::Error::ZBus(zbus::Error::InputOutput(_)) => {
                Self::NoAnswer(message)
            }
            _ => Self::Refused(message),
        }
    }
}
