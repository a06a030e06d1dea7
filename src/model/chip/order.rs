//! The order in which frames go out, so that nothing flashes on the way.

use super::{DisplayBits, Layout, Model, PortDrive, Settings, Transaction};

/// What is known of a chip before its frames go out.
#[derive(Clone, Copy, PartialEq)]
pub enum Start {
    /// It holds what it was last sent, or INHb keeps it dark.
    Known,
    /// It may have just been powered on, with anything in its memory.
    Unknown,
}

/// The frames that take a chip from the ports `before` to `settings` and `display`.
///
/// A port's level comes in an earlier frame than its mode, and its duty word in a later one. So frames go
/// forwards for a port that leaves PWM, backwards for one that enters it, and both ways when both happen.
pub fn frames_for_change(
    model: &Model,
    layout: &Layout,
    start: Start,
    before: &[PortDrive],
    settings: &Settings,
    display: &DisplayBits,
) -> Vec<Transaction> {
    let forwards = |settings: &Settings| -> Vec<Transaction> {
        let payloads = layout.encode(&model.image(settings, display)).into_iter();
        payloads.map(|payload| model.write_of(payload)).collect()
    };
    let changes = || {
        before
            .iter()
            .zip(&settings.ports)
            .map(|(old, new)| (old.is_pwm(), new.is_pwm()))
    };
    let enters_pwm = changes().any(|change| change == (false, true));
    let leaves_pwm = changes().any(|change| change == (true, false));
    // The new settings, but with the ports that go to this mode left as they were.
    let halfway = |to_pwm: bool| {
        let mut halfway = settings.clone();
        for (new, old) in halfway.ports.iter_mut().zip(before) {
            if new.is_pwm() == to_pwm && old.is_pwm() != to_pwm {
                *new = *old;
            }
        }
        halfway
    };
    let backwards = |settings: &Settings| {
        let mut frames: Vec<_> = forwards(settings).into_iter().enumerate().rev().collect();
        // A chip sleeps from power-on, and must not wake to memory that is undefined.
        let mut waking = model.sleep.bits.0.clone();
        waking.push(model.segments_off_bit);
        frames.sort_by_key(|(index, _)| layout.frame_has_any(*index, &waking));
        frames.into_iter().map(|(_, frame)| frame).collect()
    };
    // Where the last frame lights the glass, the file's order is safe whatever the chip holds.
    let lights_last = layout.frame_has_any(layout.frame_count() - 1, &[model.segments_off_bit]);
    match (start, enters_pwm, leaves_pwm) {
        _ if lights_last && model.pwm.is_none() => forwards(settings),
        (Start::Known, false, _) => forwards(settings),
        (_, _, false) => backwards(settings),
        (Start::Known, true, true) => [forwards(&halfway(true)), backwards(settings)].concat(),
        (Start::Unknown, _, true) => [backwards(&halfway(false)), forwards(settings)].concat(),
    }
}
