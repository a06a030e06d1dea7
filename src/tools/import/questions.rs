//! What a table cannot say. Each is asked once, and its answer is an option.

use super::choices::{Choices, FieldRange, Renumbering, letter, pair};
use crate::tools::mapping::error::MappingError;
use crate::util::keywords;

/// The answer that a name stands for no segment.
pub const EMPTY: &str = "empty";

keywords! {
    /// The option that answers a question.
    Topic { Strokes = "--strokes", Pins = "--pins", Rename = "--rename", Field = "--field" }
}

/// Something to ask, with a likely answer.
#[derive(Clone, Debug)]
pub struct Question {
    pub topic: Topic,
    pub text: String,
    /// What stands before the answer's `=`.
    pub subject: String,
    pub guess: String,
}

impl Question {
    pub fn is_about_a_stroke(&self) -> bool {
        self.topic == Topic::Strokes
    }

    /// Adds the answer to the choices, and gives it as an option and its value.
    pub fn answer(&self, answer: &str, choices: &mut Choices) -> Result<[String; 2], MappingError> {
        if self.topic == Topic::Rename && answer == EMPTY {
            choices.empty.push(self.subject.clone());
            return Ok(["--empty".to_owned(), self.subject.clone()]);
        }
        let value = match self.topic {
            Topic::Field => format!("{answer}={}", self.subject),
            _ => format!("{}={answer}", self.subject),
        };
        match self.topic {
            Topic::Strokes => choices.strokes.push(letter(&value)?),
            Topic::Pins => choices.pins.push(Renumbering::parse(&value)?),
            Topic::Rename => choices.rename.push(pair(&value)?),
            Topic::Field => choices.field.push(FieldRange::parse(&value)?),
        }
        Ok([self.topic.to_string(), value])
    }
}
