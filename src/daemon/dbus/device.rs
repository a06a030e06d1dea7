//! `io.segmentd1.Device`.

use zbus::Variant;

use super::error::CallResult;
use super::interface::{Interface, Method, Property};
use super::values::{keyword, number};
use crate::api::Power;
use crate::daemon::engine::Engine;
use crate::model::panel::Reason;
use crate::util::Keyword;
use crate::util::time::Moment;

pub const DEVICE: Interface = Interface {
    name: "io.segmentd1.Device",
    methods: &[Method::act("Reload", "", "", |daemon, call| {
        daemon.reload()?;
        call.reply(&())
    })],
    signals: &[("Reloaded", "")],
    properties: &[
        Property::announced("Power", "s", |daemon, _| {
            Variant::new(daemon.engine().power().word())
        })
        .writable(set_power),
        Property::announced("Contrast", "d", |daemon, _| {
            Variant::new(daemon.engine().contrast())
        })
        .writable(set_contrast),
        Property::announced("Health", "s", |daemon, _| {
            Variant::new(daemon.health().word())
        }),
        Property::announced("HealthDetail", "s", |daemon, _| {
            Variant::new(daemon.health().detail())
        }),
        Property::quiet("FramesSent", "t", |daemon, _| {
            Variant::new(daemon.driver.counters.frames_sent)
        }),
        Property::quiet("KeyReads", "t", |daemon, _| {
            Variant::new(daemon.driver.counters.key_reads)
        }),
        Property::quiet("Faults", "t", |daemon, _| {
            Variant::new(daemon.driver.counters.faults)
        }),
        Property::quiet("Version", "s", |_, _| {
            Variant::new(env!("CARGO_PKG_VERSION"))
        }),
    ],
};

fn set_power(engine: &mut Engine, value: &Variant, now: Moment) -> CallResult<()> {
    engine.set_power(keyword::<Power>(value)?, now);
    Ok(())
}

fn set_contrast(engine: &mut Engine, value: &Variant, _: Moment) -> CallResult<()> {
    let contrast = number(value)
        .ok_or_else(|| Reason::InvalidValue.because("give the contrast as d, from 0.0 to 1.0"))?;
    Ok(engine.set_contrast(contrast)?)
}
