//! Gets the chip's first answer while it sleeps, and tells from it which key is held, or what is wrong.

use super::finding::Finding;
use super::patterns;
use super::tester::Tester;
use crate::model::chip::{KeyPosition, Keypad, Level};
use crate::platform::hardware::KeyRead;

const READS: usize = 3;

/// The one key that is held, from a chip that reports sleep.
pub fn held_key(tester: &mut Tester, keypad: &Keypad) -> Result<KeyPosition, Finding> {
    let finding = match read_held_key(tester, keypad) {
        Ok(key) => return Ok(key),
        Err(finding) => finding,
    };
    let may_be_the_line = matches!(
        finding,
        Finding::NoAnswer(_) | Finding::SdoFloats | Finding::SdoStaysLow | Finding::EmptyRead(_)
    );
    if may_be_the_line && tester.chip().wiring.sdo.is_some() {
        tester.ignores_sdo_line = true;
        let by_miso = read_held_key(tester, keypad);
        tester.ignores_sdo_line = false;
        match by_miso {
            Ok(_) => return Err(Finding::SdoOnMisoAlone),
            Err(end @ (Finding::Interrupted | Finding::Device(_))) => return Err(end),
            Err(_) => {}
        }
    }
    Err(finding)
}

fn read_held_key(tester: &mut Tester, keypad: &Keypad) -> Result<KeyPosition, Finding> {
    let chip = tester.chip();
    let mut answers = Vec::new();
    for _ in 0..READS {
        answers.extend(tester.try_briefly(keypad, &patterns::asleep(chip), Level::High)?);
    }
    let Some(KeyRead { transaction, data }) = answers.last() else {
        return Err(Finding::silent(chip));
    };
    let bytes = &transaction.payload;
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
    if keys.len() > 1 {
        return Err(Finding::SeveralKeys(data.keys));
    }
    Err(Finding::NeverAsleep(chip.model.sleep.bits.0.clone()))
}
