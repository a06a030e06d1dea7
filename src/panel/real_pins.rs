//! Keeps guesses away from real pins.

use crate::chip::Chip;

/// Why this chip may only be simulated, and what to add to its `[[chip]]` table.
pub fn refuse_real_pins(chip: &Chip) -> Option<String> {
    let unwired = format!(
        "{} has no wiring; add spi = \"/dev/spidev0.0\" and sce = \"GPIO25\" to its [[chip]] table, or use --simulate",
        chip.label()
    );
    provisional(chip).or(chip.wiring.made_up.then_some(unwired))
}

fn provisional(chip: &Chip) -> Option<String> {
    let duty = chip.settings.duty;
    let mode = chip.model.duty.get(&duty).filter(|_| chip.provisional)?;
    let frames: String = mode.frames.iter().map(|frame| format!("  \"{frame}\",\n")).collect();
    let key_frame = chip.keypad.iter().map(|keypad| format!("key-frame = \"{}\"\n", keypad.frame.notation));
    Some(format!(
        "the frame layout of {} at {duty} duty is provisional, so it is not sent to real pins: a misplaced bit can \
         leave DC on the glass. Check these lines against {} of the datasheet, correct them, and paste them into its \
         [[chip]] table:\n\nframes = [\n{frames}]\n{}\n{}",
        chip.label(),
        mode.source,
        key_frame.collect::<String>(),
        [&chip.model.notes[..], &[format!("`segmentctl chip show {}` draws the frames.", chip.model.name)]]
            .concat()
            .join(" "),
    ))
}
