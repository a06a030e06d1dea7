//! Reads what follows `while`, and a source with `above`, `below`, `is` or `fails`.

use super::reader::{Reader, SourceTable, has_any};
use crate::screens::players::Playback;
use crate::screens::program::{Condition, Operand, TextSource, Threshold, ThresholdId};
use crate::screens::sources::clock::{ClockFace, Hours, Weekdays};
use crate::screens::sources::query::{ANY_NUMBER, Form};
use crate::util::time::Moment;
use crate::util::{Keyword, Node, Table};

/// The keys that make a condition of a source.
pub const TEST_KEYS: [&str; 3] = ["above", "below", "fails"];
pub const HYSTERESIS_KEY: [&str; 1] = ["hysteresis"];
const ADVICE: &str = "write \"playing\", \"paused\", \"stopped\", hours such as \"22:00-07:00\", \
                      days such as \"mon-fri\", { value = … }, { not = … }, or a source with above, below, is or fails";
pub const ON_OR_OFF: [&str; 2] = ["switch", "timer"];

/// One condition, or a list of which all must hold.
pub fn read_condition(node: Node, reader: &mut Reader) -> Option<Condition> {
    let all: Vec<Option<Condition>> = node
        .one_or_more()
        .map(|node| read_one(node, reader))
        .collect();
    let mut all: Vec<Condition> = all.into_iter().collect::<Option<_>>()?;
    if all.len() == 1 {
        all.pop()
    } else {
        Some(Condition::All(all))
    }
}

fn read_one(node: Node, reader: &mut Reader) -> Option<Condition> {
    if has_any(node, &["not"]) {
        let opposite = read_condition(Table::new(node, &["not"])?.get("not")?, reader)?;
        return Some(Condition::Not(Box::new(opposite)));
    }
    if has_any(node, &["is"]) {
        return read_is(node, &[], reader).map(|(condition, _)| condition);
    }
    if has_any(node, &["value"]) {
        return read_value_test(&Table::new(node, &["value", "above", "below"])?, reader);
    }
    if has_any(node, &TEST_KEYS) && !has_any(node, &["clock", "while"]) {
        return read_test(
            &SourceTable::new(node, &[&TEST_KEYS, &HYSTERESIS_KEY])?,
            reader,
        );
    }
    let text = node.as_str().unwrap_or_default();
    if let Ok(playback) = Playback::from_word(text) {
        reader.uses_player = true;
        return Some(Condition::Player(playback));
    }
    let hours = Hours::parse(text).map(Condition::Hours);
    hours
        .or(Weekdays::parse(text).map(Condition::Weekdays))
        .or_else(|| node.fail(ADVICE))
}

/// Any source with `is`. Gives its table too, which may have the keys in `more`.
pub fn read_is<'n>(
    node: Node<'n>,
    more: &[&str],
    reader: &mut Reader,
) -> Option<(Condition, Table<'n>)> {
    let is = node
        .entries()?
        .into_iter()
        .find(|entry| entry.key == "is")?;
    let wanted = is.as_plain_text()?;
    if has_any(node, &["value"]) {
        let table = Table::new(node, &[&["value", "is"], more].concat())?;
        let value = reader.value(
            table.get("value")?,
            &["number", "time", "switch", "choice", "timer"],
        )?;
        if reader.values[value.0].setting.timer().is_some() {
            return Some((Condition::Timer(value, is.keyword()?), table));
        }
        let now = Moment::default();
        let setting = is.check(reader.values[value.0].setting.with_text(&wanted, now))?;
        return Some((
            Condition::Is(TextSource::Value(value), setting.text(now)),
            table,
        ));
    }
    if has_any(node, &["clock"]) {
        let table = Table::new(node, &[&["clock", "is"], more].concat())?;
        let face = ClockFace::from_format(table.get("clock")?, &reader.clock)?;
        if face.shows_seconds {
            return is.fail("this is compared once a minute; remove the seconds from the clock");
        }
        return Some((Condition::Is(TextSource::Clock(face), wanted), table));
    }
    if has_any(node, &["scale", "offset", "valid"]) {
        return is.fail("this compares text; for a number, use above and below");
    }
    let source = SourceTable::new(node, &[&["is"], more])?;
    let query = reader.query(&source, Form::Text)?;
    Some((
        Condition::Is(TextSource::Query(query), wanted),
        source.table,
    ))
}

/// A switch or a timer by itself, or a number with `above` or `below`.
pub fn read_value_test(table: &Table, reader: &mut Reader) -> Option<Condition> {
    let name = table.get("value")?;
    if table.get("above").is_none() && table.get("below").is_none() {
        return reader.value(name, &ON_OR_OFF).map(Condition::Value);
    }
    let threshold = read_limits(
        Operand::Value(reader.value(name, &["number"])?),
        table,
        reader,
    )?;
    Some(add_threshold(threshold, reader))
}

fn add_threshold(threshold: Threshold, reader: &mut Reader) -> Condition {
    reader.thresholds.push(threshold);
    Condition::Threshold(ThresholdId(reader.thresholds.len() - 1))
}

/// Makes a condition of a source with `above`, `below` or `fails`.
pub fn read_test(source: &SourceTable, reader: &mut Reader) -> Option<Condition> {
    let threshold = match source.table.get("fails") {
        Some(fails) => read_failure(fails, source, reader)?,
        None => read_limits(
            Operand::Query(reader.query(source, Form::Number)?),
            &source.table,
            reader,
        )?,
    };
    Some(add_threshold(threshold, reader))
}

fn read_failure(fails: Node, source: &SourceTable, reader: &mut Reader) -> Option<Threshold> {
    let reads_text = [
        "above",
        "below",
        "hysteresis",
        "line",
        "json",
        "after",
        "word",
        "scale",
        "offset",
        "valid",
        "keep-ms",
        "player",
    ];
    if has_any(source.node, &reads_text) {
        return fails.fail(
            "this only asks whether a file or a command fails; remove the keys that read its text",
        );
    }
    let is_wanted = fails.boolean()?;
    Some(Threshold {
        number: Operand::Query(reader.query(source, Form::Failure)?),
        above: is_wanted.then_some(Operand::Fixed(0.0)),
        below: (!is_wanted).then_some(Operand::Fixed(1.0)),
        hysteresis: 0.0,
    })
}

fn read_limit(node: Node, reader: &Reader) -> Option<Operand> {
    if node.is_table() {
        return reader.value_in_table(node, &["number"]).map(Operand::Value);
    }
    node.number(ANY_NUMBER).map(Operand::Fixed)
}

fn read_limits(number: Operand, table: &Table, reader: &Reader) -> Option<Threshold> {
    let above = table.get("above").and_then(|node| read_limit(node, reader));
    let below = table.get("below").and_then(|node| read_limit(node, reader));
    if let (Some(Operand::Fixed(above)), Some(Operand::Fixed(below))) = (above, below)
        && above >= below
    {
        return table
            .node()?
            .fail("no number is both above and below those; swap them");
    }
    let hysteresis = table
        .get("hysteresis")
        .and_then(|node| node.number(0.0..=1e15));
    Some(Threshold {
        number,
        above,
        below,
        hysteresis: hysteresis.unwrap_or(0.0),
    })
}
