//! A named key.

use std::time::Duration;

use crate::model::chip::{ChipId, KeyPosition};
use crate::util::{Node, quoted};

/// A key's place in the panel's list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct KeyId(pub usize);

/// A key that has a name.
#[derive(Clone, Debug, PartialEq)]
pub struct Key {
    pub name: String,
    /// Where it is in a chip's matrix. A button on a line, and a knob's key, are in none.
    pub place: Option<(ChipId, KeyPosition)>,
    pub code: Option<KeyCode>,
    /// Its own `hold-ms`, in place of the keypad's. Zero is never.
    pub hold: Option<Duration>,
}

impl Key {
    /// How long it must be down to count as held, if it ever does.
    pub fn hold_time(&self, keypads_hold: Option<Duration>) -> Option<Duration> {
        self.hold.or(keypads_hold).filter(|hold| !hold.is_zero())
    }

    /// `None` unless the key is in this chip's matrix.
    pub fn position_on(&self, chip: ChipId) -> Option<KeyPosition> {
        self.place
            .filter(|(own, _)| *own == chip)
            .map(|(_, position)| position)
    }
}

pub fn read_code(node: Node) -> Option<KeyCode> {
    let Some(name) = node.as_str() else {
        return node
            .integer(1..=KeyCode::LAST.0.into())
            .map(|code| KeyCode(code as u16));
    };
    KeyCode::named(name).or_else(|| {
        node.fail(format!(
            "{} is not in linux/input-event-codes.h; use a name such as KEY_VOLUMEUP",
            quoted(name)
        ))
    })
}

/// What a key is to Linux.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct KeyCode(pub u16);

impl KeyCode {
    /// The kernel's KEY_MAX.
    pub const LAST: Self = Self(0x2ff);

    /// In any letter case.
    pub fn named(name: &str) -> Option<Self> {
        let code: evdev::KeyCode = name.to_ascii_uppercase().parse().ok()?;
        (code.0 != 0).then_some(Self(code.0))
    }
}
