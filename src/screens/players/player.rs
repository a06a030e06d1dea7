//! All that differs between the kinds of player.

use std::time::Duration;

use super::track::{PlayerRequest, Track};

/// How long a player may take to answer.
pub const ANSWER_TIMEOUT: Duration = Duration::from_secs(2);

pub trait Player {
    /// `None` if nothing is connected to it.
    async fn status(&self) -> Result<Option<Track>, PlayerError>;

    /// For the requests that take one call. The others are made up of these.
    async fn execute(&self, request: &PlayerRequest) -> Result<(), PlayerError>;

    /// Begins to play an address. Gives the location that it will report for that, where it can tell.
    async fn open(&self, _address: &str) -> Result<Option<String>, PlayerError> {
        Err(PlayerError::Unsupported)
    }

    /// What to open in place of a link to a playlist, for a player that cannot open one.
    async fn playlist_entries(&self, _address: &str) -> Vec<String> {
        Vec::new()
    }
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
