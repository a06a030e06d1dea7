//! Reads which device and lines each chip is on, and checks what chips share.

use std::path::{Path, PathBuf};

use super::key::Key;
use crate::chip::{Chip, ChipId, LineName, Model, Wiring};
use crate::words::{Node, Table};

/// The MISO, MOSI and SCLK pins of the buses that have the same ones on every Pi. The kernel guards the selects.
const BUS_PINS: [(&str, [u32; 3]); 3] =
    [("0", [9, 10, 11]), ("1", [19, 20, 21]), ("5", [13, 14, 15])];
const BUS_SIGNALS: [&str; 3] = ["MISO", "MOSI", "SCLK"];

/// A key that only some models can honour, with the model's table for it.
pub fn feature<'a, T>(
    table: &Table<'a>,
    key: &str,
    model: &Model,
    part: Option<T>,
) -> Option<(Node<'a>, T)> {
    let node = table.get(key)?;
    let part = part.or_else(|| {
        node.fail(format!(
            "the {} has no such setting; remove this line",
            model.name
        ))
    })?;
    Some((node, part))
}

/// What the config leaves out gets a placeholder, which only the simulator has.
pub fn read(table: &Table, model: &Model, index: usize) -> Wiring {
    let spi = table.get("spi").and_then(|node| match node.string()? {
        path if path.starts_with('/') && !path.contains(char::is_control) => Some(path),
        _ => node.fail("write the device's full path, such as \"/dev/spidev0.0\""),
    });
    let sce = table.get("sce").and_then(read_line);
    let optional = |key, has: bool| {
        feature(table, key, model, has.then_some(())).and_then(|(node, ())| read_line(node))
    };
    let placeholder = |role: &str| LineName::Named(format!("simulated-{role}-{index}"));
    // With no wiring at all, the simulator gets every line that the chip has.
    let unwired = spi.is_none() && sce.is_none();
    let line =
        |role, has| optional(role, has).or_else(|| (unwired && has).then(|| placeholder(role)));
    Wiring {
        is_placeholder: spi.is_none() || sce.is_none(),
        spi: spi.map_or_else(|| format!("simulated-spi-{index}").into(), Into::into),
        sce: sce.unwrap_or_else(|| placeholder("sce")),
        sdo: line("sdo", model.keys.is_some()),
        inhb: line("inhb", model.has_inhb),
    }
}

/// Reads a GPIO line's name in any of its spellings.
pub fn read_line(node: Node) -> Option<LineName> {
    const OFFSETS: std::ops::RangeInclusive<u32> = 0..=u16::MAX as u32;
    if node.is_table() {
        let table = Table::new(node, &["chip", "offset"])?;
        let chip = table
            .require("chip", "give the GPIO chip's label")?
            .string()?;
        return Some(LineName::OnChip(
            chip.into(),
            table
                .require("offset", "give the line's number")?
                .integer(OFFSETS)?,
        ));
    }
    let Some(text) = node.as_str() else {
        return node.integer(OFFSETS).map(LineName::OnHeader);
    };
    match text
        .rsplit_once(':')
        .map(|(chip, offset)| (chip, offset.trim().parse()))
    {
        _ if text.trim().is_empty() => {
            node.fail("name a line, as in \"GPIO25\" or \"pinctrl-bcm2711:25\"")
        }
        Some((chip, Ok(offset))) => Some(LineName::OnChip(chip.trim().into(), offset)),
        _ => Some(LineName::Named(text.trim().into())),
    }
}

/// The 0 of `/dev/spidev0.1`. Its nodes are selects on the same three wires.
fn bus_number(spi: &Path) -> Option<&str> {
    let name = spi.file_name()?.to_str()?;
    Some(name.strip_prefix("spidev")?.split_once('.')?.0)
}

fn on_one_bus(one: &Chip, other: &Chip) -> bool {
    let one = &one.wiring.spi;
    let other = &other.wiring.spi;
    one == other || bus_number(one).is_some_and(|number| bus_number(other) == Some(number))
}

/// Which of a bus's signals is on this line, and the pin's number.
fn bus_signal(spi: &Path, line: &LineName) -> Option<(&'static str, u32)> {
    let number = bus_number(spi)?;
    let (_, pins) = BUS_PINS.iter().find(|(bus, _)| *bus == number)?;
    let is_it = |&(signal, pin): &(&str, u32)| match line {
        // The header is one of these on every Pi.
        LineName::OnChip(chip, offset)
            if chip.ends_with("gpiochip0") || chip.ends_with("gpiochip4") =>
        {
            *offset == pin
        }
        // Older device trees name the pins by their function.
        LineName::Named(name) if line.header_offset().is_none() => {
            let name = name.to_ascii_uppercase();
            name == format!("SPI{number}_{signal}")
                || (number == "0" && name.trim_start_matches("SPI_") == signal)
        }
        _ => line.header_offset() == Some(pin),
    };
    BUS_SIGNALS.into_iter().zip(*pins).find(is_it)
}

/// Gives each GPIO line one job.
pub struct LineClaims {
    /// Each bus, and whether it has a MISO pin.
    buses: Vec<(PathBuf, bool)>,
    taken: Vec<(LineName, String)>,
}

impl LineClaims {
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
        // Most kernels grant such a request, and the pin is then lost to SPI until a reboot.
        let on_bus = self.buses.iter().find_map(|(spi, has_miso)| {
            let (signal, pin) =
                bus_signal(spi, line).filter(|(signal, _)| *has_miso || *signal != "MISO")?;
            Some((spi.display(), signal, pin))
        });
        let Some((spi, signal, pin)) = on_bus else {
            return;
        };
        let suggestion = match (role, signal) {
            ("sdo", "MISO") => {
                "wire SDO to a free pin such as GPIO24 as well and name that, or remove sdo to poll"
            }
            (_, "MISO") => {
                "use a free pin such as GPIO22, or if the overlay has no_miso, add miso = false to [[chip]]"
            }
            _ => "use a free pin such as GPIO22",
        };
        node.report(format!(
            "GPIO{pin} is the {signal} pin of {spi}, which a GPIO request takes out of SPI; {suggestion}"
        ));
    }
}

/// Checks what the chips share, and settles whose keys are read. Gives the lines that they take.
pub fn check(tables: &[Table], chips: &mut [Chip], keys: &[Key]) -> LineClaims {
    let has_keys = |index: usize| {
        let reserves_rows = tables[index]
            .get("key-rows")
            .is_some_and(|node| node.as_integer() != Some(0));
        reserves_rows
            || keys
                .iter()
                .any(|key| key.position_on(ChipId(index)).is_some())
    };
    let has_miso: Vec<bool> = tables
        .iter()
        .map(|table| table.flag("miso").unwrap_or(true))
        .collect();
    for index in 0..chips.len() {
        // Some chips cannot stop scanning. One with no keys is read only if that disturbs no other.
        let is_rival = |other: usize| {
            other != index
                && on_one_bus(&chips[index], &chips[other])
                && (has_keys(other) || chips[other].reads_keys)
        };
        let may_read = has_keys(index) || (has_miso[index] && !(0..chips.len()).any(is_rival));
        chips[index].reads_keys = chips[index].settings.key_rows > 0 && may_read;
    }

    let buses = chips
        .iter()
        .zip(&has_miso)
        .map(|(chip, &has_miso)| (chip.wiring.spi.clone(), has_miso));
    let mut lines = LineClaims {
        buses: buses.collect(),
        taken: Vec::new(),
    };
    for (index, (table, chip)) in tables.iter().zip(&*chips).enumerate() {
        let Wiring { sce, sdo, inhb, .. } = &chip.wiring;
        for (line, role) in [
            (Some(sce), "sce"),
            (sdo.as_ref(), "sdo"),
            (inhb.as_ref(), "inhb"),
        ] {
            if let Some((line, node)) = line.zip(table.get(role)) {
                lines.claim(node, line, role);
            }
        }
        let Some(node) = table.node() else { continue };
        for other in &chips[..index] {
            if let Some(why) = conflict(chip, other) {
                node.report(format!("it and {} {why}", other.label()));
            }
        }
        if chip.reads_keys && !has_miso[index] {
            node.report("keys are read through MISO; remove miso = false, or the keys");
        }
        if chip.reads_keys && chip.provisional_key_frame && !chip.provisional {
            let guess = chip
                .keypad
                .as_ref()
                .map_or("", |keypad| &keypad.frame.notation);
            node.warn(format!(
                "the {}'s key read is provisional, so keys may come out as others; check \"{guess}\" against the \
                 datasheet's figure and give it as key-frame, or run `sudo segmentctl verify`",
                chip.model.name
            ));
        }
    }
    lines
}

fn conflict(one: &Chip, other: &Chip) -> Option<&'static str> {
    let same_node = one.wiring.spi == other.wiring.spi;
    let same_sce = one.wiring.sce == other.wiring.sce;
    let both_answer_reads = one.keypad.is_some() && other.keypad.is_some();
    let both_have_keys = one.reads_keys && other.reads_keys;
    let same_sdo = one.wiring.sdo.is_some() && one.wiring.sdo == other.wiring.sdo;
    if same_sce
        && (!same_node || both_answer_reads || one.model.write_address == other.model.write_address)
    {
        Some("would take each other's data; give each its own sce line")
    } else if both_have_keys && on_one_bus(one, other) {
        Some(
            "both scan keys on one bus, where they share MISO, so one's key press would spoil the other's read; \
             move one to another bus, such as /dev/spidev1.0 with dtoverlay=spi1-1cs",
        )
    } else if both_have_keys && same_sdo {
        Some("both scan keys, and their requests cannot be told apart; give each its own sdo line")
    } else {
        None
    }
}
