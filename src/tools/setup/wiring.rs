//! Draws the wires that a config needs.

use std::fmt::Write;
use std::path::Path;

use super::choice::{PI_VOLTS, is_ready_board, usual_supply};
use crate::model::chip::{Chip, Level, LineName, Pull};
use crate::model::panel::{Input, InputKind, LightOutput, Panel, header_pin, pin_ranges};

const SWITCH: &str = "───────o/ o────────";
const STRAIGHT: &str = "───────────────────";

fn row(from: &str, wire: &str, to: &str) -> String {
    format!("  {from:<19} {wire} {to}").trim_end().to_owned() + "\n"
}

/// With its number on the header.
fn on_header(line: &LineName) -> String {
    let name = line.to_string();
    header_pin(line).map_or(name.clone(), |pin| format!("{name:<12} pin {pin}"))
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
    let (model, wiring) = (&chip.model, &chip.wiring);
    let [select, clock, data, inhibit, key_output] =
        ["SCE", "SCL", "SDI", "INHb", "SDO"].map(|pin| model.in_own_names(pin));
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
    text += &row("GPIO10 MOSI  pin 19", STRAIGHT, &data);
    text += &row("GPIO11 SCLK  pin 23", STRAIGHT, &clock);
    text += &row(&on_header(&wiring.sce), STRAIGHT, &select);
    if model.has_inhb {
        let source = wiring.inhb.as_ref().map_or("VDD".to_owned(), on_header);
        text += &row(&source, STRAIGHT, &inhibit);
    }
    if chip.reads_keys {
        text += &row("GPIO9  MISO  pin 21", "─────────────┬─────", &key_output);
        if let Some(sdo) = &wiring.sdo {
            text += &row(&on_header(sdo), "─────────────┤", "");
        }
        text += &row("3.3 V        pin 17", "──[ 4.7 kΩ ]─┘", "");
    }
    if let Some(input) = &model.external_clock
        && chip.settings.external_clock
    {
        text += &row("the external clock", STRAIGHT, &input.pin.to_string());
        if let Some(line) = &wiring.clock_line {
            text += &row(&on_header(line), STRAIGHT, "the clock's enable input");
        }
    }
    let volts = chip.supply_volts.unwrap_or(usual_supply(model));
    let supply = match volts {
        PI_VOLTS => "3.3 V        pin 1".to_owned(),
        5.0 => "5 V          pin 2".to_owned(),
        _ => format!("a supply of {volts} V"),
    };
    text += &row(&supply, STRAIGHT, "VDD or Vcc");
    text += &row("ground       pin 20", STRAIGHT, "VSS or Gnd");
    text += &keys(chip);
    if model.input_high.map_or(volts, |level| level.volts(volts)) > PI_VOLTS {
        text += "\n  The Pi's levels are too low for this supply: put a level shifter into each input of the chip.";
    }
    text + "\n  Wire it with the power off.\n"
}

/// What a module has wired already.
fn bare_chip(chip: &Chip) -> String {
    let mut text =
        "\n  Unless it is on a module or a faceplate:\n    0.1 µF goes between VDD and VSS.\n"
            .to_owned();
    for note in &chip.model.wiring_notes {
        _ = writeln!(text, "    {note}");
    }
    let mut pins = pin_ranges(chip.model.segment_pins(&chip.settings));
    if chip.model.counts_from_seg0 {
        pins += " (S1 is its SEG0)";
    }
    text + &format!(
        "    The glass goes to the commons, and to any of {pins}. It must touch no other pin.\n"
    )
}

fn input_wires(input: &Input) -> String {
    let name = &input.name;
    let is_active_high = match input.kind {
        InputKind::Button { active, .. } => active == Level::High,
        InputKind::Knob { .. } => input.pull == Pull::Down,
    };
    let rail = if is_active_high { "3.3 V" } else { "ground" };
    let first = on_header(&input.lines[0]);
    let Some(second) = input.lines.get(1) else {
        return row(&first, SWITCH, &format!("{rail}: the button {name}"));
    };
    row(&first, STRAIGHT, &format!("the knob {name}: A, or CLK"))
        + &row(&on_header(second), STRAIGHT, "its B, or DT")
        + &row(rail, STRAIGHT, "its middle pin, or GND")
}

fn light_wires(name: &str, source: &str) -> String {
    format!(
        "\n  The {name} needs a transistor, such as a BC337. An LED needs its resistor too, and a coil a diode.\n\
         \x20   5 V ── + {name} − ── collector\n\
         \x20   {source} ──[ 4.7 kΩ ]── base\n\
         \x20   ground ── emitter\n"
    )
}

/// For each chip, button, knob and light, with the header's pin numbers.
pub fn drawing(panel: &Panel) -> String {
    let mut text: String = panel.chips.iter().map(chip_wires).collect();
    if !is_ready_board(panel) {
        text.extend(panel.chips.iter().map(bare_chip));
    }
    for input in &panel.inputs {
        text += &format!("\n{}", input_wires(input));
    }
    for element in &panel.elements {
        let name = &element.name;
        text += &match element.light().map(|light| light.output) {
            Some(LightOutput::Port(_, port)) => {
                light_wires(name, &format!("the chip's P{}", port + 1))
            }
            Some(LightOutput::Lamp(lamp)) => {
                let line = on_header(&panel.lamps[lamp].line);
                match panel.lamps[lamp].active {
                    Level::High => light_wires(name, &line),
                    Level::Low => row(&line, STRAIGHT, &format!("{name}: on while low")),
                }
            }
            None => continue,
        };
    }
    text
}
