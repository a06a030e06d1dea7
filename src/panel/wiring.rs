//! Reads which device and lines each chip is on, and checks what chips share.

use super::chips::feature;
use super::reader::{Node, Table};
use crate::chip::{Chip, LineName, Model, Wiring};

pub fn read(table: &Table, model: &Model, index: usize) -> Wiring {
    let spi = table.get("spi").and_then(|node| match node.string()? {
        path if path.starts_with('/') && !path.contains(char::is_control) => Some(path),
        _ => node.fail("write the device's full path, such as \"/dev/spidev0.0\""),
    });
    let sce = table.get("sce").and_then(read_line);
    let optional =
        |key, has: bool| feature(table, key, model, has.then_some(())).and_then(|(node, ())| read_line(node));
    let made_up = |role: &str| LineName::Named(format!("simulated-{role}-{index}"));
    // With no wiring at all, the simulator gets every line that the chip has.
    let unwired = spi.is_none() && sce.is_none();
    let line = |role, has| optional(role, has).or_else(|| (unwired && has).then(|| made_up(role)));
    Wiring {
        made_up: spi.is_none() || sce.is_none(),
        spi: spi.map_or_else(|| format!("simulated-spi-{index}").into(), Into::into),
        sce: sce.unwrap_or_else(|| made_up("sce")),
        sdo: line("sdo", model.keys.is_some()),
        inhb: line("inhb", model.has_inhb),
    }
}

fn read_line(node: Node) -> Option<LineName> {
    const OFFSETS: std::ops::RangeInclusive<u32> = 0..=u16::MAX as u32;
    if node.is_table() {
        let table = node.table(&["chip", "offset"])?;
        let chip = table.require("chip", "give the GPIO chip's label")?.string()?;
        return Some(LineName::OnChip(
            chip.into(),
            table.require("offset", "give the line's number")?.integer(OFFSETS)?,
        ));
    }
    let Some(text) = node.as_str() else { return node.integer(OFFSETS).map(LineName::OnHeader) };
    match text.rsplit_once(':').map(|(chip, offset)| (chip, offset.trim().parse())) {
        _ if text.trim().is_empty() => node.fail("name a line, as in \"GPIO25\" or \"pinctrl-bcm2711:25\""),
        Some((chip, Ok(offset))) => Some(LineName::OnChip(chip.trim().into(), offset)),
        _ => Some(LineName::Named(text.trim().into())),
    }
}

pub fn check_sharing(list: Node, chips: &[Chip]) {
    let mut roles: Vec<(&LineName, &str)> = Vec::new();
    for (index, (node, chip)) in list.one_or_more().into_iter().zip(chips).enumerate() {
        let Wiring { sce, sdo, inhb, .. } = &chip.wiring;
        for (line, role) in [(Some(sce), "sce"), (sdo.as_ref(), "sdo"), (inhb.as_ref(), "inhb")] {
            if let Some((line, other)) = roles.iter().find(|&&(used, other)| Some(used) == line && other != role) {
                node.report(format!("the line {line} is both {other} and {role}; give each its own line"));
            }
            roles.extend(line.map(|line| (line, role)));
        }
        for other in &chips[..index] {
            conflict(chip, other).iter().for_each(|why| node.report(format!("it and {} {why}", other.label())));
        }
    }
}

fn conflict(one: &Chip, other: &Chip) -> Option<&'static str> {
    let same_bus = one.wiring.spi == other.wiring.spi;
    let same_sce = one.wiring.sce == other.wiring.sce;
    let both_scan = one.settings.key_rows > 0 && other.settings.key_rows > 0;
    let both_answer_reads = one.keypad.is_some() && other.keypad.is_some();
    let requests_mix = match (&one.wiring.sdo, &other.wiring.sdo) {
        (Some(line), Some(other_line)) => line == other_line,
        _ => same_bus,
    };
    if same_sce && (!same_bus || both_answer_reads || one.model.write_address == other.model.write_address) {
        Some("would take each other's data; give each its own sce line")
    } else if both_scan && requests_mix {
        Some("both scan keys, and their requests cannot be told apart; give each its own sdo line")
    } else {
        None
    }
}
