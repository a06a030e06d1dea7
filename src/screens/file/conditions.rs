//! Reads what follows `while`, and a source with `above`, `below` or `fails`.

use super::reader::{Reader, SourceTable, has_any};
use crate::screens::plan::{Condition, Threshold, ThresholdId};
use crate::screens::players::Playback;
use crate::screens::sources::clock::Hours;
use crate::screens::sources::query::{Form, number_at};
use crate::words::{Keyword, Node};

/// The keys that make a condition of a source.
pub const TEST_KEYS: [&str; 3] = ["above", "below", "fails"];
pub const HYSTERESIS_KEY: [&str; 1] = ["hysteresis"];
const ADVICE: &str = "write \"playing\", \"paused\", \"stopped\", hours such as \"22:00-07:00\", \
                      or a source with above, below or fails";

pub fn read_condition(node: Node, reader: &mut Reader) -> Option<Condition> {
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
    Hours::parse(text)
        .map(Condition::Hours)
        .or_else(|| node.fail(ADVICE))
}

pub fn read_test(source: &SourceTable, reader: &mut Reader) -> Option<Condition> {
    let threshold = match source.table.get("fails") {
        Some(fails) => read_failure(fails, source, reader)?,
        None => read_limits(source, reader)?,
    };
    reader.thresholds.push(threshold);
    Some(Condition::Threshold(ThresholdId(
        reader.thresholds.len() - 1,
    )))
}

fn read_failure(fails: Node, source: &SourceTable, reader: &mut Reader) -> Option<Threshold> {
    let reads_text = [
        "above",
        "below",
        "hysteresis",
        "line",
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
        query: reader.query(source, Form::Failure)?,
        above: is_wanted.then_some(0.0),
        below: (!is_wanted).then_some(1.0),
        hysteresis: 0.0,
    })
}

fn read_limits(source: &SourceTable, reader: &mut Reader) -> Option<Threshold> {
    let above = number_at(&source.table, "above");
    let below = number_at(&source.table, "below");
    if let (Some(above), Some(below)) = (above, below)
        && above >= below
    {
        return source
            .source
            .fail("no number is both above and below those; swap them");
    }
    let hysteresis = source
        .table
        .get("hysteresis")
        .and_then(|node| node.number(0.0..=1e15));
    Some(Threshold {
        query: reader.query(source, Form::Number)?,
        above,
        below,
        hysteresis: hysteresis.unwrap_or(0.0),
    })
}
