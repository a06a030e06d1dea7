//! A frame layout from the bit counts that a datasheet's figure prints over its frames.
//!
//! Every known chip of this family follows one rule: its frames are of one length, and each has its display bits,
//! then zeros, then its control bits, then the two direction bits.

use super::control_order::{DIRECTION_BITS, with_control_bits};
use super::{Duty, Layout, Model};
use crate::util::counted;

/// The numbers that a user reads off the figure.
#[derive(Clone, Debug, PartialEq)]
pub struct BitCounts {
    /// The display bits of each frame.
    pub display: Vec<u16>,
    /// The control bits of the first frame, with its zeros.
    pub control: u16,
}

/// Why the numbers give no layout. Each says what to read again.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum CountError {
    #[error("the chip has {}, so give {frames} counts of display bits, not {given}; write 0 for a frame that has none", counted(*.frames, "frame"))]
    FrameCount { frames: usize, given: usize },

    #[error(
        "the display bits add up to {sum}, but the chip has {wanted} at {duty} duty; read the \"Display data\" of each \
         frame again, and check that the figure is the one for {duty} duty"
    )]
    DisplaySum {
        sum: usize,
        wanted: usize,
        duty: Duty,
    },

    #[error(
        "{display} display bits, {control} control bits and 2 direction bits make {}, which is not whole bytes; read \
         the first frame's \"Display data\" and \"Control data\" again, and count neither DD nor the device code",
        display + control + DIRECTION_BITS
    )]
    NotWholeBytes { display: usize, control: usize },

    #[error("frame {0} has no room for its display bits and DD; read the numbers again")]
    NoRoom(usize),

    #[error(
        "frame {0} has no room for the control bits that we guess there. If the numbers are right, leave out \
         --unattended, and copy the figure"
    )]
    NoRoomForTheGuess(usize),
}

impl BitCounts {
    /// What the figure of this layout would say.
    pub fn of(layout: &Layout) -> Self {
        let frames = 0..layout.frame_count();
        let display: Vec<u16> = frames
            .map(|frame| layout.display_bits_in(frame).count() as u16)
            .collect();
        let length = layout.frame_bytes().next().unwrap_or(0) * 8;
        let control = length.saturating_sub(usize::from(display[0]) + DIRECTION_BITS) as u16;
        Self { display, control }
    }

    /// The lines for a config's `frames`. Each control bit stays in the frame where the chip file has it.
    pub fn frames(&self, model: &Model, duty: Duty) -> Result<Vec<String>, CountError> {
        let mut frames = self.blank_frames(model, duty)?;
        for (index, frame) in frames.iter_mut().enumerate() {
            let guessed = with_control_bits(frame, &model.duty[&duty].frames[index]);
            *frame = guessed.map_err(|_| CountError::NoRoomForTheGuess(index + 1))?;
        }
        Ok(frames)
    }

    /// Each frame with its display bits, and zeros to its end.
    pub fn blank_frames(&self, model: &Model, duty: Duty) -> Result<Vec<String>, CountError> {
        let guess = model.duty.get(&duty).map_or(&[][..], |mode| &mode.frames);
        if self.display.len() != guess.len() {
            return Err(CountError::FrameCount {
                frames: guess.len(),
                given: self.display.len(),
            });
        }
        let sum = self.display.iter().copied().map(usize::from).sum();
        let wanted = model.display_bits(duty);
        if sum != wanted {
            return Err(CountError::DisplaySum { sum, wanted, duty });
        }
        let length = self.frame_length()?;

        let mut frames = Vec::new();
        let mut bits_before = 0;
        for (number, display) in (1..).zip(self.display.iter().copied().map(usize::from)) {
            if display + DIRECTION_BITS > length {
                return Err(CountError::NoRoom(number));
            }
            frames.push(match display {
                0 => format!("0*{length}"),
                _ => format!(
                    "D{}-{} 0*{}",
                    bits_before + 1,
                    bits_before + display,
                    length - display
                ),
            });
            bits_before += display;
        }
        Ok(frames)
    }

    fn frame_length(&self) -> Result<usize, CountError> {
        let display = usize::from(self.display.first().copied().unwrap_or(0));
        let control = usize::from(self.control);
        let length = display + control + DIRECTION_BITS;
        if !length.is_multiple_of(8) {
            return Err(CountError::NotWholeBytes { display, control });
        }
        Ok(length)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::chip::built_in;

    fn frames(
        model: &str,
        duty: Duty,
        display: &[u16],
        control: u16,
    ) -> Result<Vec<String>, CountError> {
        BitCounts {
            display: display.to_vec(),
            control,
        }
        .frames(&built_in(model).unwrap(), duty)
    }

    /// The numbers are those of the datasheets' figures, and the chip files hold the figures' lines.
    #[test]
    fn the_rule_gives_every_known_layout_of_several_frames() {
        for (model, duty, display, control) in [
            ("BU91510", Duty::Quarter, &[56, 56, 52, 52][..], 14),
            ("BU91510", Duty::Third, &[57, 57, 48, 0], 13),
            ("LC75824", Duty::Quarter, &[52, 52, 52, 48], 10),
            ("LC75826", Duty::Quarter, &[52, 52, 48, 56], 18),
            ("LC75853N", Duty::Third, &[42, 42, 42], 12),
            ("LC75854", Duty::Quarter, &[44, 40, 40, 40], 10),
            ("LC75883", Duty::Third, &[57, 57, 57], 13),
        ] {
            let known = &built_in(model).unwrap().duty[&duty].frames;
            assert_eq!(
                &frames(model, duty, display, control).unwrap(),
                known,
                "{model}"
            );
        }
    }

    #[test]
    fn numbers_that_cannot_be_right_say_what_to_read_again() {
        for (display, control, expected) in [
            (
                &[72, 84, 120][..],
                22,
                "give 4 counts of display bits, not 3",
            ),
            (
                &[72, 84, 60, 56],
                22,
                "add up to 272, but the chip has 276 at 1/4 duty",
            ),
            (&[72, 84, 60, 60], 24, "make 98, which is not whole bytes"),
            (&[72, 60, 72, 72], 22, "frame 3 has no room for the control"),
            (&[8, 148, 60, 60], 14, "frame 2 has no room for its display"),
        ] {
            let message = frames("BU91520", Duty::Quarter, display, control)
                .unwrap_err()
                .to_string();
            assert!(message.contains(expected), "{message}");
        }
    }
}
