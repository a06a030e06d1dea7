//! Reads which device and lines each chip is on, and checks what chips share.

use std::path::Path;

use super::key::Key;
use super::line_claims::{LineClaims, SpiBus};
use super::pi_pins::{bus_number, select_advice};
use crate::model::chip::{Chip, ChipId, LineName, Model, Wiring};
use crate::util::{Node, Table};

const CLOCK_LINE: &str = "external-clock-line";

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
        path if bus_number(Path::new(path)) == Some("10") => node.fail("on a Pi 5 this is the boot EEPROM, which a write could ruin; the header's bus is \"/dev/spidev0.0\""),
path if path.starts_with('/') && !path.contains(char::is_control) => Some(path),
        _ => node.fail("write the device's full path, such as \"/dev/spidev0.0\""),
    });
    let sce = table.get("sce").and_then(read_line);
    let optional = |key, has: bool| {
        feature(table, key, model, has.then_some(())).and_then(|(node, ())| read_line(node))
    };
    let placeholder = |role: &str| LineName::named(&format!("simulated-{role}-{index}"));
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
        clock_line: read_clock_line(table, model),
    }
}

fn read_clock_line(table: &Table, model: &Model) -> Option<LineName> {
    let (node, _) = feature(table, CLOCK_LINE, model, model.external_clock.as_ref())?;
    if table.get("external-clock-hz").is_none() {
        return node.fail("give the clock's rate as external-clock-hz, or remove this line");
    }
    read_line(node)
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
    if text.trim().is_empty() {
        return node.fail("name a line, as in \"GPIO25\" or \"pinctrl-bcm2711:25\"");
    }
    Some(LineName::from_text(text))
}

fn on_one_bus(one: &Chip, other: &Chip) -> bool {
    let one = &one.wiring.spi;
    let other = &other.wiring.spi;
    one == other || bus_number(one).is_some_and(|number| bus_number(other) == Some(number))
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

    let buses = chips.iter().zip(&has_miso).map(|(chip, &has_miso)| SpiBus {
        node: chip.wiring.spi.clone(),
        has_miso,
    });
    let mut lines = LineClaims::new(buses.collect());
    for (index, (table, chip)) in tables.iter().zip(&*chips).enumerate() {
        let Wiring { sce, sdo, inhb, .. } = &chip.wiring;
        for (line, role) in [
            (Some(sce), "sce"),
            (sdo.as_ref(), "sdo"),
            (inhb.as_ref(), "inhb"),
            (chip.wiring.clock_line.as_ref(), CLOCK_LINE),
        ] {
            if let Some((line, node)) = line.zip(table.get(role)) {
                lines.claim(node, line, role);
            }
        }
        if let Some(node) = table.get("sce")
            && let Some(advice) = select_advice(&chip.wiring.spi, sce, chip.model.resting_select())
        {
            node.warn(advice);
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
    let addresses = one.model.write_address.zip(other.model.write_address);
    let addresses_differ = addresses.is_some_and(|(one, other)| one != other);
    if same_sce && (!same_node || both_answer_reads || !addresses_differ) {
        Some("would take each other's data; give each its own sce line")
    } else if both_have_keys && on_one_bus(one, other) {
        Some(
            "both scan keys on one bus, where they share MISO, so one's key press would spoil the other's read; \
             move one to another bus, such as /dev/spidev1.0 with dtoverlay=spi1-1cs",
        )
    } else if both_have_keys && same_sdo {
        Some("both scan keys, and their requests cannot be told apart; give each its own sdo line")
    } else if one.wiring.clock_line.is_some() && one.wiring.clock_line == other.wiring.clock_line {
        Some(
            "are not ready for their clocks at the same time; give each its own external-clock-line",
        )
    } else {
        None
    }
}
