//! `io.segmentd1.Probe`: bare segments and keys, for mapping unknown glass.

use super::error::CallResult;
use super::interface::{Call, Interface, Method};
use crate::daemon::engine::Engine;
use crate::model::panel::Reason;

pub const PROBE: Interface = Interface {
    name: "io.segmentd1.Probe",
    methods: &[
        Method::write("Show", "as segments", show),
        Method::write("FindKeys", "as segments", show),
        Method::act("End", "", "", |daemon, call| {
            daemon.engine_mut().end_probe(&call.sender(), call.now);
            call.reply(&())
        }),
    ],
    signals: &[("KeyFound", "s place")],
    properties: &[],
};

fn show(engine: &mut Engine, call: &Call) -> CallResult<()> {
    let names: std::collections::BTreeSet<&str> =
        call.arguments::<Vec<&str>>()?.into_iter().collect();
    let segments = names
        .into_iter()
        .map(|name| engine.panel().places().segment(name));
    let lit = segments
        .collect::<Result<_, _>>()
        .map_err(|why| Reason::UnknownName.because(why))?;
    Ok(engine.probe(call.sender(), lit)?)
}
