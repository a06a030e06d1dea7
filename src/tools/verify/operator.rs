//! What `verify` asks of whoever stands at the board.

use super::finding::Finding;
use super::grades::CheckId;
use crate::model::chip::KeySet;

/// After this many answers that make no sense, asking again is no help.
const MAX_TRIES: usize = 10;

/// What a question is about.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Topic {
    KeyRows,
    Ports,
    /// Pins that the keys or the lights take, though they were not named.
    TakenPins,
    BitCounts,
    BitOrder,
    /// Enter, once the user is ready.
    Ready,
    HoldAnyKey,
    /// For a chip that reports the mode that it was in when the key went down.
    PressAgain,
    HoldOneOf(KeySet),
    Flashes(CheckId),
    Picture(CheckId),
}

/// The user.
pub trait Operator {
    fn tell(&mut self, text: &str);

    /// Gives the line that they type. Fails with [`Finding::Interrupted`] if they stop.
    fn ask(&mut self, topic: Topic, question: &str) -> Result<String, Finding>;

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
        match parse(&operator.ask(topic, question)?) {
            Ok(value) => return Ok(value),
            Err(objection) => operator.tell(&objection),
        }
    }
    Err(Finding::NotAnswered(question.to_owned()))
}

/// `None` for a bare Enter.
pub fn yes_or_no(typed: &str) -> Result<Option<bool>, String> {
    match typed.to_lowercase().as_str() {
        "y" | "yes" => Ok(Some(true)),
        "n" | "no" => Ok(Some(false)),
        "" => Ok(None),
        _ => Err("Type y or n.".to_owned()),
    }
}
