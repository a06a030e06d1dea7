//! Reads `[key]`.

use evdev::KeyCode;

use super::Places;
use super::reader::Node;
use crate::chip::{Chip, ChipId, KeyPosition};
use crate::words::quoted;

/// The kernel's KEY_MAX.
const LAST_KEY_CODE: u32 = 0x2ff;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct KeyId(pub usize);

#[derive(Clone, Debug, PartialEq)]
pub struct Key {
    pub name: String,
    pub chip: ChipId,
    pub position: KeyPosition,
    pub code: Option<KeyCode>,
}

pub fn read(nodes: Vec<Node>, chips: &mut [Chip]) -> Vec<Key> {
    let mut keys: Vec<Key> = Vec::new();
    for node in nodes {
        let Some(key) = read_key(node, chips) else { continue };
        match keys.iter().find(|other| (other.chip, other.position) == (key.chip, key.position)) {
            Some(other) => {
                node.report(format!("{} is already the key {}; use another", key.position, quoted(&other.name)))
            }
            None => keys.push(key),
        }
    }
    keys
}

fn read_key(node: Node, chips: &mut [Chip]) -> Option<Key> {
    let name = node.name().to_owned();
    let (place, code) = if node.is_table() {
        let table = node.table(&["at", "code"])?;
        (table.require("at", "add one, such as at = \"KD25\""), table.get("code").and_then(read_code))
    } else {
        (Some(node), None)
    };
    let (chip, position) = place?.check(Places(chips).key(place?.string()?))?;
    let Chip { model, settings, .. } = &mut chips[chip.0];
    let keys = model.keys.as_ref()?;
    let Some(rows) = keys.rows.at_least(keys.matrix().rows_needed(position)) else {
        return node
            .fail(format!("the chip file of the {} cannot scan the row of {position}; use a later key", model.name));
    };
    settings.key_rows = settings.key_rows.max(rows);
    Some(Key { name, chip, position, code })
}

fn read_code(node: Node) -> Option<KeyCode> {
    let Some(name) = node.as_str() else { return node.integer(1..=LAST_KEY_CODE).map(|code| KeyCode(code as u16)) };
    name.to_ascii_uppercase().parse().ok().filter(|code: &KeyCode| code.0 != 0).or_else(|| {
        node.fail(format!("{} is not in linux/input-event-codes.h; use a name such as KEY_VOLUMEUP", quoted(name)))
    })
}
