//! Reads `[key]` and `[knob.*]`.

use super::inputs::{Input, read_button, read_knob};
use super::key::{Key, KeyId, read_code};
use super::places::Places;
use crate::model::chip::{Chip, ChipId, KeyPosition};
use crate::util::{Node, Table, quoted};

/// More than any board has lines for.
const MAX_INPUTS: usize = 64;
const BUTTON_KEYS: [&str; 3] = ["active", "pull", "debounce-ms"];

/// All keys, and the buttons and knobs behind those that are in no matrix.
#[derive(Default)]
pub struct KeyList<'a> {
    pub keys: Vec<Key>,
    pub inputs: Vec<(Node<'a>, Input)>,
}

/// Also reserves the key rows on the chips.
pub fn read<'a>(root: &Table<'a>, chips: &mut [Chip]) -> KeyList<'a> {
    let mut found = KeyList::default();
    for node in root.entries_of("key") {
        found.read_key(node, chips);
    }
    for node in root.entries_of("knob") {
        found.read_knob(node);
    }
    found
}

impl<'a> KeyList<'a> {
    fn next_id(&self) -> KeyId {
        KeyId(self.keys.len())
    }

    fn add_input(&mut self, node: Node<'a>, input: Input) -> Option<()> {
        if self.inputs.len() >= MAX_INPUTS {
            return node.fail(format!(
                "a panel may have {MAX_INPUTS} buttons and knobs on lines; remove some"
            ));
        }
        self.inputs.push((node, input));
        Some(())
    }

    fn read_key(&mut self, node: Node<'a>, chips: &mut [Chip]) -> Option<()> {
        let name = node.name().to_owned();
        let known = [&["at", "line", "code", "hold-ms"][..], &BUTTON_KEYS].concat();
        let table = if node.is_table() {
            Table::new(node, &known)?
        } else {
            Table::default()
        };
        let code = table.get("code").and_then(read_code);
        let place = match (table.get("at"), table.get("line")) {
            (Some(_), Some(line)) => {
                return line.fail("a key is in the matrix or on a line; remove at, or this");
            }
            (None, Some(line)) => {
                self.add_input(node, read_button(&name, &table, line, self.next_id())?)?;
                None
            }
            (None, None) if node.is_table() => {
                return node
                    .fail("at is missing; add one, such as at = \"KD25\", or a line = \"GPIO17\"");
            }
            (at, None) => Some(self.read_place(at.unwrap_or(node), chips)?),
        };
        if place.is_some() {
            for setting in BUTTON_KEYS.iter().filter_map(|key| table.get(key)) {
                setting.report("only a key on a line has this; remove it");
            }
        }
        let hold = table
            .get("hold-ms")
            .map(|_| table.optional_period("hold-ms", 0).unwrap_or_default());
        self.keys.push(Key {
            name,
            place,
            code,
            hold,
        });
        Some(())
    }

    fn read_place(&self, node: Node, chips: &mut [Chip]) -> Option<(ChipId, KeyPosition)> {
        let text = node.string()?;
        if text.to_ascii_uppercase().starts_with("GPIO") {
            return node.fail(format!(
                "for a button on a line, write {{ line = {} }}",
                quoted(text)
            ));
        }
        let (chip, position) = node.check(Places(chips).key(text))?;
        if let Some(other) = self
            .keys
            .iter()
            .find(|other| other.place == Some((chip, position)))
        {
            return node.fail(format!(
                "{position} is already the key {}; use another",
                quoted(&other.name)
            ));
        }
        let Chip {
            model, settings, ..
        } = &mut chips[chip.0];
        let keys = model.keys.as_ref()?;
        let Some(rows) = keys.rows.at_least(keys.matrix().rows_needed(position)) else {
            let model = &model.name;
            return node.fail(format!(
                "the chip file of the {model} cannot scan the row of {position}; use a later key"
            ));
        };
        settings.key_rows = settings.key_rows.max(rows);
        Some((chip, position))
    }

    fn read_knob(&mut self, node: Node<'a>) -> Option<()> {
        let (knob, keys) = read_knob(node, self.next_id())?;
        if let Some(twin) = self
            .keys
            .iter()
            .find(|other| keys.iter().any(|key| key.name == other.name))
        {
            return node.fail(format!(
                "it makes the key {}, which [key] has too; rename one",
                quoted(&twin.name)
            ));
        }
        self.add_input(node, knob)?;
        self.keys.extend(keys);
        Some(())
    }
}
