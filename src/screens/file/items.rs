//! Reads what an element shows, and the conditions.

use std::path::Path;

use crate::panel::{Element, Kind, Panel, Value, read_value};
use crate::screens::plan::{Command, Condition, Item, Origin, Quantity, Sensor, Showing, Source};
use crate::screens::players::template::Template;
use crate::screens::players::track::Playback;
use crate::screens::sources::clock::{ClockFormat, Hours};
use crate::text::Strokes;
use crate::words::{Keyword, Node, Table};

pub const TIMEOUT_MILLIS: u32 = 5000;
const MAX_SENSORS: usize = 64;
const ANY_NUMBER: std::ops::RangeInclusive<f64> = -1e15..=1e15;
const QUANTITY_KEYS: [&str; 3] = ["word", "scale", "offset"];
const LIMIT_KEYS: [&str; 2] = ["above", "below"];
const CHOICE_KEYS: [&str; 2] = ["then", "else"];
/// Each source, and the keys that go with it.
const SOURCES: [(&str, &[&str]); 5] = [
    ("clock", &["blink-colon"]),
    ("while", &CHOICE_KEYS),
    ("file", &["every-ms", "timeout-ms", "max-age-ms"]),
    ("command", &["every-ms", "timeout-ms"]),
    ("player", &[]),
];

/// What has been gathered from a file so far.
pub struct Reading<'a> {
    pub panel: &'a Panel,
    folder: &'a Path,
    pub sensors: Vec<Sensor>,
    pub uses_player: bool,
}

fn has(node: Node, keys: &[&str]) -> bool {
    node.entries()
        .unwrap_or_default()
        .iter()
        .any(|entry| keys.contains(&entry.key))
}

/// The source's key, and the table with only what goes with it and `more`.
fn source_table<'n>(node: Node<'n>, more: &[&[&str]]) -> Option<(Node<'n>, Table<'n>)> {
    let Some((name, own)) = SOURCES.into_iter().find(|(name, _)| has(node, &[name])) else {
        return node.fail("name a source: clock, file, command, player or while");
    };
    let reads_text = !["clock", "while"].contains(&name);
    let known: Vec<&str> = [name]
        .into_iter()
        .chain(own.iter().copied())
        .chain(more.concat().into_iter().filter(|_| reads_text))
        .collect();
    let table = Table::new(node, &known)?;
    Some((table.get(name)?, table))
}

fn number(table: &Table, key: &str) -> Option<f64> {
    table.get(key)?.number(ANY_NUMBER)
}

fn checked(node: Node, element: &Element) -> Option<Value> {
    Some(
        node.check(element.content(read_value(node, element)?))?
            .value,
    )
}

impl<'a> Reading<'a> {
    pub fn new(panel: &'a Panel, folder: &'a Path) -> Self {
        Self {
            panel,
            folder,
            sensors: Vec::new(),
            uses_player: false,
        }
    }

    pub fn items(&mut self, table: &Table) -> Vec<Item> {
        let item = |node: Node| {
            let element = node.check(self.panel.find(node.key))?;
            Some(Item {
                element,
                content: self.showing(node, &self.panel[element])?,
            })
        };
        table.entries_of("show").filter_map(item).collect()
    }

    fn showing(&mut self, node: Node, element: &Element) -> Option<Showing> {
        if !node.is_table() {
            return checked(node, element).map(Showing::Plain);
        }
        let is_choice = has(node, &LIMIT_KEYS);
        let more: &[&[&str]] = match element.kind {
            _ if is_choice => &[&QUANTITY_KEYS, &LIMIT_KEYS, &CHOICE_KEYS],
            Kind::Field(_) => &[&QUANTITY_KEYS, &LIMIT_KEYS, &["decimals", "unit"]],
            _ => &[&QUANTITY_KEYS, &LIMIT_KEYS, &["min", "max"]],
        };
        let (source, table) = source_table(node, more)?;
        match (source.key, &element.kind) {
            ("clock", _) => read_clock(source, &table, element),
            ("while", _) => read_choice(self.condition(source)?, &table, element),
            _ if is_choice => read_choice(self.between(source, &table)?, &table, element),
            (_, Kind::Icon(_)) => {
                node.fail("an icon needs a condition; add above or below, or use while")
            }
            (_, Kind::Field(_)) if !has(node, &["word", "scale", "offset", "decimals", "unit"]) => {
                Some(Showing::Text(self.source(source, &table)?))
            }
            (_, Kind::Field(_)) => Some(Showing::Number {
                decimals: table
                    .get("decimals")
                    .and_then(|node| node.integer(0..=15))
                    .map(|decimals| decimals as u8),
                unit: table
                    .get("unit")
                    .and_then(Node::string)
                    .unwrap_or_default()
                    .to_owned(),
                quantity: self.quantity(source, &table)?,
            }),
            _ => {
                let min = number(&table, "min").unwrap_or(0.0);
                let max = number(&table, "max").unwrap_or(if source.key == "player" {
                    100.0
                } else {
                    1.0
                });
                if min == max {
                    return node
                        .fail("min and max are equal; give the values for empty and for full");
                }
                Some(Showing::Level {
                    quantity: self.quantity(source, &table)?,
                    min,
                    max,
                })
            }
        }
    }

    pub fn condition(&mut self, node: Node) -> Option<Condition> {
        const ADVICE: &str = "write \"playing\", \"paused\", \"stopped\", hours such as \"22:00-07:00\", \
                              or a source with above or below";
        if node.is_table() && has(node, &LIMIT_KEYS) && !has(node, &["clock", "while"]) {
            let (source, table) = source_table(node, &[&QUANTITY_KEYS, &LIMIT_KEYS])?;
            return self.between(source, &table);
        }
        let text = node.as_str().unwrap_or_default();
        let playback = Playback::from_word(text).ok();
        self.uses_player |= playback.is_some();
        playback
            .map(Condition::Player)
            .or(Hours::parse(text).map(Condition::Hours))
            .or_else(|| node.fail(ADVICE))
    }

    fn between(&mut self, source: Node, table: &Table) -> Option<Condition> {
        let (above, below) = (number(table, "above"), number(table, "below"));
        if above
            .zip(below)
            .is_some_and(|(above, below)| above >= below)
        {
            return source.fail("no number is both above and below those; swap them");
        }
        Some(Condition::Between {
            quantity: self.quantity(source, table)?,
            above,
            below,
        })
    }

    fn quantity(&mut self, source: Node, table: &Table) -> Option<Quantity> {
        Some(Quantity {
            word: table
                .get("word")
                .and_then(|node| node.integer(1..=100))
                .unwrap_or(1) as usize
                - 1,
            scale: number(table, "scale").unwrap_or(1.0),
            offset: number(table, "offset").unwrap_or(0.0),
            source: self.source(source, table)?,
        })
    }

    fn source(&mut self, node: Node, table: &Table) -> Option<Source> {
        let (origin, every) = match node.key {
            "player" => {
                self.uses_player = true;
                return node
                    .check(Template::parse(node.string()?))
                    .map(Source::Player);
            }
            "file" => (
                Origin::File {
                    path: self.folder.join(node.string()?),
                    max_age: table.optional_period("max-age-ms", 0),
                },
                2000,
            ),
            _ => (Origin::Command(self.command(node)?), 10_000),
        };
        let sensor = Sensor {
            origin,
            period: table.period("every-ms", every),
            limit: table.period("timeout-ms", TIMEOUT_MILLIS),
        };
        if let Some(twin) = self.sensors.iter().position(|other| *other == sensor) {
            return Some(Source::Sensor(twin));
        }
        if self.sensors.len() >= MAX_SENSORS {
            return node.fail(format!(
                "a file may have {MAX_SENSORS} files and commands; remove some"
            ));
        }
        self.sensors.push(sensor);
        Some(Source::Sensor(self.sensors.len() - 1))
    }

    pub fn command(&self, node: Node) -> Option<Command> {
        const ADVICE: &str =
            "write a list, as in [\"hostname\", \"-I\"]; no shell is used, unless you name one";
        if node.as_str().is_some() {
            return node.fail(ADVICE);
        }
        let words: Vec<&str> = node
            .items()?
            .into_iter()
            .map(Node::string)
            .collect::<Option<_>>()?;
        let Some((&program, arguments)) = words
            .split_first()
            .filter(|(program, _)| !program.is_empty())
        else {
            return node.fail(ADVICE);
        };
        Some(Command {
            program: if program.contains('/') {
                self.folder.join(program)
            } else {
                program.into()
            },
            arguments: arguments.iter().map(|&word| word.to_owned()).collect(),
            folder: self.folder.to_owned(),
        })
    }
}

fn read_clock(node: Node, table: &Table, element: &Element) -> Option<Showing> {
    let Kind::Field(field) = &element.kind else {
        return node.fail(
            "only a field can show a clock; for the hours of a day, write while = \"22:00-07:00\"",
        );
    };
    let format = node.check(ClockFormat::new(node.string()?))?;
    for example in format.examples() {
        node.check(element.content(Value::Text(example)))?;
    }
    let blinks_colon = table.flag("blink-colon").unwrap_or(false);
    if blinks_colon
        && !field
            .line
            .cells
            .iter()
            .any(|cell| cell.strokes().contains(Strokes::COLON))
    {
        return table.get("blink-colon")?.fail(format!(
            "no cell of {} has a colon; remove this",
            element.name
        ));
    }
    Some(Showing::Clock {
        format,
        blinks_colon,
    })
}

fn read_choice(condition: Condition, table: &Table, element: &Element) -> Option<Showing> {
    let then = match (table.get("then"), &element.kind) {
        (Some(node), _) => checked(node, element)?,
        (None, Kind::Field(_)) => {
            return table.node()?.fail("then is missing; add the text to show");
        }
        (None, Kind::Icon(_)) => Value::On(true),
        (None, _) => Value::Level(1.0),
    };
    let otherwise = table
        .get("else")
        .map_or(Some(element.dark()), |node| checked(node, element))?;
    Some(Showing::Either {
        condition,
        then,
        otherwise,
    })
}
