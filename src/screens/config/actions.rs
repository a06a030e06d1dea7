//! Reads an action, and `[[when]]`, which does actions at a time.

use super::conditions::{ON_OR_OFF, read_condition};
use super::reader::Reader;
use crate::screens::program::{
    Action, ActionKind, Destination, Job, OpenSource, Rule, Trigger, ValueChange,
};
use crate::screens::signature::Signature;
use crate::screens::sources::clock::parse_time_of_day;
use crate::screens::sources::command::Command;
use crate::util::time::Moment;
use crate::util::{Keyword, Node, Table, list, quoted, suggestion};

const ACTIONS: [&str; 12] = [
    "volume", "set", "pause", "player", "screen", "run", "open", "up", "down", "toggle", "start",
    "cancel",
];
/// What `screen` takes besides a name.
pub const WAYS: [(&str, Destination); 3] = [
    ("next", Destination::Step(1)),
    ("previous", Destination::Step(-1)),
    ("home", Destination::Home),
];
/// A condition with other values for these is still the same.
const TIMING_KEYS: [&str; 4] = ["every-ms", "timeout-ms", "keep-ms", "max-age-ms"];
const TIMEOUT_MILLIS: u32 = 30_000;
const LATE_MILLIS: u32 = 300_000;

/// An action's table may also have the keys in `more`.
pub fn action_table<'n>(node: Node<'n>, more: &[&str]) -> Option<Table<'n>> {
    Table::new(node, &[&ACTIONS[..], &["timeout-ms", "to"], more].concat())
}

pub fn read_action(table: &Table, reader: &mut Reader) -> Option<Action> {
    let given: Vec<Node> = ACTIONS.iter().filter_map(|key| table.get(key)).collect();
    let [node] = given[..] else {
        return table.node()?.fail(format!(
            "give one of {}; for several actions, write a list of tables",
            list(ACTIONS)
        ));
    };
    if let Some(to) = table.get("to")
        && node.key != "set"
    {
        to.report("only set takes this; remove it");
    }
    Some(Action {
        kind: read_kind(node, table, reader)?,
        place: reader.place(table.node()?),
    })
}

fn read_open_source(node: Node, reader: &Reader) -> Option<OpenSource> {
    if node.is_table() {
        return reader
            .value_in_table(node, &["choice"])
            .map(OpenSource::Choice);
    }
    Some(OpenSource::Fixed(node.string()?.to_owned()))
}

fn read_set(node: Node, table: &Table, reader: &Reader) -> Option<ActionKind> {
    let value = reader.value(node, &["number", "time", "switch", "choice", "timer"])?;
    let to = table.require("to", "add what to set it to, as in to = 16")?;
    let text = to.as_plain_text()?;
    to.check(
        reader.values[value.0]
            .setting
            .with_text(&text, Moment::default()),
    )?;
    Some(ActionKind::Set(value, text))
}

/// `node` is the entry that names the action.
fn read_kind(node: Node, table: &Table, reader: &mut Reader) -> Option<ActionKind> {
    reader.uses_player |= matches!(node.key, "player" | "open" | "volume");
    match node.key {
        "volume" => node.number(0.0..=1.0).map(ActionKind::Volume),
        "set" => read_set(node, table, reader),
        "player" => node.keyword().map(ActionKind::Player),
        "screen" => read_destination(node, reader).map(ActionKind::Screen),
        "open" => {
            let sources = node
                .one_or_more()
                .filter_map(|node| read_open_source(node, reader));
            Some(ActionKind::Open(sources.collect()))
        }
        "run" => Some(ActionKind::Run(Job {
            place: reader.place(table.node()?),
            is_for_each_click: false,
            command: Command::from_toml(node, &reader.folder)?,
            limit: table.period("timeout-ms", TIMEOUT_MILLIS),
        })),
        word => {
            let change = ValueChange::from_word(word).ok()?;
            let nouns: &[&str] = match change {
                ValueChange::Up | ValueChange::Down => &["number", "time", "choice", "timer"],
                ValueChange::Toggle => &ON_OR_OFF,
                ValueChange::Start | ValueChange::Cancel | ValueChange::Pause => &["timer"],
            };
            let value = reader.value(node, nouns)?;
            let timer = reader.values[value.0].setting.timer();
            if matches!(change, ValueChange::Up | ValueChange::Down)
                && timer.is_some_and(|timer| timer.step.is_none())
            {
                return node.fail("this timer has a fixed length; add step-ms to it");
            }
            Some(ActionKind::Change(value, change))
        }
    }
}

fn read_destination(node: Node, reader: &mut Reader) -> Option<Destination> {
    let name = node.string()?;
    if let Some(&(_, way)) = WAYS
        .iter()
        .find(|(word, _)| word.eq_ignore_ascii_case(name))
    {
        return Some(way);
    }
    if let Some(screen) = reader
        .named_screens
        .iter_mut()
        .find(|screen| screen.name == name)
    {
        screen.is_opened = true;
        return Some(Destination::Named(screen.index));
    }
    let names = reader
        .named_screens
        .iter()
        .map(|screen| screen.name.as_str());
    let known = names.chain(WAYS.map(|(word, _)| word));
    node.fail(format!(
        "no screen has the name {}; {}",
        quoted(name),
        suggestion(name, known)
    ))
}

fn read_trigger(node: Node, reader: &Reader) -> Option<Trigger> {
    if node.is_table() {
        return reader
            .value_in_table(node, &["time", "timer"])
            .map(Trigger::Value);
    }
    let time = node.as_str().and_then(parse_time_of_day);
    time.map(Trigger::Time)
        .or_else(|| node.fail("write a time such as \"07:00\", or { value = \"NAME\" }"))
}

pub fn read_rule(node: Node, reader: &mut Reader) -> Option<Rule> {
    let table = Table::new(node, &["at", "becomes", "while", "do", "late-ms"])?;
    let becomes = table.get("becomes");
    if becomes.is_none() {
        table.require(
            "at",
            "add a time, as in at = \"07:00\", or a condition as becomes",
        );
    } else if let Some(other) = table.get("at").or(table.get("late-ms")) {
        other.report(
            "a rule with becomes has no time; remove this, or give it a [[when]] of its own",
        );
    }
    let at = table.get("at").into_iter().flat_map(Node::one_or_more);
    let actions = table.require("do", "add an action, as in do = { player = \"play\" }");
    Some(Rule {
        latest: table
            .optional_period("late-ms", LATE_MILLIS)
            .unwrap_or_default(),
        place: reader.place(node),
        actions: actions?
            .one_or_more()
            .filter_map(|node| read_action(&action_table(node, &[])?, reader))
            .collect(),
        becomes: becomes.and_then(|node| {
            let signature = Signature::of(&node.canonical(&TIMING_KEYS));
            Some((signature, read_condition(node, reader)?))
        }),
        at: at.filter_map(|node| read_trigger(node, reader)).collect(),
        condition: table
            .get("while")
            .and_then(|node| read_condition(node, reader)),
    })
}
