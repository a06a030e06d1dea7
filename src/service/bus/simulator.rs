//! `io.segmentd1.Simulator`, which exists only under `--simulate`.

use zbus::Message;

use super::call::{Call, CallResult};
use super::interface::{Interface, Method, Property};
use super::monitor::outputs;
use crate::panel::Reason;
use crate::service::Daemon;
use crate::sim::{Injected, Simulator};
use crate::words::{Keyword, quoted, way_out};

pub const SIMULATOR: Interface = Interface {
    name: "io.segmentd1.Simulator",
    methods: &[
        Method::read("SetKey", "s key, b down", "", set_key),
        Method::read("PowerCycle", "", "", |daemon, call| {
            daemon.simulator.iter().for_each(Simulator::power_cycle);
            call.reply(&())
        }),
        Method::read("SetFault", "s fault", "", |daemon, call| {
            let fault = Injected::from_word(call.arguments()?).map_err(|why| Reason::InvalidValue.because(why))?;
            daemon.simulator.iter().for_each(|simulator| simulator.inject(fault, 0));
            call.reply(&())
        }),
        Method::read("GetGlass", "", "as segments", |daemon, call| call.reply(&outputs(daemon).0)),
        Method::read("GetViolations", "", "as violations", |daemon, call| {
            call.reply(&daemon.simulator.as_ref().map(Simulator::violations).unwrap_or_default())
        }),
    ],
    signals: &[],
    properties: &[Property::quiet("DeviceCalls", "t", |daemon, _| {
        daemon.simulator.as_ref().map_or(0, Simulator::calls).into()
    })],
};

fn set_key(daemon: &Daemon, call: &Call) -> CallResult<Message> {
    let (name, down): (&str, bool) = call.arguments()?;
    let panel = daemon.panel();
    let named = panel.keys.iter().find(|key| key.name == name).map(|key| (key.chip, key.position));
    let (chip, position) = named.or_else(|| panel.places().key(name).ok()).ok_or_else(|| {
        let fix = way_out(name, panel.keys.iter().map(|key| key.name.as_str()));
        Reason::UnknownName.because(format!("{} is neither a key's name nor a place such as KD25; {fix}", quoted(name)))
    })?;
    daemon.simulator.iter().for_each(|simulator| simulator.set_key(chip, position, down));
    call.reply(&())
}
