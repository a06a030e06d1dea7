//! What a table cannot say. Each is asked once, and its answer is an option.

use super::choices::{Choices, FieldRange, Renumbering, letter, pair};
use crate::tools::mapping::error::MappingError;
use crate::util::keywords;

/// The answer that a name stands for no segment.
pub const EMPTY: &str = "empty";

keywords! {
    /// The option that answers a question.
    AnsweringOption { Strokes = "--strokes", Pins = "--pins", Rename = "--rename", Field = "--field" }
}

/// Something to ask, with a likely answer.
#[derive(Clone, Debug)]
pub struct Question {
    pub option: AnsweringOption,
    pub text: String,
    /// What stands before the answer's `=`.
    pub subject: String,
    pub guess: String,
}

impl Question {
    pub fn is_about_a_stroke(&self) -> bool {
        self.option == AnsweringOption::Strokes
    }

    /// Adds the answer to the choices, and gives it as an option and its value.
    pub fn answer(&self, answer: &str, choices: &mut Choices) -> Result<[String; 2], MappingError> {
        if self.option == AnsweringOption::Rename && answer == EMPTY {
            choices.empty.push(self.subject.clone());
            return Ok(["--empty".to_owned(), self.subject.clone()]);
        }
        let value = match self.option {
            AnsweringOption::Field => format!("{answer}={}", self.subject),
            _ => format!("{}={answer}", self.subject),
        };
        match self.option {
            AnsweringOption::Strokes => choices.strokes.push(letter(&value)?),
            AnsweringOption::Pins => choices.pins.push(Renumbering::parse(&value)?),
            AnsweringOption::Rename => choices.rename.push(pair(&value)?),
            AnsweringOption::Field => choices.field.push(FieldRange::parse(&value)?),
        }
        Ok([self.option.to_string(), value])
    }
}
