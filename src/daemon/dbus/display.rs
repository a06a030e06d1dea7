//! `io.segmentd1.Display`, `Lights` and `Keypad`, which are on the base and on each layer.

use std::time::Duration;

use zbus::Variant;

use super::error::CallResult;
use super::interface::{Arguments, Call, Interface, Method, Property};
use super::values::{from_variants, to_variants};
use crate::daemon::engine::Engine;
use crate::model::panel::{ElementType, Value};

pub const DISPLAY: Interface = Interface {
    name: "io.segmentd1.Display",
    methods: &[
        Method::write("SetText", "s field, s text", |engine, call| {
            let (field, text) = call.arguments()?;
            set(engine, call, ElementType::Field, field, Value::Text(text))
        }),
        Method::write(
            "SetNumber",
            "s field, d value, y decimals",
            |engine, call| {
                let (field, value, decimals) = call.arguments()?;
                set(
                    engine,
                    call,
                    ElementType::Field,
                    field,
                    Value::Number { value, decimals },
                )
            },
        ),
        Method::write("SetStrokes", "s field, as cells", |engine, call| {
            let (field, cells) = call.arguments()?;
            set(
                engine,
                call,
                ElementType::Field,
                field,
                Value::Strokes(cells),
            )
        }),
        Method::write("SetIcon", "s icon, b on", |engine, call| {
            let (icon, on) = call.arguments()?;
            set(engine, call, ElementType::Icon, icon, Value::On(on))
        }),
        Method::write("SetBar", "s bar, d fraction", |engine, call| {
            let (bar, fraction) = call.arguments()?;
            set(engine, call, ElementType::Bar, bar, Value::Level(fraction))
        }),
        Method::write("SetBlink", "s name, b blink", |engine, call| {
            let (name, blink): (&str, bool) = call.arguments()?;
            let element = engine.panel().find(name)?;
            Ok(engine.blink(call.object.layer_id(), element, blink.into(), call.now)?)
        }),
        Method::write("SetBlinkStrokes", "s field, as cells", |engine, call| {
            let (field, cells): (&str, Vec<String>) = call.arguments()?;
            let element = engine.panel().find_kind(field, ElementType::Field)?;
            let mask = engine.panel()[element].blink_mask(&cells)?;
            Ok(engine.blink(call.object.layer_id(), element, mask, call.now)?)
        }),
        Method::write("Update", "a{sv} values", |engine, call| {
            let values = from_variants(engine.panel(), call.arguments()?)?;
            Ok(engine.set(call.object.layer_id(), values, Duration::ZERO, call.now)?)
        }),
        Method::write("Clear", "", |engine, call| {
            engine.clear(call.object.layer_id(), call.now);
            Ok(())
        }),
        Method::read("GetState", "", "a{sv} values", |daemon, call| {
            let values = daemon
                .engine()
                .display
                .contents()
                .of_sheet(call.object.layer_id());
            call.reply(&to_variants(daemon.panel(), values))
        }),
    ],
    signals: &[
        ("TextChanged", "s field, s text"),
        ("IconChanged", "s icon, b on"),
        ("BarChanged", "s bar, d fraction"),
        ("ScrollFinished", "s field"),
    ],
    properties: &[],
};

/// Sets one element, which must be of the type that the method is for.
fn set(
    engine: &mut Engine,
    call: &Call,
    wanted: ElementType,
    name: &str,
    value: Value,
) -> CallResult<()> {
    let values = vec![(engine.panel().find_kind(name, wanted)?, value)];
    Ok(engine.set(call.object.layer_id(), values, Duration::ZERO, call.now)?)
}

pub const LIGHTS: Interface = Interface {
    name: "io.segmentd1.Lights",
    methods: &[Method::write(
        "SetBrightness",
        "s light, d level, u fade_ms",
        |engine, call| {
            let (light, level, fade_ms): (&str, f64, u32) = call.arguments()?;
            let light = engine.panel().find_kind(light, ElementType::Light)?;
            let values = vec![(light, Value::Level(level))];
            let fade = Duration::from_millis(fade_ms.into());
            Ok(engine.set(call.object.layer_id(), values, fade, call.now)?)
        },
    )],
    signals: &[("BrightnessChanged", "s light, d level")],
    properties: &[],
};

const KEY: Arguments = "s key, t monotonic_usec";

pub const KEYPAD: Interface = Interface {
    name: "io.segmentd1.Keypad",
    methods: &[],
    signals: &[
        ("KeyPressed", KEY),
        ("KeyCancelled", "s key"),
        ("KeyTapped", KEY),
        ("KeyReleased", KEY),
        ("KeyRepeated", KEY),
        ("KeyHeld", KEY),
    ],
    properties: &[Property::announced("Pressed", "as", |daemon, object| {
        let own = object.audience(daemon);
        Variant::new(daemon.engine().keys().pressed(|audience| *audience == own))
    })],
};
