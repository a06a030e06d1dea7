//! The control bits that the checks send. All come from the chip file, and all have blank display data.

use crate::model::chip::{
    BitName, Chip, DisplayBits, Image, Inversion, KeyPosition, KeyScan, Settings,
};

/// The settings that will run, on blank glass.
pub fn running(chip: &Chip) -> Image {
    chip.model.image(&chip.settings, &DisplayBits::default())
}

/// Awake, with 1 only in the bits that give pins their jobs. A misplaced bit then most likely gets a 0, and can be named.
pub fn awake(chip: &Chip) -> Image {
    let settings = Settings {
        bias: chip.model.plain_settings(chip.settings.duty).bias,
        inversion: Inversion::Line,
        frame_rate_code: 0,
        pwm_rate_code: 0,
        contrast_code: 0,
        ..chip.settings.clone()
    };
    chip.model.image(&settings, &DisplayBits::default())
}

/// The sleep code with the most ones, which still sleeps if one of its bits is misplaced.
fn surest_sleep_code(chip: &Chip) -> u32 {
    let codes = chip.model.sleep.codes.keys().map(|code| code.value);
    codes.max_by_key(|code| code.count_ones()).unwrap_or(0)
}

/// The sleep codes of the chip file that have a single 1: that bit, the code, and the rows that it leaves awake.
pub fn single_sleep_bits(chip: &Chip) -> Vec<(BitName, u32, u8)> {
    let sleep = &chip.model.sleep;
    let mut singles = Vec::new();
    for (code, &rows_awake) in &sleep.codes {
        if let [bit] = sleep.bits.ones(code.value)[..]
            && rows_awake > 0
        {
            singles.push((bit, code.value, rows_awake));
        }
    }
    singles
}

pub fn with_sleep_code(chip: &Chip, code: u32) -> Image {
    let mut image = awake(chip);
    chip.model.sleep.bits.replace(code, &mut image.control);
    image
}

/// Asleep, and scanning the rows that the config reserves.
pub fn asleep(chip: &Chip) -> Image {
    with_sleep_code(chip, surest_sleep_code(chip))
}

pub fn asleep_with_row_code(chip: &Chip, keys: &KeyScan, code: u32) -> Image {
    let mut image = asleep(chip);
    keys.rows.bits.replace(code, &mut image.control);
    image
}

/// Asleep, with no other 1 that a misplaced scan bit could take for its own.
pub fn only_row_code(chip: &Chip, keys: &KeyScan, code: u32) -> Image {
    let mut image = Image::default();
    chip.model
        .sleep
        .bits
        .write(surest_sleep_code(chip), &mut image.control);
    keys.rows.bits.write(code, &mut image.control);
    if chip.settings.external_clock {
        image
            .control
            .extend(chip.model.external_clock.as_ref().map(|clock| clock.bit));
    }
    image
}

/// Between checks and at the end: asleep, with the segments off and as few rows scanned as can be.
pub fn resting(chip: &Chip) -> Image {
    let mut image = asleep(chip);
    image.control.insert(chip.model.segments_off_bit);
    if let Some(keys) = &chip.model.keys
        && let Some((code, _)) = keys.rows.codes.iter().min_by_key(|(_, rows)| **rows)
    {
        keys.rows.bits.replace(code.value, &mut image.control);
    }
    image
}

/// The codes that scan some of the reserved rows, each with its count of rows, fewest first.
pub fn reserved_row_codes(chip: &Chip, keys: &KeyScan) -> Vec<(u8, u32)> {
    let mut codes: Vec<_> = keys
        .rows
        .codes
        .iter()
        .map(|(code, &rows)| (rows, code.value))
        .collect();
    codes.retain(|(rows, _)| (1..=chip.settings.key_rows).contains(rows));
    codes.sort();
    codes
}

/// The codes that turn the scan off, and need each of their ones to do so.
pub fn scan_off_codes(keys: &KeyScan) -> Vec<u32> {
    let all_codes = 0..keys.rows.bits.codes() as u32;
    let off: Vec<u32> = all_codes
        .filter(|&code| keys.rows.meaning(code) == Some(0))
        .collect();
    let has_spare_one = |code: u32| {
        off.iter()
            .any(|&other| other != code && other & code == other)
    };
    off.iter()
        .copied()
        .filter(|&code| !has_spare_one(code))
        .collect()
}

/// The scan bits that turning the scan off places.
pub fn scan_off_bits(keys: &KeyScan) -> Vec<BitName> {
    keys.rows.bits.ones(
        scan_off_codes(keys)
            .into_iter()
            .fold(0, |all, code| all | code),
    )
}

/// The scan bits that are 0 in every code under which this key answers. They silence it as the clock bit does, and
/// nothing then tells them from that.
pub fn bits_like_the_clock_bit(chip: &Chip, keys: &KeyScan, held: KeyPosition) -> Vec<BitName> {
    let mut set_while_heard = 0;
    for (rows, code) in reserved_row_codes(chip, keys) {
        if rows >= keys.matrix().rows_needed(held) {
            set_while_heard |= code;
        }
    }
    keys.rows.bits.ones(!set_while_heard)
}
