//! `io.segmentd1.Probe`: bare segments and keys, for mapping unknown glass.

use super::call::{Call, CallResult};
use super::interface::{Interface, Method};
use crate::panel::{Reason, Segment};
use crate::service::Daemon;

pub const PROBE: Interface = Interface {
    name: "io.segmentd1.Probe",
    methods: &[
        Method::write("Show", "as segments", |daemon, call| {
            let lit = segments(daemon, call)?;
            Ok(daemon.driver.engine.probe_segments(call.sender(), lit)?)
        }),
        Method::write("FindKeys", "as segments", |daemon, call| {
            let glass = segments(daemon, call)?;
            Ok(daemon.driver.engine.probe_keys(call.sender(), glass, call.now)?)
        }),
        Method::act("End", "", "", |daemon, call| {
            daemon.driver.engine.end_probe(&call.sender(), call.now);
            call.reply(&())
        }),
    ],
    signals: &[("KeyFound", "s place")],
    properties: &[],
};

fn segments(daemon: &Daemon, call: &Call) -> CallResult<Vec<Segment>> {
    let names: std::collections::BTreeSet<&str> = call.arguments::<Vec<&str>>()?.into_iter().collect();
    let segments = names.into_iter().map(|name| daemon.panel().places().segment(name));
    segments.collect::<Result<_, _>>().map_err(|why| Reason::UnknownName.because(why).into())
}
