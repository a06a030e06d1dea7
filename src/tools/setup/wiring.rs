//! Draws the wires that a config needs.

use std::fmt::Write;
use std::path::Path;

use crate::model::chip::{Chip, LineName};
use crate::model::panel::{LightOutput, Panel, header_pin};

const PI_VOLTS: f64 = 3.3;
const STRAIGHT: &str = "───────────────────";

fn row(pi: &str, pin: u32, wire: &str, chip: &str) -> String {
    format!("  {pi:<12} pin {pin:<2} {wire} {chip}")
        .trim_end()
        .to_owned()
        + "\n"
}

fn line_row(line: &LineName, wire: &str, chip: &str) -> String {
    match header_pin(line) {
        Some(pin) => row(&line.to_string(), pin, wire, chip),
        None => format!("  {:<19} {wire} {chip}\n", line.to_string()),
    }
}

/// The supply's row, and what to know of levels.
fn supply(chip: &Chip) -> (String, String) {
    let model = &chip.model;
    let name = &model.name;
    let on_5_volts = row("5 V", 2, STRAIGHT, "VDD or Vcc");
    let works_on_the_pis = model
        .supply_volts
        .is_some_and(|[least, _]| least <= PI_VOLTS);
    match model.input_high.map(|level| level.volts(5.0)) {
        Some(needed) if needed <= PI_VOLTS => (
            on_5_volts,
            format!(
                "On 5 V the {name} takes the Pi's 3.3 V levels. For 3.3 V glass, take VDD from pin 1."
            ),
        ),
        _ if works_on_the_pis => (
            row("3.3 V", 1, STRAIGHT, "VDD or Vcc"),
            format!("Keep the {name} on 3.3 V: on 5 V, the Pi's levels are too low for it."),
        ),
        _ => (
            on_5_volts,
            format!(
                "On 5 V the Pi's levels are too low for the {name}: put a level shifter into each of its inputs."
            ),
        ),
    }
}

fn keys(chip: &Chip) -> String {
    let Some(keypad) = chip.keypad.as_ref().filter(|_| chip.reads_keys) else {
        return String::new();
    };
    let last = keypad.matrix.rows;
    let rows = match last + 1 - chip.settings.key_rows {
        first if first == last => format!("KS{last}"),
        first => format!("KS{first} to KS{last}"),
    };
    format!(
        "\n  Each key joins a row to an input:  {rows} ──o/ o── KI1 to KI{}\n  The pull-up goes to 3.3 V, never to 5 V. Remove a faceplate's own.\n",
        keypad.matrix.inputs
    )
}

fn chip_wires(chip: &Chip) -> String {
    let wiring = &chip.wiring;
    let usual = ["SCE", "SCL", "SDI"].map(String::from);
    let [select, clock, data] = chip.model.bus_pins.as_ref().unwrap_or(&usual);
    let (supply_row, levels) = supply(chip);
    let mut text = format!("\n  {:<39} {}\n", "Raspberry Pi header", chip.label());
    let is_first_bus = wiring.spi.parent() == Some(Path::new("/dev"))
        && wiring.spi.to_string_lossy().contains("spidev0.");
    if !is_first_bus {
        _ = writeln!(
            text,
            "  (MOSI, SCLK and MISO are drawn for spidev0. Take those of {}.)",
            wiring.spi.display()
        );
    }
    text += &row("GPIO10 MOSI", 19, STRAIGHT, data);
    text += &row("GPIO11 SCLK", 23, STRAIGHT, clock);
    text += &line_row(&wiring.sce, STRAIGHT, select);
    if let Some(inhb) = &wiring.inhb {
        text += &line_row(inhb, STRAIGHT, "INHb");
    }
    if chip.reads_keys {
        text += &row("GPIO9  MISO", 21, "─────────────┬─────", "SDO");
        if let Some(sdo) = &wiring.sdo {
            text += &line_row(sdo, "─────────────┤", "");
        }
        text += &row("3.3 V", 17, "──[ 4.7 kΩ ]─┘", "");
    }
    text += &supply_row;
    text += &row("ground", 20, STRAIGHT, "VSS or Gnd");
    text += &keys(chip);
    _ = writeln!(
        text,
        "\n  {levels}\n  Wire it with the power off. A bare chip needs 0.1 µF between VDD and VSS."
    );
    if chip.model.write_address.is_none() {
        text.extend(chip.model.notes.iter().map(|note| format!("  {note}\n")));
    }
    text
}

fn light_wires(name: &str, source: &str) -> String {
    format!(
        "\n  The {name} needs a transistor, such as a BC337:\n\
         \x20   5 V ──[ its resistor ]── LED + … LED − ── collector\n\
         \x20   {source} ──[ 4.7 kΩ ]── base\n\
         \x20   ground ── emitter\n"
    )
}

/// For each chip and each light, with the header's pin numbers.
pub fn drawing(panel: &Panel) -> String {
    let mut text: String = panel.chips.iter().map(chip_wires).collect();
    for element in &panel.elements {
        let source = match element.light().map(|light| light.output) {
            Some(LightOutput::Port(_, port)) => format!("the chip's P{}", port + 1),
            Some(LightOutput::Lamp(lamp)) => {
                let line = &panel.lamps[lamp].line;
                header_pin(line).map_or(line.to_string(), |pin| format!("{line}, pin {pin}"))
            }
            None => continue,
        };
        text += &light_wires(&element.name, &source);
    }
    text
}
