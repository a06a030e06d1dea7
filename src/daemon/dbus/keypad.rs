//! `io.segmentd1.Keypad`.

use zbus::Variant;

use super::interface::{Arguments, Interface, Property};

const KEY: Arguments = "s key, t monotonic_usec";

pub const KEYPAD: Interface = Interface {
    name: "io.segmentd1.Keypad",
    methods: &[],
    signals: &[
        ("KeyPressed", KEY),
        ("KeyCancelled", "s key"),
        ("KeyReleased", KEY),
        ("KeyRepeated", KEY),
        ("KeyHeld", KEY),
    ],
    properties: &[Property::announced("Pressed", "as", |daemon, object| {
        let own = object.audience(daemon);
        Variant::new(daemon.engine().keys().pressed(|audience| *audience == own))
    })],
};
