//! Reads `[key]`, or a screen's own `key`: what each key does.

use super::actions::{action_table, read_action};
use super::reader::Reader;
use crate::model::panel::{InputKind, Panel};
use crate::screens::plan::{Action, ActionKind, Binding, Gesture, ValueChange};
use crate::screens::players::PlayerCommand;
use crate::screens::values::Setting;
use crate::util::{Node, Table, quoted, suggestion};

/// So many of a knob's clicks wait for a command that is still running.
const MAX_WAITING_CLICKS: usize = 64;

/// The entries of the table's `key`.
pub fn read_bindings(table: &Table, reader: &mut Reader) -> Vec<Binding> {
    let mut bindings = Vec::new();
    for node in table.entries_of("key") {
        let (with, key) = match node.key.split_once('+') {
            Some((with, key)) => (Some(with.trim()), key.trim()),
            None => (None, node.key),
        };
        check_names(node, with, key, reader.panel);
        bindings.extend(
            node.one_or_more()
                .filter_map(|node| read_binding(node, with, key, reader)),
        );
    }
    bindings
}

fn is_knob(name: &str, panel: &Panel) -> bool {
    panel.inputs.iter().any(|input| match input.kind {
        InputKind::Knob { up, down, .. } => {
            panel.keys[up.0].name == name || panel.keys[down.0].name == name
        }
        InputKind::Button { .. } => false,
    })
}

fn check_names(node: Node, with: Option<&str>, key: &str, panel: &Panel) {
    let known = || panel.keys.iter().map(|key| key.name.as_str());
    for name in with.into_iter().chain([key]) {
        if known().all(|other| other != name) {
            node.report(format!(
                "the panel has no key {}; {}",
                quoted(name),
                suggestion(name, known())
            ));
        }
    }
    if with.is_some_and(|with| with == key || is_knob(with, panel)) {
        node.report("the first key must stay down while the second is pressed; name another first");
    }
}

/// What is turned up or down repeats while its key is held.
fn repeats(action: &Action, reader: &Reader) -> bool {
    match &action.kind {
        ActionKind::Player(command) => {
            matches!(command, PlayerCommand::VolumeUp | PlayerCommand::VolumeDown)
        }
        ActionKind::Change(value, ValueChange::Up | ValueChange::Down) => {
            !matches!(reader.values[value.0].setting, Setting::Choice { .. })
        }
        _ => false,
    }
}

fn read_binding(node: Node, with: Option<&str>, key: &str, reader: &mut Reader) -> Option<Binding> {
    let table = action_table(node, &["on"])?;
    let mut action = read_action(&table, reader)?;
    if let ActionKind::Run(job) = &mut action.kind
        && is_knob(key, reader.panel)
    {
        job.most_waiting = MAX_WAITING_CLICKS;
    }
    let on = match table.get("on") {
        Some(gestures) => gestures
            .one_or_more()
            .filter_map(|node| read_gesture(node, reader.panel))
            .collect(),
        None if repeats(&action, reader) => vec![Gesture::Pressed, Gesture::Repeated],
        None => vec![Gesture::Pressed],
    };
    Some(Binding {
        key: key.to_owned(),
        with: with.map(str::to_owned),
        on,
        action,
    })
}

fn read_gesture(node: Node, panel: &Panel) -> Option<Gesture> {
    match node.keyword()? {
        Gesture::Held if panel.key_timing.hold.is_none() => {
            node.fail("the panel's hold-ms is 0, so no key is ever held; set it")
        }
        Gesture::Repeated if panel.key_timing.repeat.is_none() => {
            node.fail("the panel's repeat-ms is 0, so no key repeats; set it")
        }
        gesture => Some(gesture),
    }
}
