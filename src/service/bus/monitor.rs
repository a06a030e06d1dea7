//! `io.segmentd1.Monitor`: what a viewer needs to draw the panel.

use std::collections::BTreeMap;

use zbus::Message;

use super::call::{Call, CallResult};
use super::interface::{Interface, Method};
use crate::panel::{Kind, Segment};
use crate::service::Daemon;
use crate::words::Keyword;

pub const MONITOR: Interface = Interface {
    name: "io.segmentd1.Monitor",
    methods: &[
        Method::read("GetConfig", "", "s path, s text, a{ss} chip_files, b simulated", |daemon, call| {
            let path = daemon.config.as_ref().map(|path| path.to_string_lossy()).unwrap_or_default();
            let source = &daemon.panel().source;
            call.reply(&(&*path, &source.config, &source.chip_files, daemon.simulator.is_some()))
        }),
        Method::read(
            "GetPicture",
            "",
            "t reloads, as lit, a{sd} duty_cycles, as pressed, s power, s health",
            get_picture,
        ),
    ],
    signals: &[],
    properties: &[],
};

/// The lit segments, and each light's duty cycle. A simulated chip says what reached it; a real one cannot.
pub fn outputs(daemon: &Daemon) -> (Vec<String>, BTreeMap<&str, f64>) {
    let panel = daemon.panel();
    let (mut lit, mut ports) = (Vec::new(), Vec::new());
    for chip in panel.chip_ids() {
        let image = daemon
            .simulator
            .as_ref()
            .map_or_else(|| daemon.driver.engine.sent_image(chip), |simulator| simulator.image(chip));
        let (bits, duty_cycles) = image.map(|image| panel[chip].outputs(&image)).unwrap_or_default();
        lit.extend(bits.into_iter().map(|bit| panel.places().bit_name(Segment { chip, bit })));
        ports.push(duty_cycles);
    }
    let lights = panel.elements.iter().filter_map(|element| match element.kind {
        Kind::Light(light) => {
            Some((element.name.as_str(), ports[light.chip.0].get(light.port).copied().unwrap_or(0.0)))
        }
        _ => None,
    });
    (lit, lights.collect())
}

fn get_picture(daemon: &Daemon, call: &Call) -> CallResult<Message> {
    let ((lit, lights), engine) = (outputs(daemon), &daemon.driver.engine);
    call.reply(&(daemon.reloads, lit, lights, engine.pressed(None), engine.power().word(), daemon.health().word()))
}
