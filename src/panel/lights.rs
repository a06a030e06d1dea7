//! Lights: reading `[light.*]`, and turning a level into a port's drive.

use super::reader::Node;
use super::{Kind, Places};
use crate::chip::{Chip, ChipId, Model, PortDrive};
use crate::words::keywords;

keywords! { Mode { Pwm = "pwm", Switch = "switch", External = "external" } }
keywords! { Curve { Perceptual = "perceptual", Linear = "linear" } }

#[derive(Clone, Copy, Debug)]
pub struct Light {
    pub chip: ChipId,
    /// Counts from 0.
    pub port: usize,
    pub mode: Mode,
    pub curve: Curve,
    pub on_in_sleep: bool,
}

/// CIE 1976 lightness, from 0 to 1, to the share of time that the light is on.
pub fn duty_of_lightness(lightness: f64) -> f64 {
    if lightness > 0.08 { ((lightness + 0.16) / 1.16).powi(3).min(1.0) } else { lightness / 9.033 }
}

pub fn lightness_of_duty(duty: f64) -> f64 {
    if duty > 0.008856 { (1.16 * duty.cbrt() - 0.16).min(1.0) } else { duty * 9.033 }
}

impl Light {
    pub fn duty_cycle(&self, level: f64) -> f64 {
        match (self.mode, self.curve) {
            (Mode::Pwm, Curve::Perceptual) => duty_of_lightness(level),
            (Mode::Pwm, Curve::Linear) => level,
            (Mode::Switch | Mode::External, _) => level.ceil(),
        }
    }

    pub fn drive(&self, model: &Model, duty_cycle: f64) -> PortDrive {
        match self.mode {
            _ if duty_cycle <= 0.0 => PortDrive::Low,
            Mode::Pwm => model.pwm_drive(self.port, duty_cycle),
            Mode::Switch => PortDrive::High,
            Mode::External => PortDrive::External,
        }
    }
}

pub fn read<'a>(nodes: Vec<Node<'a>>, chips: &mut [Chip]) -> Vec<(Node<'a>, Kind)> {
    let mut lights: Vec<(Node, Light)> = Vec::new();
    for node in nodes {
        let Some(light) = read_light(node, chips) else { continue };
        match lights.iter().find(|(_, other)| (other.chip, other.port) == (light.chip, light.port)) {
            Some((other, _)) => node.report(format!("its port is taken on line {}; use another", other.line())),
            None => lights.push((node, light)),
        }
    }
    lights.into_iter().map(|(node, light)| (node, Kind::Light(light))).collect()
}

fn read_light(node: Node, chips: &mut [Chip]) -> Option<Light> {
    let table = node.table(&["chip", "port", "mode", "curve", "on-in-sleep"])?;
    let chip_name = table.get("chip").and_then(Node::string);
    let id = table.get("chip").unwrap_or(node).check(Places(chips).chip(chip_name))?;
    let Chip { model, settings, .. } = &mut chips[id.0];
    let Some(ports) = model.ports.as_ref().filter(|_| model.port_count() > 0) else {
        return node.fail(format!("the chip file of the {} gives no ports; remove the light", model.name));
    };
    let number = table.require("port", "add one, such as port = 1")?.integer(1..=model.port_count() as u32)?;
    let port = number as usize - 1;
    let has_pwm = port < model.pwm_port_count();
    let mode = table.keyword("mode").unwrap_or(if has_pwm { Mode::Pwm } else { Mode::Switch });
    if (mode == Mode::Pwm && !has_pwm) || (mode == Mode::External && model.external_pwm.is_none()) {
        let why = format!("port {number} of the {} has no {mode} mode; use \"switch\"", model.name);
        table.get("mode").unwrap_or(node).report(why);
    }
    let on_in_sleep = table.flag("on-in-sleep").unwrap_or(mode == Mode::Switch);
    if on_in_sleep && mode != Mode::Switch {
        table.get("on-in-sleep").unwrap_or(node).report("PWM stops in sleep; use mode = \"switch\"");
    }
    let count = ports.count.at_least(number as u8).map_or(0, usize::from);
    settings.ports.resize(count.max(settings.ports.len()), PortDrive::Low);
    settings.external_pwm_input |= mode == Mode::External;
    Some(Light { chip: id, port, mode, curve: table.keyword("curve").unwrap_or(Curve::Perceptual), on_in_sleep })
}
