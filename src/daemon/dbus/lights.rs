//! `io.segmentd1.Lights`.

use std::time::Duration;

use super::display::set;
use super::interface::{Interface, Method};
use crate::model::panel::{ElementType, Value};

pub const LIGHTS: Interface = Interface {
    name: "io.segmentd1.Lights",
    methods: &[Method::write(
        "SetBrightness",
        "s light, d level, u fade_ms",
        |engine, call| {
            let (light, level, fade_ms): (&str, f64, u32) = call.arguments()?;
            set(
                engine,
                call,
                ElementType::Light,
                light,
                Value::Level(level),
                Duration::from_millis(fade_ms.into()),
            )
        },
    )],
    signals: &[("BrightnessChanged", "s light, d level")],
    properties: &[],
};
