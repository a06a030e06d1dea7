//! Lights: reading `[light.*]`, and turning a level into a port's drive.

use std::time::Duration;

use super::places::Places;
use super::wiring::read_line;
use crate::model::chip::{Chip, ChipId, Level, LineName, Model, PortDrive};
use crate::util::{Node, Table, keywords};

/// Slower PWM is seen to flicker.
const STEADY_PWM_HZ: f64 = 100.0;
/// More than any board has lines for.
const MAX_LAMPS: usize = 64;
#[rustfmt::skip]
const KEYS: [&str; 9] = [
    "needs-owner", "min-off-ms", "chip", "port", "line", "active", "mode", "curve", "on-in-sleep"];

keywords! {
    /// How a light is driven.
    Mode { Pwm = "pwm", Switch = "switch", External = "external" }
}
keywords! {
    /// How a level becomes a duty cycle.
    Curve { Perceptual = "perceptual", Linear = "linear" }
}

/// What drives a light.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum LightOutput {
    /// Ports count from 0.
    Port(ChipId, usize),
    /// A place in the panel's list of lamps.
    Lamp(usize),
}

/// A GPIO line that switches a light.
#[derive(Clone, Debug, PartialEq)]
pub struct Lamp {
    pub line: LineName,
    pub active: Level,
}

/// A backlight or an indicator.
#[derive(Clone, Copy, Debug)]
pub struct Light {
    pub output: LightOutput,
    pub mode: Mode,
    pub curve: Curve,
    pub on_in_sleep: bool,
    /// Only a layer or a notice may set it, so that it cannot outlast the program that wants it on.
    pub needs_owner: bool,
    /// Once off, it stays off this long.
    pub min_off: Option<Duration>,
}

/// CIE 1976 lightness, from 0 to 1, to the share of time that the light is on.
pub fn duty_of_lightness(lightness: f64) -> f64 {
    if lightness > 0.08 {
        ((lightness + 0.16) / 1.16).powi(3).min(1.0)
    } else {
        lightness / 9.033
    }
}

/// The way back from [`duty_of_lightness`].
pub fn lightness_of_duty(duty: f64) -> f64 {
    if duty > 0.008856 {
        (1.16 * duty.cbrt() - 0.16).min(1.0)
    } else {
        duty * 9.033
    }
}

impl Light {
    fn new(table: &Table, output: LightOutput, mode: Mode, on_in_sleep: bool) -> Self {
        Self {
            output,
            mode,
            on_in_sleep,
            curve: table.keyword("curve").unwrap_or(Curve::Perceptual),
            needs_owner: table.flag("needs-owner").unwrap_or(false),
            min_off: table.optional_period("min-off-ms", 0),
        }
    }

    /// As a table with only `port` would give it.
    pub fn on_port(chip: &Chip, id: ChipId, port: usize) -> Self {
        let has_pwm = chip.model.pwm_drive(port, 0.5) != PortDrive::High;
        Self {
            output: LightOutput::Port(id, port),
            mode: if has_pwm { Mode::Pwm } else { Mode::Switch },
            curve: Curve::Perceptual,
            on_in_sleep: false,
            needs_owner: false,
            min_off: None,
        }
    }

    /// The share of time that the light is on at this level.
    pub fn duty_cycle(&self, level: f64) -> f64 {
        match (self.mode, self.curve) {
            (Mode::Pwm, Curve::Perceptual) => duty_of_lightness(level),
            (Mode::Pwm, Curve::Linear) => level,
            (Mode::Switch | Mode::External, _) => level.ceil(),
        }
    }

    /// What its port must put out for this duty cycle.
    pub fn drive(&self, model: &Model, port: usize, duty_cycle: f64) -> PortDrive {
        match self.mode {
            _ if duty_cycle <= 0.0 => PortDrive::Low,
            Mode::Pwm => model.pwm_drive(port, duty_cycle),
            Mode::Switch => PortDrive::High,
            Mode::External => PortDrive::External,
        }
    }
}

/// All lights, and the lines of those that are on none of the chips.
#[derive(Default)]
pub struct LightList<'a> {
    pub lights: Vec<(Node<'a>, Light)>,
    pub lamps: Vec<(Node<'a>, Lamp)>,
}

/// Also reserves the ports on the chips.
pub fn read<'a>(root: &Table<'a>, chips: &mut [Chip]) -> LightList<'a> {
    let mut found = LightList::default();
    for node in root.entries_of("light") {
        let Some(table) = Table::new(node, &KEYS) else {
            continue;
        };
        let light = match table.get("line") {
            Some(line) => read_lamp(node, &table, line, &mut found.lamps),
            None => read_port(node, &table, chips),
        };
        let Some(light) = light else { continue };
        match found
            .lights
            .iter()
            .find(|(_, other)| other.output == light.output)
        {
            Some((other, _)) => node.report(format!(
                "its port is taken on line {}; use another",
                other.line()
            )),
            None => found.lights.push((node, light)),
        }
    }
    found
}

fn read_lamp<'a>(
    node: Node<'a>,
    table: &Table,
    line: Node,
    lamps: &mut Vec<(Node<'a>, Lamp)>,
) -> Option<Light> {
    for setting in ["chip", "port", "curve"]
        .into_iter()
        .filter_map(|key| table.get(key))
    {
        setting.report("a light on a line has no such setting; remove this, or line");
    }
    if let Some(mode) = table.get("mode").filter(|mode| {
        mode.keyword()
            .is_some_and(|mode: Mode| mode != Mode::Switch)
    }) {
        mode.report("a line is only on or off; use \"switch\", or a chip's port for PWM");
    }
    if lamps.len() >= MAX_LAMPS {
        return node.fail(format!(
            "a panel may have {MAX_LAMPS} lights on lines; remove some"
        ));
    }
    let output = LightOutput::Lamp(lamps.len());
    lamps.push((
        node,
        Lamp {
            line: read_line(line)?,
            active: table.keyword("active").unwrap_or(Level::High),
        },
    ));
    let on_in_sleep = table.flag("on-in-sleep").unwrap_or(true);
    Some(Light::new(table, output, Mode::Switch, on_in_sleep))
}

fn read_port(node: Node, table: &Table, chips: &mut [Chip]) -> Option<Light> {
    if let Some(active) = table.get("active") {
        active.report("only a light on a line has this; remove it");
    }
    let chip_name = table.get("chip").and_then(Node::string);
    let id = table
        .get("chip")
        .unwrap_or(node)
        .check(Places(chips).chip(chip_name))?;
    let Chip {
        model,
        settings,
        clock,
        ..
    } = &mut chips[id.0];
    let Some(ports) = model
        .ports
        .as_ref()
        .filter(|ports| ports.count.at_least(1).is_some())
    else {
        return node.fail(format!(
            "the chip file of the {} gives no ports; give the light a line = \"GPIO18\"",
            model.name
        ));
    };
    let number = table
        .require("port", "add one, such as port = 1, or a line = \"GPIO18\"")?
        .integer(1..=model.port_count() as u32)?;
    let port = number as usize - 1;
    let has_pwm = port < model.pwm_port_count();
    let mode = table
        .keyword("mode")
        .unwrap_or(if has_pwm { Mode::Pwm } else { Mode::Switch });
    if (mode == Mode::Pwm && !has_pwm) || (mode == Mode::External && model.external_pwm.is_none()) {
        let why = format!(
            "port {number} of the {} has no {mode} mode; use \"switch\"",
            model.name
        );
        table.get("mode").unwrap_or(node).report(why);
    }
    let on_in_sleep = table.flag("on-in-sleep").unwrap_or(mode == Mode::Switch);
    if on_in_sleep && mode != Mode::Switch {
        table
            .get("on-in-sleep")
            .unwrap_or(node)
            .report("PWM stops in sleep; use mode = \"switch\"");
    }
    if mode == Mode::Pwm
        && let (Some(pwm), Some(clock)) = (&model.pwm, clock)
        && let Some(hertz) = pwm.rate.hertz(clock.typical_hz, settings.pwm_rate_code)
        && hertz < STEADY_PWM_HZ
    {
        node.warn(format!(
            "PWM at {hertz:.0} Hz flickers; give the chip a pwm-hz of {STEADY_PWM_HZ} or more"
        ));
    }
    let count = ports.count.at_least(number as u8).map_or(0, usize::from);
    settings
        .ports
        .resize(count.max(settings.ports.len()), PortDrive::Low);
    settings.external_pwm_input |= mode == Mode::External;
    Some(Light::new(
        table,
        LightOutput::Port(id, port),
        mode,
        on_in_sleep,
    ))
}
