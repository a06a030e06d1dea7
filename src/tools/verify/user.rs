//! The person at the terminal.

use std::time::Duration;

use super::grades::CheckId;
use super::operator::{Operator, Topic};
use super::simulated::SimulatedBoard;
use crate::model::chip::KeyPosition;
use crate::tools::cli::prompt::{Console, Prompt, Stopped};
use crate::tools::cli::report::note;

/// Asks on the terminal. With a simulated board, it also works its keys and says what it shows.
pub struct User {
    console: Console,
    /// What was typed of the schematic and the figure in the last try, and in this one.
    earlier: Vec<(Topic, String)>,
    typed: Vec<(Topic, String)>,
    pub simulated: Option<SimulatedBoard>,
    /// The key of `--hold`.
    pub held: Option<KeyPosition>,
    /// A pause stands in for each "Press Enter".
    pub is_brief: bool,
}

impl User {
    pub fn new(console: Console) -> Self {
        Self {
            console,
            earlier: Vec::new(),
            typed: Vec::new(),
            simulated: None,
            held: None,
            is_brief: false,
        }
    }

    /// From now on, Enter repeats the answers that were given so far.
    pub fn begin_again(&mut self) {
        self.earlier = std::mem::take(&mut self.typed);
    }

    fn ask_or_repeat(&mut self, topic: Topic, question: &str) -> Result<String, Stopped> {
        let earlier = self.earlier.iter().rfind(|(other, _)| *other == topic);
        let mut answer = match earlier {
            Some((_, earlier)) => self
                .console
                .ask(&format!("{question} [Enter keeps \"{earlier}\"]"))?,
            None => self.console.ask(question)?,
        };
        if let Some((_, earlier)) = earlier
            && answer.is_empty()
        {
            answer.clone_from(earlier);
        }
        self.typed.push((topic, answer.clone()));
        Ok(answer)
    }
}

impl Prompt for User {
    fn tell(&mut self, text: &str) {
        note(text);
    }

    fn ask(&mut self, question: &str) -> Result<String, Stopped> {
        self.console.ask(question)
    }
}

impl Operator for User {
    fn ask_about(&mut self, topic: Topic, question: &str) -> Result<String, Stopped> {
        if matches!(
            topic,
            Topic::KeyRows | Topic::Ports | Topic::BitCounts | Topic::BitOrder
        ) {
            return self.ask_or_repeat(topic, question);
        }
        if self.is_brief && topic == Topic::Ready {
            note(&question.replace("Press Enter to begin.", "It begins in 3 seconds."));
            self.console.wait(Duration::from_secs(3))?;
            return Ok(String::new());
        }
        if let (Topic::HoldOneOf(wanted), Some(board), Some(_)) =
            (topic, &self.simulated, self.held)
        {
            board.hold(board.key_among(wanted));
        }
        self.console.ask(question)
    }

    fn look(&mut self, check: CheckId) {
        if let Some(board) = &self.simulated {
            note(&format!("  (simulated: {})", board.describe(check)));
        }
    }
}
