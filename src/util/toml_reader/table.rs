//! A table of a TOML document, read key by key.

use std::fmt::Display;
use std::time::Duration;

use super::node::Node;
use crate::util::messages::keyword::Keyword;
use crate::util::messages::suggestion::suggestion;

/// A day.
const MAX_MILLIS: u32 = 86_400_000;
const MIN_PERIOD_MILLIS: u32 = 10;

/// A table whose keys have been checked.
#[derive(Default)]
pub struct Table<'a> {
    /// Absent for a table that the file leaves out.
    node: Option<Node<'a>>,
    entries: Vec<Node<'a>>,
}

impl<'a> Table<'a> {
    /// Reports each key that is not among the `known` ones.
    pub fn new(node: Node<'a>, known: &[&str]) -> Option<Self> {
        let entries = node.entries()?;
        for entry in node.while_reading(entries.clone()) {
            if !known.contains(&entry.key) {
                entry.report(format!(
                    "unknown key; {}",
                    suggestion(entry.key, known.iter().copied())
                ));
            }
        }
        Some(Self {
            node: Some(node),
            entries,
        })
    }

    /// For a table that the file may leave out.
    pub fn or_empty(node: Option<Node<'a>>, known: &[&str]) -> Self {
        node.and_then(|node| Self::new(node, known))
            .unwrap_or_default()
    }

    pub fn check<T>(&self, result: Result<T, impl Display>) -> Option<T> {
        self.node?.check(result)
    }

    /// For reports on the table as a whole.
    pub fn node(&self) -> Option<Node<'a>> {
        self.node
    }

    /// Whether the table under `key` has an entry of this name, good or bad.
    pub fn declares(&self, key: &str, name: &str) -> bool {
        self.get(key).is_some_and(|node| node.has_entry(name))
    }

    /// Unlike [`Table::require`], it reports nothing.
    pub fn get(&self, key: &str) -> Option<Node<'a>> {
        self.entries.iter().copied().find(|entry| entry.key == key)
    }

    /// Reports a missing key, with the `suggestion`.
    pub fn require(&self, key: &str, suggestion: &str) -> Option<Node<'a>> {
        self.get(key)
            .or_else(|| self.node?.fail(format!("{key} is missing; {suggestion}")))
    }

    /// The entries of the table under this key, if there is one.
    pub fn entries_of(&self, key: &str) -> impl Iterator<Item = Node<'a>> + use<'a> {
        self.get(key)
            .into_iter()
            .flat_map(|node| node.while_reading(node.entries().unwrap_or_default()))
    }

    pub fn keyword<K: Keyword>(&self, key: &str) -> Option<K> {
        self.get(key)?.keyword()
    }

    pub fn flag(&self, key: &str) -> Option<bool> {
        self.get(key)?.boolean()
    }

    /// A time in milliseconds.
    pub fn period(&self, key: &str, default_millis: u32) -> Duration {
        let millis = self
            .get(key)
            .and_then(|node| node.integer(MIN_PERIOD_MILLIS..=MAX_MILLIS));
        Duration::from_millis(millis.unwrap_or(default_millis).into())
    }

    /// A period that 0 turns off.
    pub fn optional_period(&self, key: &str, default_millis: u32) -> Option<Duration> {
        let is_off = self
            .get(key)
            .map_or(default_millis == 0, |node| node.as_integer() == Some(0));
        (!is_off).then(|| self.period(key, default_millis))
    }
}
