//! Tells what was understood of a table, so that a mistake is seen at once.

use super::glass::{Glass, MAIN_STROKES};
use super::pin_table::PinTable;
use crate::model::text::{Cell, Strokes};
use crate::tools::draw::stroke_art;
use crate::util::{counted, list, quoted, ranges, wrapped};

const WIDTH: usize = 78;
const CELLS_A_ROW: usize = 11;
const LISTED_SKIPS: usize = 40;

fn field_lines(glass: &Glass) -> Vec<String> {
    let mut lines = Vec::new();
    for (name, digits) in &glass.fields {
        let cell = |number| {
            let segments = glass
                .draft
                .fields
                .get(name)
                .and_then(|cells| cells.get(&number));
            Cell::new(
                segments
                    .into_iter()
                    .flatten()
                    .map(|(strokes, _)| *strokes)
                    .collect(),
            )
        };
        let cells: Vec<Cell> = (1..=digits.len()).map(cell).collect();
        lines.push(format!(
            "\nField {name}, with every stroke lit and the table's digits from the left:"
        ));
        for (cells, digits) in cells.chunks(CELLS_A_ROW).zip(digits.chunks(CELLS_A_ROW)) {
            let lit: Vec<(&Cell, Strokes)> =
                cells.iter().map(|cell| (cell, cell.strokes())).collect();
            lines.push(
                digits
                    .iter()
                    .map(|digit| format!("{:^5}  ", digit.to_string()))
                    .collect(),
            );
            lines.extend(stroke_art(&lit, false).iter().map(|row| row.plain()));
        }
        for (cell, digit) in cells.iter().zip(digits) {
            let outline: Strokes = MAIN_STROKES.into_iter().collect();
            let lacking = outline.without(cell.strokes());
            if !lacking.is_empty() {
                lines.push(format!("Digit {digit} has no {lacking}."));
            }
        }
    }
    lines
}

/// Nothing for a table that names the chip's own segments.
fn wiring_sentences(table: &PinTable, glass: &Glass) -> Vec<String> {
    let pins = &glass.pin_map.pins;
    if pins.is_empty() {
        return Vec::new();
    }
    let commons = &glass.pin_map.commons;
    let headings =
        |set: &std::collections::BTreeSet<String>| list(set.iter().map(|heading| quoted(heading)));
    let mut chip_pins: Vec<u16> = pins.values().copied().collect();
    chip_pins.sort_unstable();
    let mut sentences = vec![format!(
        "Took the pin numbers headed {}: {} on the chip's S{}.",
        headings(&table.taken),
        ranges(pins.keys().copied()),
        ranges(chip_pins)
    )];
    if !table.others.is_empty() {
        sentences.push(format!(
            "It also has numbers headed {}; --pin-heading chooses those.",
            headings(&table.others)
        ));
    }
    sentences.push(format!(
        "Commons: {}.",
        list(
            commons
                .iter()
                .map(|(glass, chip)| format!("COM{glass} on {chip}"))
        )
    ));
    sentences
}

/// What was understood, drawn for the user to check.
pub fn summary(table: &PinTable, glass: &Glass) -> String {
    let draft = &glass.draft;
    let mut sentences = wiring_sentences(table, glass);
    let icon_cells: usize = draft.icons.values().map(Vec::len).sum();
    let stroke_cells: usize = draft
        .fields
        .values()
        .flat_map(|cells| cells.values())
        .map(Vec::len)
        .sum();
    let step_cells: usize = draft
        .bars
        .values()
        .flat_map(|steps| steps.values())
        .map(Vec::len)
        .sum();
    let named_empty = table.table_cells.len() - icon_cells - stroke_cells - step_cells;
    let strokes = counted(stroke_cells, "stroke");
    sentences.push(format!(
        "Read {strokes} and {}, and {} empty.",
        counted(icon_cells, "icon segment"),
        counted(table.fillers + named_empty, "cell") + " marked"
    ));
    for (name, steps) in &draft.bars {
        sentences.push(format!("Bar {name} has {}.", counted(steps.len(), "step")));
    }
    if !glass.icons.is_empty() {
        let icon = |(own, name): &(String, String)| {
            if own.to_lowercase() == *name {
                name.clone()
            } else {
                format!("{name} ({own})")
            }
        };
        sentences.push(format!("Icons: {}.", list(glass.icons.iter().map(icon))));
    }
    if !table.skipped.is_empty() {
        let listed = list(
            table
                .skipped
                .iter()
                .take(LISTED_SKIPS)
                .map(|text| quoted(text)),
        );
        let more = table
            .skipped
            .len()
            .checked_sub(LISTED_SKIPS)
            .filter(|&more| more > 0)
            .map(|more| format!(" and {more} more"));
        sentences.push(format!(
            "Skipped, as beside the table: {listed}{}.",
            more.unwrap_or_default()
        ));
    }
    let assumptions = table.assumptions.iter().chain(&glass.assumptions);
    sentences.extend(assumptions.map(|text| text.to_string()));
    let lines = sentences
        .iter()
        .flat_map(|sentence| wrapped(sentence, WIDTH))
        .chain(field_lines(glass));
    lines
        .map(|line| line.trim_end().to_owned() + "\n")
        .collect()
}
