//! What `verify` asks of whoever stands at the board.

use super::finding::Finding;
use super::grades::CheckId;
use crate::model::chip::KeySet;
use crate::tools::cli::prompt::{Prompt, Stopped};

/// After this many answers that make no sense, asking again is no help.
const MAX_TRIES: usize = 10;

/// What a question is about.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Topic {
    KeyRows,
    Ports,
    /// The pins that the config takes from the glass.
    TakenPins,
    BitCounts,
    /// The control bits of one frame, counted from 0.
    Frame(usize),
    KeyRead,
    /// Enter, once the user is ready.
    Ready,
    HoldAnyKey,
    /// For a chip that reports the mode that it was in when the key went down.
    PressAgain,
    HoldOneOf(KeySet),
    Flashes(CheckId),
    Picture(CheckId),
    /// In the search for a dark segment.
    PinsToLight,
}

/// The user.
pub trait Operator: Prompt {
    /// Like [`Prompt::ask`], for those who care what the question is about.
    fn ask_about(&mut self, topic: Topic, question: &str) -> Result<String, Stopped>;

    /// Called for each picture, while it is on the glass.
    fn look(&mut self, check: CheckId);
}

/// Asks until `parse` takes the answer, and passes on each of its objections.
pub fn ask_until<T>(
    operator: &mut dyn Operator,
    topic: Topic,
    question: &str,
    mut parse: impl FnMut(&str) -> Result<T, String>,
) -> Result<T, Finding> {
    for _ in 0..MAX_TRIES {
        match parse(&operator.ask_about(topic, question)?) {
            Ok(value) => return Ok(value),
            Err(objection) => operator.tell(&objection),
        }
    }
    Err(Finding::NotAnswered(question.to_owned()))
}
