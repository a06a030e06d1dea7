//! Reads what an element shows.

use super::conditions::{HYSTERESIS_KEY, TEST_KEYS, read_condition, read_test};
use super::reader::{Reader, SourceTable, has_any};
use crate::panel::{Element, Kind, Value, read_value};
use crate::screens::plan::{Condition, Format, Item, Showing};
use crate::screens::sources::clock::{self, ClockFace};
use crate::screens::sources::query::{Form, number_at};
use crate::words::{Node, Table};

const CHOICE_KEYS: [&str; 2] = ["then", "else"];
const FORMAT_KEYS: [&str; 3] = ["decimals", "unit", "format"];
const LEVEL_KEYS: [&str; 2] = ["min", "max"];
/// With any of these, a field's reading must be a number.
const NUMBER_KEYS: [&str; 5] = ["scale", "offset", "decimals", "unit", "valid"];

/// The entries of the table's `show`.
pub fn read_items(table: &Table, reader: &mut Reader) -> Vec<Item> {
    let read_item = |node: Node| {
        let panel = reader.panel;
        let element = node.check(panel.find(node.key))?;
        Some(Item {
            place: reader.place(node),
            element,
            content: read_showing(node, &panel[element], reader)?,
        })
    };
    table.entries_of("show").filter_map(read_item).collect()
}

fn read_showing(node: Node, element: &Element, reader: &mut Reader) -> Option<Showing> {
    if !node.is_table() {
        return read_plain(node, element).map(Showing::Plain);
    }
    if has_any(node, &["clock"]) {
        let table = Table::new(node, &[&["clock"][..], &clock::KEYS].concat())?;
        return ClockFace::from_toml(table.get("clock")?, &table, element, &reader.clock)
            .map(Showing::Clock);
    }
    if has_any(node, &["while"]) {
        let table = Table::new(node, &[&["while"][..], &CHOICE_KEYS].concat())?;
        return read_choice(
            read_condition(table.get("while")?, reader)?,
            &table,
            element,
        );
    }
    if has_any(node, &TEST_KEYS) {
        let source = SourceTable::new(node, &[&TEST_KEYS, &HYSTERESIS_KEY, &CHOICE_KEYS])?;
        return read_choice(read_test(&source, reader)?, &source.table, element);
    }
    match element.kind {
        Kind::Field(_) => read_reading(
            &SourceTable::new(node, &[&TEST_KEYS, &FORMAT_KEYS])?,
            reader,
        ),
        Kind::Bar(_) | Kind::Light(_) => {
            read_level(&SourceTable::new(node, &[&TEST_KEYS, &LEVEL_KEYS])?, reader)
        }
        Kind::Icon(_) => {
            SourceTable::new(node, &[&TEST_KEYS])?;
            node.fail("an icon needs a condition; add above, below or fails, or use while")
        }
    }
}

fn read_plain(node: Node, element: &Element) -> Option<Value> {
    let content = node.check(element.content(read_value(node, element)?))?;
    Some(content.value)
}

fn read_format(table: &Table) -> Option<Format> {
    let mut format = Format {
        decimals: table
            .get("decimals")
            .and_then(|node| node.integer(0..=15))
            .map(|decimals| decimals as u8),
        after: table
            .get("unit")
            .and_then(Node::string)
            .unwrap_or_default()
            .to_owned(),
        ..Format::default()
    };
    if let Some(node) = table.get("format") {
        let [before, after] = node.string()?.split("{}").collect::<Vec<_>>()[..] else {
            return node.fail("write {} once, where the reading goes, as in \"DISK {}\"");
        };
        format.before += before;
        format.after += after;
    }
    Some(format)
}

fn read_reading(source: &SourceTable, reader: &mut Reader) -> Option<Showing> {
    if source.source.key == "player" && source.node.entries()?.len() == 1 {
        return reader.template(source.source).map(Showing::Track);
    }
    let form = if has_any(source.node, &NUMBER_KEYS) {
        Form::Number
    } else if has_any(source.node, &["word"]) {
        Form::Word
    } else {
        Form::Text
    };
    Some(Showing::Reading {
        format: read_format(&source.table)?,
        query: reader.query(source, form)?,
    })
}

fn read_level(source: &SourceTable, reader: &mut Reader) -> Option<Showing> {
    // A player's progress and volume are per cent.
    let usual_max = if source.source.key == "player" {
        100.0
    } else {
        1.0
    };
    let min = number_at(&source.table, "min").unwrap_or(0.0);
    let max = number_at(&source.table, "max").unwrap_or(usual_max);
    if min == max {
        return source
            .node
            .fail("min and max are equal; give the values for empty and for full");
    }
    Some(Showing::Level {
        query: reader.query(source, Form::Number)?,
        min,
        max,
    })
}

fn read_choice(condition: Condition, table: &Table, element: &Element) -> Option<Showing> {
    let then = match (table.get("then"), &element.kind) {
        (Some(node), _) => read_plain(node, element)?,
        (None, Kind::Field(_)) => {
            return table.node()?.fail("then is missing; add the text to show");
        }
        (None, Kind::Icon(_)) => Value::On(true),
        (None, _) => Value::Level(1.0),
    };
    let otherwise = match table.get("else") {
        Some(node) => read_plain(node, element)?,
        None => element.dark(),
    };
    Some(Showing::Either {
        condition,
        then,
        otherwise,
    })
}
