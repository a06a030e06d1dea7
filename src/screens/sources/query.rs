//! One use of a source: which part of its text is wanted, and as what. Several queries may share a sensor.

use std::ops::RangeInclusive;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::command::SourceText;
use super::json::{self, JsonError};
use super::number::Number;
use super::pick::{Pick, PickError};
use super::sensor::SensorId;
use crate::screens::players::Template;
use crate::screens::signature::Signature;
use crate::util::{Node, Table, quoted};

pub const KEYS: [&str; 5] = ["json", "scale", "offset", "valid", "keep-ms"];
pub const ANY_NUMBER: RangeInclusive<f64> = -1e15..=1e15;

/// A place in the program's list of queries.
#[derive(Clone, Copy, PartialEq)]
pub struct QueryId(pub usize);

/// Where a query's text comes from.
pub enum Feed {
    Sensor(SensorId),
    Player(Template),
}

/// What a query makes of its text.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    Text,
    /// A number if it is a plain one, and otherwise text.
    Word,
    Number,
    /// 1 if the source fails, and otherwise 0.
    Failure,
}

pub struct Query {
    /// The file, the line and the element, for the log.
    pub place: String,
    pub signature: Signature,
    pub feed: Feed,
    pub form: Form,
    /// How long the last good answer outlives the first miss.
    pub keep: Option<Duration>,
    /// How long a followed command's line counts. A file has its own date.
    pub max_age: Option<Duration>,
    json: Option<String>,
    pick: Pick,
    scale: f64,
    offset: f64,
    valid: RangeInclusive<f64>,
}

/// What a query found.
#[derive(Clone, Serialize, Deserialize)]
pub struct Reading {
    pub text: String,
    pub number: Option<Number>,
    /// The whole line that it is from.
    pub line: String,
    /// The text has several lines, and nothing said which to take.
    pub is_first_of_several: bool,
}

#[derive(Debug, thiserror::Error)]
pub enum QueryError {
    #[error(transparent)]
    Pick(#[from] PickError),
    #[error(transparent)]
    Json(#[from] JsonError),
    #[error("json = {}: {cause}", quoted(.path))]
    AtPath {
        path: String,
        cause: Box<QueryError>,
    },
    #[error("{} in {} is not a number; line, after and word choose another part", quoted(.word), quoted(.line))]
    NotANumber { word: String, line: String },
    #[error("{0} is outside the valid range")]
    Invalid(f64),
}

/// The number under this key, if there is one.
pub fn number_at(table: &Table, key: &str) -> Option<f64> {
    table.get(key)?.number(ANY_NUMBER)
}

fn read_valid(node: Node) -> Option<RangeInclusive<f64>> {
    let ends: Option<Vec<f64>> = node
        .one_or_more()
        .map(|end| end.number(ANY_NUMBER))
        .collect();
    match ends?[..] {
        [lowest, highest] if lowest <= highest => Some(lowest..=highest),
        _ => node.fail("write the lowest and the highest good number, as in [-40, 84]"),
    }
}

impl Reading {
    /// For [`Form::Failure`]. `line` says how the source ended.
    pub fn failure(has_failed: bool, line: String) -> Self {
        let number = Number {
            value: f64::from(u8::from(has_failed)),
            decimals: 0,
        };
        Self {
            text: String::new(),
            number: Some(number),
            line,
            is_first_of_several: false,
        }
    }
}

impl Query {
    pub fn from_toml(
        table: &Table,
        place: String,
        signature: Signature,
        feed: Feed,
        form: Form,
    ) -> Self {
        Self {
            place,
            signature,
            feed,
            form,
            keep: table.optional_period("keep-ms", 0),
            max_age: table
                .get("follow")
                .and(table.optional_period("max-age-ms", 0)),
            json: table.get("json").and_then(Node::string).map(str::to_owned),
            pick: Pick::from_toml(table),
            scale: number_at(table, "scale").unwrap_or(1.0),
            offset: number_at(table, "offset").unwrap_or(0.0),
            valid: table
                .get("valid")
                .and_then(read_valid)
                .unwrap_or(f64::MIN..=f64::MAX),
        }
    }

    /// Picks its part of the text, and reads that as a number if it should be one.
    pub fn answer(&self, output: &SourceText) -> Result<Reading, QueryError> {
        let Some(path) = &self.json else {
            return self.answer_from_text(output);
        };
        let member = json::member(output, path).map_err(QueryError::from);
        member
            .and_then(|text| self.answer_from_text(&text))
            .map_err(|cause| QueryError::AtPath {
                path: path.clone(),
                cause: Box::new(cause),
            })
    }

    fn answer_from_text(&self, output: &SourceText) -> Result<Reading, QueryError> {
        let picked = self.pick.apply(output)?;
        let number = match self.form {
            Form::Text | Form::Failure => None,
            Form::Word => Number::verbatim(picked.text),
            Form::Number => Some(self.number(picked.text, picked.line)?),
        };
        Ok(Reading {
            text: picked.text.to_owned(),
            number,
            line: picked.line.to_owned(),
            is_first_of_several: picked.is_first_of_several,
        })
    }

    /// The first word, scaled.
    fn number(&self, text: &str, line: &str) -> Result<Number, QueryError> {
        let word = text.split_ascii_whitespace().next().unwrap_or_default();
        let number =
            Number::with_unit(word).and_then(|number| number.scaled(self.scale, self.offset));
        match number {
            None => Err(QueryError::NotANumber {
                word: word.to_owned(),
                line: line.to_owned(),
            }),
            Some(number) if !self.valid.contains(&number.value) => {
                Err(QueryError::Invalid(number.value))
            }
            Some(number) => Ok(number),
        }
    }
}
