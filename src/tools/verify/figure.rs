//! Has the user read a guessed layout off the datasheet's figures: the counts, every frame, and the key read.
//!
//! What we expect is never shown, so it cannot be agreed to. Anything else counts once it is typed twice.

use super::finding::Finding;
use super::operator::{Operator, Topic, ask_until};
use crate::model::chip::{
    BitCounts, Chip, KeyFrame, Keypad, from_print, has_same_bits, with_control_bits,
};

/// Asks until the reading is the expected one, or the same as the one before.
fn read<T>(
    operator: &mut dyn Operator,
    (topic, question): (Topic, &str),
    mut expected: Option<T>,
    is_same: impl Fn(&T, &T) -> bool,
    parse: impl Fn(&str) -> Result<T, String>,
) -> Result<T, Finding> {
    let mut before = None;
    ask_until(operator, topic, question, |typed| {
        let reading = parse(typed).map_err(|why| format!("That cannot be right: {why}."))?;
        if let Some(expected) = expected.take_if(|expected| is_same(expected, &reading)) {
            return Ok(expected);
        }
        if before.take().is_some_and(|old| is_same(&old, &reading)) {
            return Ok(reading);
        }
        before = Some(reading);
        Err("To rule out a slip, read it afresh from the figure, and type it again.".to_owned())
    })
}

/// The lines for the config's `frames`. `counts` may be known from the flags.
pub fn read_frames(
    operator: &mut dyn Operator,
    chip: &Chip,
    counts: Option<BitCounts>,
) -> Result<Vec<String>, Finding> {
    let duty = chip.settings.duty;
    operator.tell(&format!(
        "\nThe frame layout of the {} at {duty} duty is a guess, and a misplaced bit can ruin the glass. So open {} of \
         its datasheet, and copy it.",
        chip.model.name,
        chip.layout_source()
    ));
    let counts = match counts {
        Some(counts) => counts,
        None => read_counts(operator, chip)?,
    };
    // Lines that were typed into the config may break the rule by which counts give frames.
    let mut frames = chip.layout.notation.clone();
    if counts != BitCounts::of(&chip.layout) {
        let blank = counts.blank_frames(&chip.model, duty);
        frames = blank.map_err(|error| Finding::FigureMisread(error.to_string()))?;
    }
    operator.tell(
        "\nNow copy each frame, left to right, from its first named bit after the display data to its end. Copy the boxes \
         of the figure, and not the legend under it, whose order may differ. Write 0 for a fixed 0, and end with the two \
         values of DD, as in: AB0 to AB2 0 CD 0 1",
    );
    for (index, frame) in frames.iter_mut().enumerate() {
        let question = format!("Frame {}:", index + 1);
        *frame = read(
            operator,
            (Topic::Frame(index), &question),
            with_control_bits(frame, &chip.layout.notation[index]).ok(),
            |one, other| has_same_bits(one, other),
            |typed| with_control_bits(frame, &from_print(typed)).map_err(|error| error.to_string()),
        )?;
    }
    let layout = chip.model.layout(duty, &frames);
    layout.map_err(|error| Finding::FigureMisread(error.to_string()))?;
    Ok(frames)
}

fn read_counts(operator: &mut dyn Operator, chip: &Chip) -> Result<BitCounts, Finding> {
    let frames = chip.layout.frame_count();
    operator.tell(&format!(
        "\nOver each of the {frames} frames it says how many bits of \"Display data\" and of \"Control data\" there are. \
         Type the display bits of each frame (0 if it has none), and then the control bits of the first."
    ));
    let question = format!("The {} numbers:", frames + 1);
    let topic = (Topic::BitCounts, question.as_str());
    let expected = Some(BitCounts::of(&chip.layout));
    read(operator, topic, expected, BitCounts::eq, |typed| {
        let counts = bit_counts(typed, frames)
            .ok_or_else(|| format!("type {} whole numbers, with spaces between", frames + 1))?;
        let blank = counts.blank_frames(&chip.model, chip.settings.duty);
        blank.map_err(|error| error.to_string())?;
        Ok(counts)
    })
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

/// The line for the config's `key-frame`.
pub fn read_key_frame(operator: &mut dyn Operator, keypad: &Keypad) -> Result<String, Finding> {
    operator.tell(
        "\nFind the figure \"Serial Data Output Format\" for a clock that stops at the low level. Copy what SDO gives after \
         the address, as in: X AB1 to AB6 CD. Write X for each bit without a name, and add more to fill the last byte.",
    );
    read(
        operator,
        (Topic::KeyRead, "The key read:"),
        Some(keypad.frame.notation.clone()),
        |one, other| has_same_bits(one, other),
        |typed| {
            let frame = KeyFrame::new(&from_print(typed), keypad.matrix);
            Ok(frame.map_err(|error| error.to_string())?.notation)
        },
    )
}
