//! Asks for what a bare `[[chip]]` table leaves open: the layout, and the key rows.

use super::console::Console;
use crate::chip::{BitCounts, Chip, KeyScan};
use crate::ctl::report::note;
use crate::verify::Finding;

/// The datasheet's figure for the chip's duty.
pub fn figure(chip: &Chip) -> &str {
    chip.model
        .duty
        .get(&chip.settings.duty)
        .map_or("", |mode| &mode.source)
}

/// Asks until the numbers give a layout. A bare Enter takes the guess of the chip file.
pub fn frames(console: &Console, chip: &Chip) -> Result<Vec<String>, Finding> {
    let count = chip.layout.frame_count();
    note(&format!(
        "The frame layout of the {} at {} duty is a guess. Open {} of its datasheet. Over each of its {count} frames \
         it says how many bits of \"Display data\" and of \"Control data\" there are.\n\nType the display bits of \
         each frame (0 if it has none), and then the control bits of the first, with spaces between.",
        chip.model.name,
        chip.settings.duty,
        figure(chip)
    ));
    loop {
        let typed = console.ask(&format!(
            "The {} numbers, or Enter to try our guess:",
            count + 1
        ))?;
        if typed.is_empty() {
            return Ok(chip.layout.notation.clone());
        }
        let Some(counts) = bit_counts(&typed, count) else {
            note(&format!(
                "Type {} whole numbers, with spaces between.",
                count + 1
            ));
            continue;
        };
        match counts.frames(&chip.model, chip.settings.duty) {
            Ok(frames) => return Ok(frames),
            Err(error) => note(&format!("That cannot be right: {error}.")),
        }
    }
}

/// The figure writes `56bit`, and so may the user.
fn bit_counts(typed: &str, frames: usize) -> Option<BitCounts> {
    let typed = typed
        .to_lowercase()
        .replace("bits", " ")
        .replace("bit", " ")
        .replace([',', ';'], " ");
    let numbers: Result<Vec<u16>, _> = typed.split_whitespace().map(str::parse).collect();
    let mut display = numbers.ok()?;
    let control = display.pop()?;
    (display.len() == frames).then_some(BitCounts { display, control })
}

/// How many rows are wired. `None` if there are no keys.
pub fn key_rows(console: &Console, keys: &KeyScan) -> Result<Option<u8>, Finding> {
    let last = keys.matrix().rows;
    note(&format!(
        "\nThe config reserves no key rows. Count the rows from the last one, KS{last}, back to the lowest that has \
         keys: KS{last} alone is 1, and KS1 is {last}. Count no pin that has glass on it, since a key row holds it at \
         DC. With 0, only your eye can check the layout."
    ));
    loop {
        match console
            .ask(&format!("How many key rows are wired? [0 to {last}]"))?
            .parse()
        {
            Ok(0) => return Ok(None),
            Ok(rows) if keys.rows.at_least(rows).is_some() => return Ok(Some(rows)),
            _ => {}
        }
    }
}
