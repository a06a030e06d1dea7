//! Reads `[key]`: what each key does.

use super::reader::Reader;
use crate::engine::KeyAction;
use crate::screens::plan::{Action, Binding, Job};
use crate::screens::players::PlayerCommand;
use crate::screens::sources::command::Command;
use crate::words::{Node, Table, keywords, quoted, suggestion};

const TIMEOUT_MILLIS: u32 = 30_000;

keywords! {
    /// Which screen a key goes to.
    Way { Next = "next", Previous = "previous" }
}

pub fn read_bindings(root: &Table, reading: &Reader) -> Vec<Binding> {
    let mut bindings = Vec::new();
    let known = || reading.panel.keys.iter().map(|key| key.name.as_str());
    for node in root.entries_of("key") {
        if known().all(|name| name != node.key) {
            node.report(format!(
                "the panel has no key {}; {}",
                quoted(node.key),
                suggestion(node.key, known())
            ));
        }
        let mut own: Vec<Binding> = node
            .one_or_more()
            .filter_map(|node| read_binding(node, reading))
            .collect();
        // A long press must not do what a short one does as well.
        let has_hold = own.iter().any(|binding| binding.on == [KeyAction::Held]);
        for binding in own
            .iter_mut()
            .filter(|binding| has_hold && binding.on == [KeyAction::Pressed])
        {
            binding.on = vec![KeyAction::Released];
            binding.is_tap = true;
        }
        bindings.extend(own);
    }
    bindings
}

fn read_binding(node: Node, reading: &Reader) -> Option<Binding> {
    let table = Table::new(node, &["on", "player", "screen", "run", "timeout-ms"])?;
    let action =
        match (table.get("player"), table.get("screen"), table.get("run")) {
            (Some(command), None, None) => Action::Player(command.keyword()?),
            (None, Some(way), None) => Action::Step(if way.keyword::<Way>()? == Way::Next {
                1
            } else {
                -1
            }),
            (None, None, Some(words)) => Action::Run(Job {
                place: reading.place(node),
                command: Command::from_toml(words, &reading.folder)?,
                limit: table.period("timeout-ms", TIMEOUT_MILLIS),
            }),
            _ => return node.fail(
                "give one of player, screen and run; for several actions, write a list of tables",
            ),
        };
    let on = match (table.get("on"), &action) {
        (Some(events), _) => events
            .one_or_more()
            .filter_map(|event| read_event(event, reading))
            .collect(),
        (None, Action::Player(PlayerCommand::VolumeUp | PlayerCommand::VolumeDown)) => {
            vec![KeyAction::Pressed, KeyAction::Repeated]
        }
        (None, _) => vec![KeyAction::Pressed],
    };
    Some(Binding {
        key: node.key.to_owned(),
        on,
        is_tap: false,
        action,
    })
}

fn read_event(node: Node, reading: &Reader) -> Option<KeyAction> {
    let timing = reading.panel.key_timing;
    match node.keyword()? {
        KeyAction::Held if timing.hold.is_none() => {
            node.fail("the panel's hold-ms is 0, so no key is ever held; set it")
        }
        KeyAction::Repeated if timing.repeat.is_none() => {
            node.fail("the panel's repeat-ms is 0, so no key repeats; set it")
        }
        event => Some(event),
    }
}
