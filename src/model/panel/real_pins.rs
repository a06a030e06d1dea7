//! Keeps guesses away from real pins.

use crate::model::chip::Chip;

/// Why this chip may only be simulated, and what to add to its `[[chip]]` table.
pub fn refuse_real_pins(chip: &Chip) -> Option<String> {
    provisional(chip).or_else(|| Some(format!("{}, or use --simulate", unwired(chip)?)))
}

/// What to add, if the config does not say where the chip is.
pub fn unwired(chip: &Chip) -> Option<String> {
    if !chip.wiring.is_placeholder {
        return None;
    }
    Some(format!(
        "{} has no wiring; add spi = \"/dev/spidev0.0\" and sce = \"GPIO25\" to its [[chip]] table",
        chip.label()
    ))
}

fn provisional(chip: &Chip) -> Option<String> {
    let duty = chip.settings.duty;
    if !chip.provisional {
        return None;
    }
    let mode = chip.model.duty.get(&duty)?;
    let frames: String = mode
        .frames
        .iter()
        .map(|frame| format!("  \"{frame}\",\n"))
        .collect();
    let key_frame = chip
        .keypad
        .iter()
        .map(|keypad| format!("key-frame = \"{}\"\n", keypad.frame.notation));
    let mut notes = chip.model.notes.clone();
    let name = &chip.model.name;
    notes.push(format!("`segmentctl chip show {name}` draws the frames."));
    Some(format!(
        "the frame layout of {} at {duty} duty is provisional, so it is not sent to real pins: a misplaced bit can \
         leave DC on the glass. Run `sudo segmentctl verify`, which has you read {} of the datasheet, \
         checks the layout on the board and writes it. Or correct these lines by that figure, and paste them into its \
         [[chip]] table:\n\nframes = [\n{frames}]\n{}\n{}",
        chip.label(),
        mode.source,
        key_frame.collect::<String>(),
        notes.join(" "),
    ))
}
