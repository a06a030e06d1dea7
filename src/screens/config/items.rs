//! Reads what an element shows.

use super::conditions::{
    HYSTERESIS_KEY, ON_OR_OFF, TEST_KEYS, read_condition, read_is, read_test, read_value_test,
};
use super::reader::{Reader, SourceTable, has_any};
use super::shown_values::unshowable;
use crate::model::panel::{Element, Kind, Value, read_value};
use crate::screens::layout::{Expression, Format, Item};
use crate::screens::program::{Condition, Operand};
use crate::screens::sources::clock::{self, ClockFace};
use crate::screens::sources::query::{Feed, Form, number_at};
use crate::screens::values::{Setting, ValueId};
use crate::util::{Node, Table, quoted};

const BLINK_KEY: [&str; 1] = ["blink"];
const CHOICE_KEYS: [&str; 3] = ["then", "else", "blink"];
const FORMAT_KEYS: [&str; 3] = ["decimals", "unit", "format"];
const LEVEL_KEYS: [&str; 2] = ["min", "max"];
/// With any of these, a field's reading must be a number.
const NUMBER_KEYS: [&str; 5] = ["scale", "offset", "decimals", "unit", "valid"];

/// The entries of the table's `show`.
pub fn read_items(table: &Table, reader: &mut Reader) -> Vec<Item> {
    table
        .entries_of("show")
        .filter_map(|node| read_item(node, reader))
        .collect()
}

fn read_item(node: Node, reader: &mut Reader) -> Option<Item> {
    let Some(panel) = reader.panel else {
        return read_sources(node, reader).and(None);
    };
    let element = node.check(panel.find(node.key))?;
    let item = Item {
        place: reader.place(node),
        element,
        content: read_expression(node, &panel[element], reader)?,
        blinks: read_blink(node, &panel[element]).unwrap_or(false),
    };
    let start = panel.start.iter().find(|(id, _)| *id == element);
    if item.is_switched_by_a_reading(panel)
        && start.is_some_and(|(_, content)| content.value != panel[element].dark())
    {
        node.warn("with no reading this light falls back to its level in the panel's [start], which is on; remove that");
    }
    Some(item)
}

/// With no panel, an item's sources are followed all the same, so that they are known once there is one.
fn read_sources(node: Node, reader: &mut Reader) -> Option<()> {
    if has_condition(node) {
        read_item_condition(node, reader)?;
    } else if has_any(node, &["file", "command", "player"]) {
        let keys = [&FORMAT_KEYS[..], &LEVEL_KEYS, &BLINK_KEY];
        read_reading(&SourceTable::new(node, &keys)?, reader)?;
    }
    Some(())
}

/// Whether the item shows `then` or `else`, by anything but a value's own state.
fn has_condition(node: Node) -> bool {
    let tests = has_any(node, &["while"]) || has_any(node, &TEST_KEYS);
    has_any(node, &["is"]) || (tests && !has_any(node, &["clock", "value"]))
}

/// Gives the item's table too.
fn read_item_condition<'n>(node: Node<'n>, reader: &mut Reader) -> Option<(Condition, Table<'n>)> {
    if has_any(node, &["is"]) {
        return read_is(node, &CHOICE_KEYS, reader);
    }
    if has_any(node, &["while"]) {
        let table = Table::new(node, &[&["while"][..], &CHOICE_KEYS].concat())?;
        return Some((read_condition(table.get("while")?, reader)?, table));
    }
    let source = SourceTable::new(node, &[&TEST_KEYS, &HYSTERESIS_KEY, &CHOICE_KEYS])?;
    Some((read_test(&source, reader)?, source.table))
}

fn read_blink(node: Node, element: &Element) -> Option<bool> {
    let entries = has_any(node, &["blink"]).then(|| node.entries())??;
    let blink = entries.into_iter().find(|entry| entry.key == "blink")?;
    let blinks = blink.boolean()?;
    if blinks {
        blink.check(element.check_can_blink())?;
    }
    Some(blinks)
}

fn read_expression(node: Node, element: &Element, reader: &mut Reader) -> Option<Expression> {
    if !node.is_table() {
        return read_plain(node, element).map(Expression::Plain);
    }
    if let [only] = node.entries()?[..]
        && only.key == "blink"
    {
        return lit(
            node,
            element,
            "there is nothing to blink; name a source, such as value or clock",
        );
    }
    if has_condition(node) {
        let (condition, table) = read_item_condition(node, reader)?;
        return read_choice(condition, &table, element, reader);
    }
    if has_any(node, &["clock"]) {
        let table = Table::new(node, &[&["clock", "blink"][..], &clock::KEYS].concat())?;
        return ClockFace::from_toml(table.get("clock")?, &table, element, &reader.clock)
            .map(Expression::Clock);
    }
    if has_any(node, &["value"]) {
        return read_shown_value(node, element, reader);
    }
    match element.kind {
        Kind::Field(_) => read_reading(
            &SourceTable::new(node, &[&TEST_KEYS, &FORMAT_KEYS, &BLINK_KEY])?,
            reader,
        ),
        Kind::Bar(_) | Kind::Light(_) => read_level(
            &SourceTable::new(node, &[&TEST_KEYS, &LEVEL_KEYS, &BLINK_KEY])?,
            reader,
        ),
        Kind::Icon(_) => {
            SourceTable::new(node, &[&TEST_KEYS, &BLINK_KEY])?;
            node.fail("an icon needs a condition; add above, below, is or fails, or use while")
        }
    }
}

fn read_shown_value(node: Node, element: &Element, reader: &mut Reader) -> Option<Expression> {
    let with = |keys: &[&str]| Table::new(node, &[&["value", "blink"], keys].concat());
    if has_any(node, &["above", "below", "then", "else"]) || matches!(element.kind, Kind::Icon(_)) {
        let table = with(&["above", "below", "then", "else"])?;
        return read_choice(read_value_test(&table, reader)?, &table, element, reader);
    }
    let Kind::Field(field) = &element.kind else {
        let table = with(&LEVEL_KEYS)?;
        let value = reader.value(table.get("value")?, &[&["number"][..], &ON_OR_OFF].concat())?;
        return read_value_level(value, &table, element, reader);
    };
    let table = with(&["unit", "format", "time-format"])?;
    let value = reader.value(
        table.get("value")?,
        &["number", "time", "switch", "choice", "timer"],
    )?;
    let mut format = read_format(&table)?;
    if let Some(node) = table.get("time-format") {
        reader.value(table.get("value")?, &["time"])?;
        format.time_format = Some(clock::read_time_format(node)?);
    }
    if let Some(text) = unshowable(&reader.values[value.0].setting, &format, element, field) {
        return node.fail(format!(
            "the field cannot show {}; take another field, or narrow the value",
            quoted(&text)
        ));
    }
    Some(Expression::Setting { value, format })
}

/// A number up to 1 is a level as it is. A larger one is full at its `max`.
fn read_value_level(
    value: ValueId,
    table: &Table,
    element: &Element,
    reader: &mut Reader,
) -> Option<Expression> {
    let Setting::Number(dial) = reader.values[value.0].setting else {
        return read_choice(Condition::Value(value), table, element, reader);
    };
    read_range(
        Operand::Value(value),
        table,
        dial.at(dial.last_position).number().max(1.0),
    )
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

fn read_reading(source: &SourceTable, reader: &mut Reader) -> Option<Expression> {
    let is_bare = source
        .node
        .entries()?
        .iter()
        .all(|entry| ["player", "blink"].contains(&entry.key));
    if is_bare {
        return reader.template(source.source).map(Expression::Track);
    }
    let form = if has_any(source.node, &NUMBER_KEYS) {
        Form::Number
    } else if has_any(source.node, &["word", "json"]) {
        Form::Word
    } else {
        Form::Text
    };
    let mut format = read_format(&source.table)?;
    let query = reader.query(source, form)?;
    format.has_times =
        matches!(&reader.queries[query.0].feed, Feed::Player(template) if template.has_times());
    Some(Expression::Reading { query, format })
}

fn read_level(source: &SourceTable, reader: &mut Reader) -> Option<Expression> {
    // A player's progress and volume are per cent.
    let usual_max = if source.source.key == "player" {
        100.0
    } else {
        1.0
    };
    read_range(
        Operand::Query(reader.query(source, Form::Number)?),
        &source.table,
        usual_max,
    )
}

fn read_range(number: Operand, table: &Table, usual_max: f64) -> Option<Expression> {
    let min = number_at(table, "min").unwrap_or(0.0);
    let max = number_at(table, "max").unwrap_or(usual_max);
    if min == max {
        return table
            .node()?
            .fail("min and max are equal; give the values for empty and for full");
    }
    Some(Expression::Level { number, min, max })
}

/// Fully on. A field cannot be, and is told so.
fn lit(node: Node, element: &Element, for_a_field: &str) -> Option<Expression> {
    match element.kind {
        Kind::Field(_) => node.fail(for_a_field),
        Kind::Icon(_) => Some(Expression::Plain(Value::On(true))),
        _ => Some(Expression::Plain(Value::Level(1.0))),
    }
}

/// What follows `then` or `else`.
fn read_branch(node: Node, element: &Element, reader: &mut Reader) -> Option<Expression> {
    if has_any(node, &["blink"]) {
        return node.fail("only a whole item can blink; remove blink here");
    }
    if has_any(node, &["value"]) {
        return read_shown_value(node, element, reader);
    }
    read_plain(node, element).map(Expression::Plain)
}

fn read_choice(
    condition: Condition,
    table: &Table,
    element: &Element,
    reader: &mut Reader,
) -> Option<Expression> {
    let then = match table.get("then") {
        Some(node) => read_branch(node, element, reader)?,
        None => lit(
            table.node()?,
            element,
            "then is missing; add the text to show",
        )?,
    };
    let otherwise = match table.get("else") {
        Some(node) => read_branch(node, element, reader)?,
        None => Expression::Plain(element.dark()),
    };
    Some(Expression::Either {
        condition,
        then: Box::new(then),
        otherwise: Box::new(otherwise),
    })
}
