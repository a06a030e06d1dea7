//! What `verify` asks of whoever stands at the board.

use std::fmt;

use super::finding::{Finding, key_range};
use super::report::Subject;
use crate::chip::{KeyPosition, KeySet};

/// Something to do with the panel's keys.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum KeyRequest {
    /// Hold one of the last row's keys.
    Hold(KeySet),
    /// The key that is held is in another row.
    HoldInstead { held: KeyPosition, wanted: KeySet },
    /// For a chip that reports the mode that it was in when the key went down.
    PressAgain,
    /// Hold a key of the row before the last. This one may be declined.
    HoldSecond(KeySet),
}

/// The answer to a question about the glass.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Seen {
    Yes,
    No,
    ShowAgain,
}

/// The user. Each method fails with [`Finding::Interrupted`] if they stop.
pub trait Person {
    /// Returns once they do as asked, or with `false` if they decline.
    fn use_keys(&mut self, request: KeyRequest) -> Result<bool, Finding>;

    /// Returns once they are watching the glass.
    fn get_ready(&mut self, advice: &str) -> Result<(), Finding>;

    /// Says what the glass is about to show.
    fn announce(&mut self, description: &str);

    /// Called for each picture, while it is lit.
    fn look(&mut self, subject: Subject);

    fn ask(&mut self, subject: Subject, question: &str) -> Result<Seen, Finding>;
}

impl fmt::Display for KeyRequest {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::Hold(keys) => write!(
                f,
                "Hold down one key of the last row ({}), and keep it down for the few seconds that the chip takes.",
                key_range(keys)
            ),
            Self::HoldInstead { held, wanted } => write!(
                f,
                "That key reads as {held}, which is not in the last row. Hold one of {} instead.",
                key_range(wanted)
            ),
            Self::PressAgain => write!(
                f,
                "The chip still reports sleep. It may keep the mode that it was in when the key went down. Press the \
                 key again and again, about twice a second, until the next question comes."
            ),
            Self::HoldSecond(keys) => write!(
                f,
                "Let go. To place one more bit, hold down a key of the row before the last ({}).",
                key_range(keys)
            ),
        }
    }
}
