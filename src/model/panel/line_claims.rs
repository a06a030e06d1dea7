//! Gives each GPIO line one job, and keeps the config off lines that a Pi needs for something else.

use std::path::PathBuf;

use super::pi_pins::{Affected, BusPin, PinRisk, beyond_the_header, bus_pins, is_bare_pin_number};
use crate::model::chip::LineName;
use crate::util::Node;

/// An SPI bus that a chip is on.
pub struct SpiBus {
    pub node: PathBuf,
    /// An overlay with `no_miso` frees that pin.
    pub has_miso: bool,
}

/// The lines that the config has named so far.
pub struct LineClaims {
    buses: Vec<SpiBus>,
    /// Each with its role, as messages name it.
    taken: Vec<(LineName, String)>,
    pub risks: Vec<PinRisk>,
}

impl LineClaims {
    pub fn new(buses: Vec<SpiBus>) -> Self {
        Self {
            buses,
            taken: Vec::new(),
            risks: Vec::new(),
        }
    }

    /// Several may share a line in the same role.
    pub fn claim(&mut self, node: Node, line: &LineName, role: &str) {
        if let Some((_, other)) = self
            .taken
            .iter()
            .find(|(taken, other)| taken == line && other != role)
        {
            node.report(format!(
                "the line {line} is both {other} and {role}; give each its own line"
            ));
        }
        if !self.taken.iter().any(|(taken, _)| taken == line) {
            self.taken.push((line.clone(), role.to_owned()));
        }
        self.keep_off_the_buses(node, line, role);
        match beyond_the_header(line) {
            Some(warning) if is_bare_pin_number(line) => {
                self.add_risk(node, warning, Affected::With40PinHeader)
            }
            Some(warning) => node.warn(warning),
            None => {}
        }
    }

    fn add_risk(&mut self, node: Node, warning: String, affected: Affected) {
        let risk = PinRisk {
            problem: node.problem(&warning),
            affected,
        };
        if !self.risks.contains(&risk) {
            node.warn(warning);
            self.risks.push(risk);
        }
    }

    /// Most kernels grant a request for a bus's pin, and the pin is then lost to SPI until a reboot.
    fn keep_off_the_buses(&mut self, node: Node, line: &LineName, role: &str) {
        let mut clashes = Vec::new();
        for bus in &self.buses {
            for pin in bus_pins(&bus.node, line) {
                if bus.has_miso || pin.signal != "MISO" {
                    clashes.push((pin.generation, clash_message(bus, &pin, role)));
                }
            }
        }
        if let Some((_, message)) = clashes.iter().find(|(generation, _)| generation.is_none()) {
            return node.report(message);
        }
        for (generation, message) in clashes {
            if let Some(generation) = generation {
                self.add_risk(
                    node,
                    format!("on a {}, {message}", generation.name()),
                    Affected::Only(generation),
                );
            }
        }
    }
}

fn clash_message(bus: &SpiBus, pin: &BusPin, role: &str) -> String {
    let BusPin { signal, gpio, .. } = pin;
    let advice = match (role, *signal) {
        ("sdo", "MISO") => {
            "wire SDO to a free pin such as GPIO24 as well and name that, or remove sdo to poll"
        }
        (_, "MISO") => {
            "use a free pin such as GPIO22, or if the overlay has no_miso, add miso = false to [[chip]]"
        }
        _ => "use a free pin such as GPIO22",
    };
    format!(
        "GPIO{gpio} is the {signal} pin of {}, which a GPIO request takes out of SPI; {advice}",
        bus.node.display()
    )
}
