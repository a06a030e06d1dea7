//! `io.segmentd1.Layers`, and `io.segmentd1.Layer` on each object that it opens.

use std::time::Duration;

use zbus::ObjectPath;

use super::interface::{Interface, Method};
use super::object::{Object, layer_path};
use super::values::from_variants;
use crate::daemon::engine::Closed;

pub const LAYERS: Interface = Interface {
    name: "io.segmentd1.Layers",
    methods: &[
        Method::act(
            "Open",
            "i priority, u timeout_ms",
            "o layer",
            |daemon, call| {
                let (priority, timeout_ms): (i32, u32) = call.arguments()?;
                let timeout = (timeout_ms > 0).then(|| Duration::from_millis(timeout_ms.into()));
                let layer = daemon.engine_mut().display.open_layer(
                    call.sender(),
                    priority,
                    timeout,
                    call.now,
                )?;
                call.reply(&ObjectPath::try_from(layer_path(layer))?)
            },
        ),
        Method::write("Flash", "a{sv} values, i priority, u ms", |engine, call| {
            let (variants, priority, millis): (_, i32, u32) = call.arguments()?;
            let values = from_variants(engine.panel(), variants)?;
            Ok(engine.show_notice(
                values,
                priority,
                Duration::from_millis(millis.into()),
                call.now,
            )?)
        }),
    ],
    signals: &[],
    properties: &[],
};

pub const LAYER: Interface = Interface {
    name: "io.segmentd1.Layer",
    methods: &[
        Method::act("Close", "", "", |daemon, call| {
            if let Object::Layer(layer) = call.object {
                daemon
                    .engine_mut()
                    .close_layer(layer, Closed::Asked, call.now);
            }
            call.reply(&())
        }),
        Method::act("TakeKeys", "b take", "", |daemon, call| {
            if let Object::Layer(layer) = call.object {
                daemon
                    .engine_mut()
                    .display
                    .take_keys(layer, call.arguments()?, call.now);
            }
            call.reply(&())
        }),
        Method::write("Unset", "s name", |engine, call| {
            let element = engine.panel().find(call.arguments()?)?;
            engine.unset(call.object.layer_id(), element, call.now);
            Ok(())
        }),
    ],
    signals: &[("Closed", "s reason")],
    properties: &[],
};
