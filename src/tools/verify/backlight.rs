//! Negative glass shows nothing without its backlight, so that is on while the eye checks.

use super::interview::{BoardFacts, fewest_ports};
use crate::model::chip::{Bit, Chip, ChipId, Image, PortDrive, Settings};
use crate::model::panel::{LightOutput, Panel};

/// What the board puts out at one time.
#[derive(Clone)]
pub struct BoardState {
    pub image: Image,
    pub lamps: Vec<bool>,
}

#[derive(Clone)]
pub struct Backlight {
    /// From 0, in rising order.
    pub ports: Vec<usize>,
    lamps: Vec<bool>,
}

impl Backlight {
    /// Each light with "back" in its name, and each port that the user has just named.
    pub fn of(panel: &Panel, id: ChipId, facts: &BoardFacts) -> Self {
        let mut ports: Vec<usize> = facts.ports.clone();
        let mut lamps = vec![false; panel.lamps.len()];
        for element in &panel.elements {
            match element.light().map(|light| light.output) {
                _ if !element.name.to_lowercase().contains("back") => {}
                Some(LightOutput::Lamp(lamp)) => lamps[lamp] = true,
                Some(LightOutput::Port(chip, port)) if chip == id => ports.push(port),
                _ => {}
            }
        }
        ports.sort();
        Self { ports, lamps }
    }

    /// With no key rows, and no ports but its own, since those may not be proved yet.
    pub fn fewest_pins(&self, chip: &Chip) -> Settings {
        Settings {
            key_rows: chip.model.plain_settings(chip.settings.duty).key_rows,
            ports: fewest_ports(chip, self.ports.last().map_or(0, |last| last + 1)),
            ..chip.settings.clone()
        }
    }

    /// These segments, with the backlight on.
    pub fn behind(&self, bits: Vec<Bit>, chip: &Chip, settings: &Settings) -> BoardState {
        let mut settings = settings.clone();
        for &port in &self.ports {
            settings.ports[port] = PortDrive::High;
        }
        BoardState {
            image: chip.model.image(&settings, &bits.into_iter().collect()),
            lamps: self.lamps.clone(),
        }
    }
}
