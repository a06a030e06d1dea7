//! What has been gathered from a file so far.

use std::path::{Path, PathBuf};

use crate::model::panel::Panel;
use crate::screens::players::Template;
use crate::screens::program::Threshold;
use crate::screens::signature::Signature;
use crate::screens::sources::clock::ClockSettings;
use crate::screens::sources::query::{self, Feed, Form, Query, QueryId};
use crate::screens::sources::sensor::{self, Sensor, SensorId};
use crate::screens::sources::{command, file, pick};
use crate::screens::values::{NamedValue, ValueId};
use crate::util::{Node, Table, quoted, suggestion};

const MAX_SENSORS: usize = 64;
/// They change nothing of what a source has said.
const IDLE_KEYS: [&str; 6] = ["then", "else", "blink", "format", "every-ms", "timeout-ms"];
/// The sources that give a text, each with the keys of its own.
const TEXT_SOURCES: [(&str, &[&[&str]]); 3] = [
    ("file", &[&sensor::KEYS, &file::KEYS]),
    ("command", &[&sensor::KEYS, &command::KEYS]),
    ("player", &[]),
];

pub struct Reader<'a> {
    /// Without one, no name of an element or a key is checked.
    pub panel: Option<&'a Panel>,
    path: &'a Path,
    /// Where relative paths start.
    pub folder: PathBuf,
    pub clock: ClockSettings,
    pub sensors: Vec<Sensor>,
    pub queries: Vec<Query>,
    pub thresholds: Vec<Threshold>,
    pub uses_player: bool,
    pub values: Vec<NamedValue>,
    /// The names of values that have a mistake, whose uses are not reported too.
    pub bad_values: Vec<String>,
    pub named_screens: Vec<NamedScreen>,
}

pub struct NamedScreen {
    pub name: String,
    /// Its place among all screens.
    pub index: usize,
    pub is_opened: bool,
}

/// A table that names a file, a command or a player.
pub struct SourceTable<'n> {
    /// The whole table, whose key is the element's name.
    pub node: Node<'n>,
    /// The entry that names the source.
    pub source: Node<'n>,
    pub table: Table<'n>,
}

/// Whether the table has any of these keys.
pub fn has_any(node: Node, keys: &[&str]) -> bool {
    node.is_table()
        && node
            .entries()
            .unwrap_or_default()
            .iter()
            .any(|entry| keys.contains(&entry.key))
}

impl<'n> SourceTable<'n> {
    /// It may have the source's keys, and those in `more`.
    pub fn new(node: Node<'n>, more: &[&[&str]]) -> Option<Self> {
        let Some((name, own)) = TEXT_SOURCES
            .into_iter()
            .find(|(name, _)| has_any(node, &[name]))
        else {
            return node.fail("name a source: clock, file, command, player, value or while");
        };
        let known = [
            &[name][..],
            &own.concat(),
            &pick::KEYS,
            &query::KEYS,
            &more.concat(),
        ]
        .concat();
        let table = Table::new(node, &known)?;
        Some(Self {
            node,
            source: table.get(name)?,
            table,
        })
    }
}

impl<'a> Reader<'a> {
    pub fn new(panel: Option<&'a Panel>, path: &'a Path, clock: ClockSettings) -> Self {
        let absolute = std::path::absolute(path).unwrap_or(path.to_owned());
        Self {
            panel,
            path,
            folder: absolute.with_file_name(""),
            clock,
            sensors: Vec::new(),
            queries: Vec::new(),
            thresholds: Vec::new(),
            uses_player: false,
            values: Vec::new(),
            bad_values: Vec::new(),
            named_screens: Vec::new(),
        }
    }

    /// The value that `node` names, which must be of one of these kinds.
    pub fn value(&self, node: Node, nouns: &[&str]) -> Option<ValueId> {
        let name = node.string()?;
        if self.bad_values.iter().any(|bad| bad == name) {
            return None;
        }
        let Some(index) = self.values.iter().position(|value| value.name == name) else {
            let known = self.values.iter().map(|value| value.name.as_str());
            return node.fail(format!(
                "[value] has no {}; {}",
                quoted(name),
                suggestion(name, known)
            ));
        };
        let noun = self.values[index].setting.noun();
        if !nouns.contains(&noun) {
            return node.fail(format!(
                "{} is a {noun}; name a {} here",
                quoted(name),
                nouns.join(" or a ")
            ));
        }
        Some(ValueId(index))
    }

    /// The same for `{ value = "NAME" }`.
    pub fn value_in_table(&self, node: Node, nouns: &[&str]) -> Option<ValueId> {
        let table = Table::new(node, &["value"])?;
        self.value(table.require("value", "write { value = \"NAME\" }")?, nouns)
    }

    /// As in `screens.toml:4: main`.
    pub fn place(&self, node: Node) -> String {
        format!("{}:{}: {}", self.path.display(), node.line(), node.key)
    }

    /// Also notes that the file needs a player.
    pub fn template(&mut self, node: Node) -> Option<Template> {
        self.uses_player = true;
        node.check(Template::parse(node.string()?))
    }

    /// Adds one use of a source to the program.
    pub fn query(&mut self, source: &SourceTable, form: Form) -> Option<QueryId> {
        let feed = match source.source.key {
            "player" => Feed::Player(self.template(source.source)?),
            _ => Feed::Sensor(self.sensor(source)?),
        };
        let words = format!("{form:?}{}", source.node.canonical(&IDLE_KEYS));
        self.queries.push(Query::from_toml(
            &source.table,
            self.place(source.node),
            Signature::of(&words),
            feed,
            form,
        ));
        Some(QueryId(self.queries.len() - 1))
    }

    /// One that is written twice is read once.
    fn sensor(&mut self, source: &SourceTable) -> Option<SensorId> {
        let sensor = Sensor::from_toml(source.source, &source.table, &self.folder)?;
        if let Some(twin) = self.sensors.iter().position(|other| *other == sensor) {
            return Some(SensorId(twin));
        }
        if self.sensors.len() >= MAX_SENSORS {
            return source.source.fail(format!(
                "a file may have {MAX_SENSORS} files and commands; remove some"
            ));
        }
        self.sensors.push(sensor);
        Some(SensorId(self.sensors.len() - 1))
    }
}
