//! `io.segmentd1.Simulator`, which exists only under `--simulate`.

use zbus::Message;

use super::error::CallResult;
use super::interface::{Call, Interface, Method, Property};
use super::monitor::outputs;
use crate::daemon::service::Daemon;
use crate::model::chip::{Level, LineName};
use crate::model::panel::{Input, InputKind, KeyId, Reason};
use crate::platform::sim::{Injected, Simulator};
use crate::util::{Keyword, quoted, suggestion};

pub const SIMULATOR: Interface = Interface {
    name: "io.segmentd1.Simulator",
    methods: &[
        Method::act("SetKey", "s key, b down", "", set_key),
        Method::act("Turn", "s knob, i steps", "", turn),
        Method::act("SetLine", "s line, b high", "", set_line),
        Method::act("PowerCycle", "", "", |daemon, call| {
            simulator(daemon)?.circuit().power_cycle();
            call.reply(&())
        }),
        Method::act("SetFault", "s fault", "", |daemon, call| {
            let fault = Injected::from_word(call.arguments()?)
                .map_err(|why| Reason::InvalidValue.because(why))?;
            simulator(daemon)?.circuit().inject(fault, 0);
            call.reply(&())
        }),
        Method::read("GetGlass", "", "as segments", |daemon, call| {
            call.reply(&outputs(daemon).0)
        }),
        Method::read("GetViolations", "", "as violations", |daemon, call| {
            call.reply(&simulator(daemon)?.violations())
        }),
    ],
    signals: &[],
    properties: &[
        Property::quiet("DeviceCalls", "t", |daemon, _| {
            daemon.simulator.as_ref().map_or(0, Simulator::calls).into()
        }),
        Property::quiet("KeysDown", "as", |daemon, _| {
            daemon.engine().keys().all_down().into()
        }),
    ],
};

fn simulator(daemon: &Daemon) -> CallResult<&Simulator> {
    daemon.simulator.as_ref().ok_or_else(|| {
        Reason::Unsupported
            .because("start segmentd with --simulate")
            .into()
    })
}

fn set_key(daemon: &mut Daemon, call: &Call) -> CallResult<Message> {
    let (name, down): (&str, bool) = call.arguments()?;
    let panel = daemon.panel();
    let simulator = simulator(daemon)?;
    let id = panel
        .keys
        .iter()
        .position(|key| key.name == name)
        .map(KeyId);
    if let Some(input) = panel
        .inputs
        .iter()
        .find(|input| id.is_some_and(|id| input.has_key(id)))
    {
        match input.kind {
            InputKind::Button { active, .. } => simulator.circuit().set_contact(
                &input.lines[0],
                if down { active } else { active.opposite() },
            ),
            InputKind::Knob { up, .. } if down => {
                turn_knob(simulator, input, if id == Some(up) { 1 } else { -1 })?
            }
            InputKind::Knob { .. } => {}
        }
        return call.reply(&());
    }
    let place = id
        .and_then(|id| panel[id].place)
        .or_else(|| panel.places().key(name).ok());
    let (chip, position) = place.ok_or_else(|| {
        let fix = suggestion(name, panel.keys.iter().map(|key| key.name.as_str()));
        Reason::UnknownName.because(format!(
            "{} is neither a key's name nor a place such as KD25; {fix}",
            quoted(name)
        ))
    })?;
    simulator.circuit().set_key(chip, position, down);
    call.reply(&())
}

fn set_line(daemon: &mut Daemon, call: &Call) -> CallResult<Message> {
    let (name, high): (&str, bool) = call.arguments()?;
    let lines = || daemon.panel().inputs.iter().flat_map(|input| &input.lines);
    let wanted = LineName::from_text(name);
    let line = lines().find(|line| **line == wanted).ok_or_else(|| {
        let known: Vec<String> = lines().map(LineName::to_string).collect();
        let fix = suggestion(name, known.iter().map(String::as_str));
        Reason::UnknownName.because(format!(
            "no button or knob is on the line {}; {fix}",
            quoted(name)
        ))
    })?;
    simulator(daemon)?
        .circuit()
        .set_line(line, Level::high_if(high));
    call.reply(&())
}

fn turn(daemon: &mut Daemon, call: &Call) -> CallResult<Message> {
    let (name, steps): (&str, i32) = call.arguments()?;
    let knobs = || {
        daemon
            .panel()
            .inputs
            .iter()
            .filter(|input| matches!(input.kind, InputKind::Knob { .. }))
    };
    let knob = knobs().find(|knob| knob.name == name).ok_or_else(|| {
        let fix = suggestion(name, knobs().map(|knob| knob.name.as_str()));
        Reason::UnknownName.because(format!("there is no knob {}; {fix}", quoted(name)))
    })?;
    turn_knob(simulator(daemon)?, knob, steps)?;
    call.reply(&())
}

fn turn_knob(simulator: &Simulator, knob: &Input, steps: i32) -> CallResult<()> {
    if simulator.circuit().turn(knob, steps) {
        return Ok(());
    }
    Err(Reason::LimitExceeded
        .because("a knob takes 100 steps a second, and a minute's worth at once; turn less")
        .into())
}
