//! `io.segmentd1.Display`, on the base and on each layer.

use std::time::Duration;

use super::error::CallResult;
use super::interface::{Call, Interface, Method};
use super::values::{from_variants, to_variants};
use crate::panel::Value;
use crate::service::daemon::Daemon;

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
            let (name, blink): (&str, bool) = call.arguments()?;
            let element = daemon.panel().find(name)?;
            Ok(daemon.driver.engine.blink(call.object.sheet(), element, blink.into(), call.now)?)
        }),
        Method::write("SetBlinkStrokes", "s field, as cells", |daemon, call| {
            let (field, cells): (&str, Vec<String>) = call.arguments()?;
            let element = daemon.panel().find_kind(field, "field")?;
            let mask = daemon.panel()[element].blink_mask(&cells)?;
            Ok(daemon.driver.engine.blink(call.object.sheet(), element, mask, call.now)?)
        }),
        Method::write("Update", "a{sv} values", |daemon, call| {
            let values = from_variants(daemon.panel(), call.arguments()?)?;
            Ok(daemon.driver.engine.set(call.object.sheet(), values, Duration::ZERO, call.now)?)
        }),
        Method::write("Clear", "", |daemon, call| {
            daemon.driver.engine.clear(call.object.sheet(), call.now);
            Ok(())
        }),
        Method::read("GetState", "", "a{sv} values", |daemon, call| {
            call.reply(&to_variants(daemon.panel(), daemon.driver.engine.contents().of_sheet(call.object.sheet())))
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
