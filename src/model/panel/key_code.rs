//! The codes of `linux/input-event-codes.h`, by name.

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
