//! One value of a TOML document, read as the type that it should have.

use std::fmt::Display;
use std::ops::RangeInclusive;

use toml::de::{DeTable, DeValue};

use super::problems::{Problem, ProblemLog};
use super::syntax;
use crate::util::messages::keyword::Keyword;
use crate::util::messages::quoting::{list, quoted, shortened};

const MAX_MESSAGE_CHARS: usize = 1000;

/// Hands the document's root to `build`. Gives what that built with the warnings, or else the problems.
pub fn read_toml<T>(
    text: &str,
    build: impl FnOnce(Node) -> Option<T>,
) -> Result<(T, Vec<Problem>), Vec<Problem>> {
    let log = ProblemLog::new(text);
    let root = DeTable::parse(text).map_err(|error| {
        let line = log.line_at(error.span().map_or(0, |span| span.start));
        let source = text.lines().nth(line - 1).unwrap_or_default();
        vec![Problem {
            line,
            message: syntax::explain(source, &error),
        }]
    })?;
    let built = build(Node {
        log: &log,
        value: &DeValue::Table(root.into_inner()),
        offset: 0,
        key: "",
    });
    log.finish(built)
}

/// A value, with the key that it is filed under. A method that gives `None` has reported why.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    log: &'a ProblemLog,
    value: &'a DeValue<'a>,
    offset: usize,
    pub key: &'a str,
}

impl<'a> Node<'a> {
    pub fn line(self) -> usize {
        self.log.line_at(self.offset)
    }

    /// The message with this node's key and line. It is not recorded.
    pub fn problem(self, message: impl Display) -> Problem {
        let message = match self.key {
            "" => message.to_string(),
            key if check_name(key).is_ok() => format!("{key}: {message}"),
            key => format!("{}: {message}", quoted(key)),
        };
        Problem {
            line: self.line(),
            message: shortened(&message, MAX_MESSAGE_CHARS),
        }
    }

    /// Records a problem on this node's line.
    pub fn report(self, message: impl Display) {
        self.log.add_problem(|| self.problem(message));
    }

    /// For what works, but most likely not as its writer wants.
    pub fn warn(self, message: impl Display) {
        self.log.add_warning(|| self.problem(message));
    }

    /// Records a problem, and gives `None`.
    pub fn fail<T>(self, message: impl Display) -> Option<T> {
        self.report(message);
        None
    }

    /// Records the error as a problem.
    pub fn check<T>(self, result: Result<T, impl Display>) -> Option<T> {
        result.map_err(|error| self.report(error)).ok()
    }

    /// Ends once enough problems are known, so that no file costs more than a good one of its size.
    pub fn while_reading(self, nodes: Vec<Self>) -> impl Iterator<Item = Self> {
        nodes.into_iter().take_while(move |_| !self.log.is_full())
    }

    fn expect<T>(self, found: Option<T>, wanted: &str) -> Option<T> {
        found.or_else(|| {
            self.fail(format!(
                "write {wanted} here, not this {}",
                self.value.type_str()
            ))
        })
    }

    /// The key, as the name of something.
    pub fn name(self) -> &'a str {
        self.check(check_name(self.key));
        self.key
    }

    pub fn is_table(self) -> bool {
        self.value.is_table()
    }

    pub fn as_str(self) -> Option<&'a str> {
        self.value.as_str()
    }

    pub fn as_bool(self) -> Option<bool> {
        self.value.as_bool()
    }

    /// Unlike `as_str`, it reports another type.
    pub fn string(self) -> Option<&'a str> {
        self.expect(self.as_str(), "text in quotes")
    }

    /// A text, a number or a truth value, as a person would type it.
    pub fn as_plain_text(self) -> Option<String> {
        match self.value {
            DeValue::String(text) => Some(text.to_string()),
            DeValue::Boolean(on) => Some(on.to_string()),
            DeValue::Integer(_) | DeValue::Float(_) => {
                Some(self.number(f64::MIN..=f64::MAX)?.to_string())
            }
            _ => self.expect(None, "text in quotes, a number, true or false"),
        }
    }

    pub fn boolean(self) -> Option<bool> {
        self.expect(self.as_bool(), "true or false")
    }

    pub fn keyword<K: Keyword>(self) -> Option<K> {
        let choices = || list(K::WORDS.iter().map(|(word, _)| quoted(word)));
        let word = self.as_str().or_else(|| {
            self.fail(format!(
                "write one of these, with its quotes: {}",
                choices()
            ))
        })?;
        self.check(K::from_word(word))
    }

    pub fn as_integer(self) -> Option<i128> {
        self.value.as_integer().map(|number| {
            i128::from_str_radix(number.as_str(), number.radix()).unwrap_or(i128::MAX)
        })
    }

    pub fn integer(self, range: RangeInclusive<u32>) -> Option<u32> {
        let number = self.expect(self.as_integer(), "a whole number")?;
        match u32::try_from(number) {
            Ok(number) if range.contains(&number) => Some(number),
            _ => self.out_of_range(number, range),
        }
    }

    fn out_of_range<T: Display>(self, number: impl Display, range: RangeInclusive<T>) -> Option<T> {
        let (least, most) = range.into_inner();
        self.fail(format!("{number} is out of range; use {least} to {most}"))
    }

    pub fn number(self, range: RangeInclusive<f64>) -> Option<f64> {
        let float = self
            .value
            .as_float()
            .and_then(|number| number.as_str().parse().ok());
        let number = self.expect(
            float.or(self.as_integer().map(|number| number as f64)),
            "a number",
        )?;
        if range.contains(&number) {
            return Some(number);
        }
        self.out_of_range(number, range)
    }

    pub fn items(self) -> Option<Vec<Node<'a>>> {
        let items = self.expect(self.value.as_array(), "a list in [ ]")?;
        Some(
            items
                .iter()
                .map(|item| Node {
                    value: item.get_ref(),
                    offset: item.span().start,
                    ..self
                })
                .collect(),
        )
    }

    /// The items of a list, or else the value itself.
    pub fn one_or_more(self) -> impl Iterator<Item = Self> {
        let items = if self.value.is_array() {
            self.items().unwrap_or_default()
        } else {
            vec![self]
        };
        if items.is_empty() {
            self.report("the list is empty; give at least one entry");
        }
        self.while_reading(items)
    }

    /// The values of a table, each with its key.
    pub fn entries(self) -> Option<Vec<Node<'a>>> {
        let entries = self.expect(self.value.as_table(), "a table")?.iter();
        let node = |(key, value): (
            &'a toml::Spanned<toml::de::DeString>,
            &'a toml::Spanned<DeValue>,
        )| Node {
            value: value.get_ref(),
            offset: key.span().start,
            key: key.get_ref(),
            ..self
        };
        Some(entries.map(node).collect())
    }

    /// One text for every spelling, without these keys of any table. Order counts only in a `command`.
    pub fn canonical(self, ignored: &[&str]) -> String {
        let mut parts = Vec::new();
        if self.is_table() {
            for entry in self.entries().unwrap_or_default() {
                if !ignored.contains(&entry.key) {
                    parts.push(format!("{:?}({})", entry.key, entry.canonical(ignored)));
                }
            }
        } else if self.value.is_array() {
            let items = self.items().unwrap_or_default();
            parts.extend(items.iter().map(|item| item.canonical(ignored)));
        } else {
            return format!("{:?}", self.as_plain_text().unwrap_or_default());
        }
        if self.key != "command" {
            parts.sort();
        }
        parts.join(if self.is_table() { "" } else { "," })
    }

    pub(super) fn has_entry(self, key: &str) -> bool {
        self.value.get(key).is_some()
    }
}

const MAX_NAME_CHARS: usize = 64;

/// A text that breaks the rule.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{} cannot be a name; use up to {MAX_NAME_CHARS} letters, digits, - and _", quoted(.0))]
pub struct BadName(String);

pub fn check_name(name: &str) -> Result<(), BadName> {
    let well_formed = (1..=MAX_NAME_CHARS).contains(&name.chars().count())
        && name
            .chars()
            .all(|c| c.is_alphanumeric() || c == '-' || c == '_');
    if well_formed {
        Ok(())
    } else {
        Err(BadName(name.to_owned()))
    }
}
