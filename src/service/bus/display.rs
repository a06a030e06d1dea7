//! `io.segmentd1.Display`, on the base and on each layer.

use std::collections::BTreeMap;
use std::time::Duration;

use zbus::{Message, Variant};

use super::call::{Call, CallResult};
use super::interface::{Interface, Method};
use crate::panel::{ElementId, Reason, Value};
use crate::service::Daemon;

pub const DISPLAY: Interface = Interface {
    name: "io.segmentd1.Display",
    methods: &[
        Method::write("SetText", "s field, s text", |daemon, call| {
            let (field, text) = call.arguments()?;
            set(daemon, call, ("field", field), Value::Text(text), Duration::ZERO)
        }),
        Method::write("SetNumber", "s field, d value, y decimals", |daemon, call| {
            let (field, value, decimals) = call.arguments()?;
            set(daemon, call, ("field", field), Value::Number { value, decimals }, Duration::ZERO)
        }),
        Method::write("SetStrokes", "s field, as cells", |daemon, call| {
            let (field, cells) = call.arguments()?;
            set(daemon, call, ("field", field), Value::Strokes(cells), Duration::ZERO)
        }),
        Method::write("SetIcon", "s icon, b on", |daemon, call| {
            let (icon, on) = call.arguments()?;
            set(daemon, call, ("icon", icon), Value::On(on), Duration::ZERO)
        }),
        Method::write("SetBar", "s bar, d fraction", |daemon, call| {
            let (bar, fraction) = call.arguments()?;
            set(daemon, call, ("bar", bar), Value::Level(fraction), Duration::ZERO)
        }),
        Method::write("SetBlink", "s name, b blink", |daemon, call| {
            let (name, blink) = call.arguments()?;
            let element = daemon.panel().find(name)?;
            Ok(daemon.driver.engine.blink(call.object.sheet(), element, blink, call.now)?)
        }),
        Method::write("Update", "a{sv} values", update),
        Method::write("Clear", "", |daemon, call| {
            daemon.driver.engine.clear(call.object.sheet(), call.now);
            Ok(())
        }),
        Method::read("GetState", "", "a{sv} values", get_state),
    ],
    signals: &[
        ("TextChanged", "s field, s text"),
        ("IconChanged", "s icon, b on"),
        ("BarChanged", "s bar, d fraction"),
    ],
    properties: &[],
};

pub fn set(
    daemon: &mut Daemon,
    call: &Call,
    (noun, name): (&str, &str),
    value: Value,
    fade: Duration,
) -> CallResult<()> {
    let element = daemon.panel().find_kind(name, noun)?;
    Ok(daemon.driver.engine.set(call.object.sheet(), vec![(element, value)], fade, call.now)?)
}

fn update(daemon: &mut Daemon, call: &Call) -> CallResult<()> {
    let mut values = Vec::new();
    for (name, variant) in call.arguments::<BTreeMap<&str, Variant>>()? {
        let element = daemon.panel().find(name)?;
        let value = match variant {
            Variant::Str(text) => Value::Text(text.to_string()),
            Variant::Bool(on) => Value::On(on),
            Variant::F64(level) => Value::Level(level),
            _ => {
                let why = format!("{name}: give s for a field, b for an icon, and d for a bar or a light");
                return Err(Reason::InvalidValue.because(why).into());
            }
        };
        values.push((element, value));
    }
    Ok(daemon.driver.engine.set(call.object.sheet(), values, Duration::ZERO, call.now)?)
}

fn get_state(daemon: &Daemon, call: &Call) -> CallResult<Message> {
    let entry = |(element, value): (ElementId, Value)| {
        let variant = match value {
            Value::Text(text) => Variant::new(text),
            Value::On(on) => Variant::new(on),
            Value::Level(level) => Variant::new(level),
            Value::Number { .. } | Value::Strokes(_) => return None,
        };
        Some((daemon.panel()[element].name.as_str(), variant))
    };
    call.reply(
        &daemon.driver.engine.state(call.object.sheet()).into_iter().filter_map(entry).collect::<BTreeMap<_, _>>(),
    )
}
