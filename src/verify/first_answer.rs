//! Gets the chip's first answer while it sleeps, and tells from it which key is held, or what is wrong.

use super::finding::Finding;
use super::patterns;
use super::tester::{Answer, Tester};
use crate::chip::{BitName, Chip, ClockIdle, KeyFrame, KeyPosition, Keypad};

const READS: usize = 3;

/// The one key that is held, from a chip that reports sleep.
pub fn held_key(tester: &mut Tester, keypad: &Keypad) -> Result<KeyPosition, Finding> {
    let chip = tester.chip();
    let mut answers = Vec::new();
    for _ in 0..READS {
        answers.extend(tester.ask(keypad, &patterns::asleep(chip))?);
    }
    let Some(Answer { bytes, data }) = answers.last() else {
        return Err(Finding::NoAnswer {
            wanted: keypad.matrix.row_from_last(1),
            silencing_bits: silencing_bits(chip),
        });
    };
    if answers.iter().any(|answer| answer.data.keys != data.keys) {
        return Err(Finding::SdoFloats);
    }
    if bytes.iter().all(|&byte| byte == 0) {
        return Err(if tester.sdo_sticks(keypad)? {
            Finding::SdoStaysLow
        } else {
            Finding::EmptyRead("all zeros")
        });
    }
    if bytes.iter().all(|&byte| byte == u8::MAX) {
        return Err(Finding::EmptyRead("all ones"));
    }

    let keys: Vec<KeyPosition> = data.keys.iter().collect();
    if let [key] = keys[..]
        && data.asleep
    {
        return Ok(key);
    }
    if let Some(frame) = shifted_frame(keypad, bytes) {
        return Err(Finding::ShiftedKeyFrame(frame.notation));
    }
    if keys.len() > 1 {
        return Err(Finding::SeveralKeys(data.keys));
    }
    Err(Finding::NeverAsleep(chip.model.sleep.bits.0.clone()))
}

/// The bits that silence the chip if they get a 1 that was meant for another.
fn silencing_bits(chip: &Chip) -> Vec<BitName> {
    let clock_bit = chip.model.external_clock.iter().map(|clock| clock.bit);
    let row_bits = chip
        .model
        .keys
        .iter()
        .flat_map(|keys| keys.rows.bits.0.clone());
    clock_bit.chain(row_bits).collect()
}

/// Another key frame of the same length, by which the read is one key of the last row on a chip that sleeps.
fn shifted_frame(keypad: &Keypad, bytes: &[u8]) -> Option<KeyFrame> {
    let keys = keypad.matrix.size();
    let spare_bits = (bytes.len() * 8).saturating_sub(keys + 1);
    let candidates = (0..=spare_bits).filter_map(|before| {
        let notation = format!(
            "{} KD1-{keys} PA {}",
            "x".repeat(before),
            "x".repeat(spare_bits - before)
        );
        KeyFrame::new(notation.trim(), keypad.matrix).ok()
    });
    let last_row = keypad.matrix.row_from_last(1);
    candidates.into_iter().find(|frame| {
        let data = frame.decode(bytes, ClockIdle::Low);
        data.asleep && data.keys.len() == 1 && data.keys.without(last_row).is_empty()
    })
}
