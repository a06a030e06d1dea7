//! What a Raspberry Pi's pins are taken for. Some of it depends on the model, which a config does not name.

use std::path::Path;

use crate::model::chip::{Level, LineName};
use crate::util::{Problem, keywords};

keywords! {
    /// The processor, by the label of the GPIO chip that serves the header.
    Generation { UpToPi3 = "pinctrl-bcm2835", Pi4 = "pinctrl-bcm2711", Pi5 = "pinctrl-rp1" }
}

/// The Pi that a program runs on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pi {
    pub generation: Generation,
    /// A Compute Module has none, and nor have the first boards. Their lines above GPIO27 may be free.
    pub has_40_pin_header: bool,
}

/// The Pis on which a line must not be used.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Affected {
    With40PinHeader,
    Only(Generation),
}

/// A warning that is an error on some Pis.
#[derive(Clone, Debug, PartialEq)]
pub struct PinRisk {
    pub problem: Problem,
    pub affected: Affected,
}

/// One of an SPI bus's own pins.
pub struct BusPin {
    pub signal: &'static str,
    pub gpio: u32,
    /// `None` where it is the same on every Pi that has the bus.
    pub generation: Option<Generation>,
}

const LAST_HEADER_GPIO: u32 = 27;
/// The header's pin for each of GPIO0 to GPIO27.
#[rustfmt::skip]
const HEADER_PINS: [u32; 28] = [
    27, 28, 3, 5, 7, 29, 31, 26, 24, 21, 19, 23, 32, 33, 8, 10, 36, 11, 12, 35, 38, 40, 15, 16, 18, 22, 37, 13,
];
const LAST_HEADER_PIN: u32 = 40;

const BUS_SIGNALS: [&str; 3] = ["MISO", "MOSI", "SCLK"];
/// Each bus's MISO pin, which MOSI and SCLK follow. The kernel guards the selects.
const MISO_PINS: [(&str, Option<Generation>, u32); 9] = [
    ("0", None, 9),
    ("1", None, 19),
    ("5", None, 13),
    ("3", Some(Generation::Pi4), 1),
    ("4", Some(Generation::Pi4), 5),
    ("6", Some(Generation::Pi4), 19),
    ("2", Some(Generation::Pi5), 1),
    ("3", Some(Generation::Pi5), 5),
    ("4", Some(Generation::Pi5), 9),
];

impl Generation {
    pub fn name(self) -> &'static str {
        match self {
            Self::UpToPi3 => "Pi 3 or older",
            Self::Pi4 => "Pi 4",
            Self::Pi5 => "Pi 5",
        }
    }
}

impl Pi {
    /// From the device tree's `compatible` and `model`. `None` on any other machine.
    pub fn from_device_tree(compatible: &str, model: &str) -> Option<Self> {
        let has = |processor: &str| {
            compatible
                .split('\0')
                .any(|entry| entry == format!("brcm,{processor}"))
        };
        let generation = if has("bcm2712") {
            Generation::Pi5
        } else if has("bcm2711") {
            Generation::Pi4
        } else if ["bcm2835", "bcm2836", "bcm2837"].into_iter().any(has) {
            Generation::UpToPi3
        } else {
            return None;
        };
        let is_first_board = model.starts_with("Raspberry Pi Model")
            && !model.contains("Plus")
            && !model.contains('+');
        Some(Self {
            generation,
            has_40_pin_header: !is_first_board && !model.contains("Compute Module"),
        })
    }

    pub fn is_among(self, affected: Affected) -> bool {
        match affected {
            Affected::With40PinHeader => self.has_40_pin_header,
            Affected::Only(generation) => self.generation == generation,
        }
    }
}

/// The 0 of `/dev/spidev0.1`. Its nodes are selects on the same three wires.
pub fn bus_number(spi: &Path) -> Option<&str> {
    let name = spi.file_name()?.to_str()?;
    Some(name.strip_prefix("spidev")?.split_once('.')?.0)
}

/// The line's number, if it is on the GPIO chip that serves the header.
fn gpio_number(line: &LineName) -> Option<u32> {
    match line {
        // The header is one of these on every Pi.
        LineName::OnChip(chip, offset)
            if chip.ends_with("gpiochip0") || chip.ends_with("gpiochip4") =>
        {
            Some(*offset)
        }
        _ => line.header_offset(),
    }
}

/// Where a line is on the 40-pin header.
pub fn header_pin(line: &LineName) -> Option<u32> {
    HEADER_PINS.get(gpio_number(line)? as usize).copied()
}

/// What this line is to the bus, on each Pi where it is anything.
pub fn bus_pins(spi: &Path, line: &LineName) -> Vec<BusPin> {
    let Some(number) = bus_number(spi) else {
        return Vec::new();
    };
    let mut pins = Vec::new();
    for (_, generation, miso) in MISO_PINS.into_iter().filter(|(bus, ..)| *bus == number) {
        for (gpio, signal) in (miso..).zip(BUS_SIGNALS) {
            if gpio_number(line) == Some(gpio) || is_named_after(line, number, signal) {
                pins.push(BusPin {
                    signal,
                    gpio,
                    generation,
                });
            }
        }
    }
    pins
}

/// Older device trees name the pins by their function.
fn is_named_after(line: &LineName, bus: &str, signal: &str) -> bool {
    let LineName::Named { name, .. } = line else {
        return false;
    };
    let name = name.to_ascii_uppercase();
    name == format!("SPI{bus}_{signal}")
        || (bus == "0" && name.trim_start_matches("SPI_") == signal)
}

/// A warning for a line above the header's last, whose writer most likely counted the header's pins.
pub fn beyond_the_header(line: &LineName) -> Option<String> {
    let number = gpio_number(line).filter(|&number| number > LAST_HEADER_GPIO)?;
    let warning = format!(
        "GPIO{number} is not on a Pi's 40-pin header, and may serve its Wi-Fi, Bluetooth, Ethernet or SD card"
    );
    let advice = match HEADER_PINS.iter().position(|&pin| pin == number) {
        Some(gpio) => {
            format!("header pin {number} is GPIO{gpio}, so if you mean that, write \"GPIO{gpio}\"")
        }
        None if number <= LAST_HEADER_PIN => {
            format!("header pin {number} is ground; name a line up to \"GPIO27\"")
        }
        None => "name a line up to \"GPIO27\"".to_owned(),
    };
    Some(format!("{warning}; {advice}"))
}

/// Whether it is written as nothing but a number that a pin of the header has, and no line on the header.
pub fn is_bare_pin_number(line: &LineName) -> bool {
    let number = match line {
        LineName::OnHeader(number) => Some(*number),
        LineName::Named { name, .. } => name.parse().ok(),
        LineName::OnChip(..) => None,
    };
    number.is_some_and(|number| (LAST_HEADER_GPIO + 1..=LAST_HEADER_PIN).contains(&number))
}

/// Why this line is a poor select, which should rest at this level even before the daemon starts.
pub fn select_advice(spi: &Path, line: &LineName, resting: Level) -> Option<String> {
    const LAST_PULLED_UP: u32 = 8;
    let better = if resting == Level::High {
        "GPIO5"
    } else {
        "GPIO25"
    };
    let is_named = |select: &str| matches!(line, LineName::Named { name, .. } if name.to_ascii_uppercase().contains(select));
    let own_select = [(8, "CE0"), (7, "CE1")]
        .into_iter()
        .find(|(gpio, select)| gpio_number(line) == Some(*gpio) || is_named(select));
    if let Some((gpio, select)) = own_select
        && bus_number(spi) == Some("0")
    {
        return Some(format!(
            "GPIO{gpio} is {select}, which SPI holds unless config.txt has dtoverlay=spi0-0cs; use a free pin such as {better}"
        ));
    }
    let gpio = gpio_number(line).filter(|&gpio| resting == Level::High && gpio > LAST_PULLED_UP)?;
    Some(format!(
        "GPIO{gpio} is pulled low at boot, which selects the chip while nothing drives it; use GPIO5 or GPIO6, which are pulled up"
    ))
}
