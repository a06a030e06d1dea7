//! `io.segmentd1.Monitor`: what a viewer needs to draw the panel.

use std::collections::BTreeMap;

use zbus::{Message, Variant};

use super::error::CallResult;
use super::interface::{Call, Interface, Method};
use super::object::layer_path;
use super::values::to_variants;
use crate::daemon::engine::Audience;
use crate::daemon::service::Daemon;
use crate::model::panel::{ElementId, Kind, LightOutput, Segment};
use crate::util::Keyword;

pub const MONITOR: Interface = Interface {
    name: "io.segmentd1.Monitor",
    methods: &[
        Method::read(
            "GetConfig",
            "",
            "s path, s text, a{ss} chip_files, b simulated",
            |daemon, call| {
                let path = daemon
                    .config
                    .as_ref()
                    .map(|path| path.to_string_lossy())
                    .unwrap_or_default();
                let source = &daemon.panel().source;
                call.reply(&(
                    &*path,
                    &source.config,
                    &source.chip_files,
                    daemon.simulator.is_some(),
                ))
            },
        ),
        Method::read(
            "GetPicture",
            "",
            "t reloads, as lit, a{sd} duty_cycles, as pressed, s power, s health",
            get_picture,
        ),
        Method::read("GetShown", "", "a{sv} values", |daemon, call| {
            call.reply(&to_variants(
                daemon.panel(),
                daemon.engine().display.contents().shown(),
            ))
        }),
        Method::read("GetLayers", "", "aa{sv} layers, s prober", get_layers),
        Method::read("GetMotion", "", "a{sas} blinking, as scrolling", get_motion),
        Method::read("GetResting", "", "as lights", get_resting),
    ],
    signals: &[],
    properties: &[],
};

/// The lit segments, and each light's duty cycle. A simulated chip says what reached it; a real one cannot.
pub fn outputs(daemon: &Daemon) -> (Vec<String>, BTreeMap<&str, f64>) {
    let panel = daemon.panel();
    let mut lit = Vec::new();
    let mut ports = Vec::new();
    for chip in panel.chip_ids() {
        let image = daemon.simulator.as_ref().map_or_else(
            || daemon.engine().sent_image(chip),
            |simulator| simulator.image(chip),
        );
        let (bits, duty_cycles) = image
            .map(|image| panel[chip].outputs(&image))
            .unwrap_or_default();
        lit.extend(
            bits.into_iter()
                .map(|bit| panel.places().bit_name(Segment { chip, bit })),
        );
        ports.push(duty_cycles);
    }
    let lamps = daemon.engine().lamps(daemon.now());
    let duty_cycle = |output| match (output, &daemon.simulator) {
        (LightOutput::Port(chip, port), _) => ports[chip.0].get(port).copied().unwrap_or(0.0),
        (LightOutput::Lamp(index), None) => f64::from(lamps[index]),
        (LightOutput::Lamp(index), Some(simulator)) => {
            let lamp = &panel.lamps[index];
            f64::from(simulator.level(&lamp.line) == lamp.active)
        }
    };
    let lights = panel
        .elements
        .iter()
        .filter_map(|element| match element.kind {
            Kind::Light(light) => Some((element.name.as_str(), duty_cycle(light.output))),
            _ => None,
        });
    (lit, lights.collect())
}

fn get_picture(daemon: &Daemon, call: &Call) -> CallResult<Message> {
    let (lit, lights) = outputs(daemon);
    let engine = daemon.engine();
    // Keys that another client has taken may be a PIN.
    let caller = call.sender();
    let pressed = engine
        .keys()
        .pressed(|audience| !matches!(audience, Audience::Owner(_, owner) if *owner != caller));
    call.reply(&(
        daemon.reloads,
        lit,
        lights,
        pressed,
        engine.power().word(),
        daemon.health().word(),
    ))
}

fn get_layers(daemon: &Daemon, call: &Call) -> CallResult<Message> {
    let engine = daemon.engine();
    let mut layers = Vec::new();
    for layer in engine.display.contents().layers().iter().rev() {
        let set = layer
            .entries
            .iter()
            .filter(|(_, entry)| entry.content.is_some());
        let names: Vec<String> = set
            .map(|(&element, _)| daemon.panel()[element].name.clone())
            .collect();
        let mut facts = BTreeMap::from([
            ("priority", Variant::new(layer.priority)),
            ("takes-keys", Variant::new(layer.takes_keys)),
            ("elements", Variant::new(names)),
        ]);
        if let Some(owner) = &layer.owner {
            facts.insert("owner", Variant::new(owner.0.to_string()));
            facts.insert("path", Variant::new(layer_path(layer.id)));
        }
        if let Some(expiry) = layer.expiry() {
            facts.insert(
                "ms-left",
                Variant::new(expiry.since(call.now).as_millis() as u32),
            );
        }
        layers.push(facts);
    }
    call.reply(&(layers, engine.prober().map_or("", |prober| &prober.0)))
}

fn get_motion(daemon: &Daemon, call: &Call) -> CallResult<Message> {
    let engine = daemon.engine();
    let name = |element: ElementId| daemon.panel()[element].name.as_str();
    let blinking: BTreeMap<_, _> = engine
        .display
        .contents()
        .blinking()
        .iter()
        .map(|(element, blink)| (name(*element), blink.cells()))
        .collect();
    let scrolling: Vec<_> = engine
        .display
        .contents()
        .scrolling()
        .into_iter()
        .map(name)
        .collect();
    call.reply(&(blinking, scrolling))
}

fn get_resting(daemon: &Daemon, call: &Call) -> CallResult<Message> {
    let lights = &daemon.engine().display.lights;
    let mut ids = lights.ids();
    ids.retain(|&id| lights.rest_ends(id, daemon.now()).is_some());
    let names = ids.iter().map(|&id| &daemon.panel()[id].name);
    call.reply(&names.collect::<Vec<_>>())
}
