//! Reads `[key]`, or a screen's own `key`: what each key does.

use super::actions::{action_table, read_action};
use super::reader::Reader;
use crate::model::panel::{InputKind, Panel};
use crate::screens::players::PlayerCommand;
use crate::screens::program::{Action, ActionKind, Binding, Gesture, ValueChange};
use crate::screens::values::Setting;
use crate::util::{Node, Table, quoted, suggestion};

/// The entries of the table's `key`.
pub fn read_bindings(table: &Table, reader: &mut Reader) -> Vec<Binding> {
    let mut bindings = Vec::new();
    for node in table.entries_of("key") {
        let (with, key) = match node.key.split_once('+') {
            Some((with, key)) => (Some(with.trim()), key.trim()),
            None => (None, node.key),
        };
        // A panel's own key of that name comes first.
        let mut own_keys = reader.panel.iter().flat_map(|panel| &panel.keys);
        let is_any = node.key == "any" && own_keys.all(|own| own.name != key);
        if !is_any && let Some(panel) = reader.panel {
            check_names(node, with, key, panel);
        }
        let key = if is_any { None } else { Some(key) };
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

fn read_binding(
    node: Node,
    with: Option<&str>,
    key: Option<&str>,
    reader: &mut Reader,
) -> Option<Binding> {
    let table = action_table(node, &["on"])?;
    let mut action = read_action(&table, reader)?;
    if let ActionKind::Run(job) = &mut action.kind
        && let (Some(key), Some(panel)) = (key, reader.panel)
    {
        job.is_for_each_click = is_knob(key, panel);
    }
    let on = match table.get("on") {
        Some(gestures) => gestures
            .one_or_more()
            .filter_map(|node| read_gesture(node, key, reader.panel))
            .collect(),
        None if repeats(&action, reader) => vec![Gesture::Pressed, Gesture::Repeated],
        None => vec![Gesture::Pressed],
    };
    Some(Binding {
        key: key.map(str::to_owned),
        with: with.map(str::to_owned),
        on,
        action,
    })
}

fn read_gesture(node: Node, key: Option<&str>, panel: Option<&Panel>) -> Option<Gesture> {
    let Some(panel) = panel else {
        return node.keyword();
    };
    let mut keys = panel
        .keys
        .iter()
        .filter(|own| key.is_none_or(|name| own.name == name))
        .peekable();
    let is_never_held =
        keys.peek().is_some() && keys.all(|own| own.hold_time(panel.key_timing.hold).is_none());
    match node.keyword()? {
        Gesture::Held if is_never_held => {
            node.fail("the panel's hold-ms is 0, so this key is never held; set it")
        }
        Gesture::Repeated if panel.key_timing.repeat.is_none() => {
            node.fail("the panel's repeat-ms is 0, so no key repeats; set it")
        }
        gesture => Some(gesture),
    }
}
