//! Where each bit sits in a chip's frames.

use std::collections::BTreeSet;

use super::Bit;
use super::encoder::{Encoder, Image};
use super::error::ChipError;
use super::notation::{self, BitName, FrameBit, unpack};
use crate::util::list;

const MAX_FRAMES: usize = 32;

/// Checked frames: whole bytes, each distinct from the others, and every bit of the chip exactly once.
#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    frames: Vec<Vec<FrameBit>>,
    /// For each frame, the places of the literal bits that tell it from others of its length.
    marks: Vec<BTreeSet<usize>>,
    encoder: Encoder,
    pub notation: Vec<String>,
}

impl Layout {
    pub(super) fn new(
        notation: &[String],
        display_bits: usize,
        control: &[BitName],
    ) -> Result<Self, ChipError> {
        if !(1..=MAX_FRAMES).contains(&notation.len()) {
            return Err(ChipError::Notation(format!(
                "give 1 to {MAX_FRAMES} frames, not {}",
                notation.len()
            )));
        }
        let mut frames: Vec<Vec<FrameBit>> = Vec::new();
        for (number, text) in (1..).zip(notation) {
            let frame =
                parse_frame(text).map_err(|error| error.within(format!("frame {number}")))?;
            frames.push(frame);
        }
        let display = (1..=display_bits)
            .filter_map(Bit::new)
            .map(|bit| bit.to_string());
        check_each_once(
            frames.iter().flatten(),
            display.chain(control.iter().map(BitName::to_string)),
        )?;
        Ok(Self {
            marks: marks(&frames)?,
            encoder: Encoder::new(&frames, display_bits),
            frames,
            notation: notation.to_vec(),
        })
    }

    pub fn frame_count(&self) -> usize {
        self.frames.len()
    }

    /// Whether one of these control bits is in the frame.
    pub(super) fn frame_has_any(&self, index: usize, names: &[BitName]) -> bool {
        self.frames[index]
            .iter()
            .any(|slot| matches!(slot, FrameBit::Named(name) | FrameBit::Inverted(name) if names.contains(name)))
    }

    /// The payload of each frame, in the layout's order.
    pub fn encode(&self, image: &Image) -> Vec<Vec<u8>> {
        self.encoder.encode(image)
    }

    /// The length of each frame, in bytes.
    pub fn frame_bytes(&self) -> impl Iterator<Item = usize> {
        self.frames.iter().map(|frame| frame.len() / 8)
    }

    /// The display bits that one frame carries.
    pub fn display_bits_in(&self, index: usize) -> impl Iterator<Item = Bit> {
        self.frames[index].iter().filter_map(|slot| match slot {
            FrameBit::Display(bit) => Some(*bit),
            _ => None,
        })
    }

    /// Takes one payload into `image` and says which frame it was. A payload that fits no frame changes nothing.
    pub fn decode(&self, payload: &[u8], image: &mut Image) -> Result<usize, ChipError> {
        let index = self.identify(payload)?;
        self.check_fixed_bits(index, payload)?;
        self.store(index, payload, image);
        Ok(index)
    }

    /// Which frame a payload is, by its length and the literal bits in which frames of that length differ.
    pub fn identify(&self, payload: &[u8]) -> Result<usize, ChipError> {
        let length = payload.len() * 8;
        if self.frames.iter().all(|frame| frame.len() != length) {
            let lengths: BTreeSet<_> = self.frames.iter().map(Vec::len).collect();
            return Err(ChipError::ForeignFrame(format!(
                "a frame of {length} bits, where the layout has {}",
                list(lengths)
            )));
        }
        let fits = |&index: &usize| {
            let frame = &self.frames[index];
            let level = |place: usize| payload[place / 8] >> (place % 8) & 1 == 1;
            frame.len() == length
                && self.marks[index]
                    .iter()
                    .all(|&place| frame[place] == FrameBit::Fixed(level(place)))
        };
        (0..self.frames.len()).find(fits).ok_or_else(|| {
            ChipError::ForeignFrame(format!(
                "no frame of {length} bits has these direction bits"
            ))
        })
    }

    /// Refuses a payload that has the wrong value in one of this frame's literal bits.
    pub fn check_fixed_bits(&self, index: usize, payload: &[u8]) -> Result<(), ChipError> {
        let mut slots = self.frames[index].iter().zip(unpack(payload));
        match slots.position(|(slot, level)| *slot == FrameBit::Fixed(!level)) {
            None => Ok(()),
            Some(place) => Err(ChipError::ForeignFrame(format!(
                "bit {} of frame {} is not the fixed value in the layout",
                place + 1,
                index + 1
            ))),
        }
    }

    /// Takes a payload into `image` as this frame, whatever its fixed bits are. Says whether a control bit changed.
    pub fn store(&self, index: usize, payload: &[u8], image: &mut Image) -> bool {
        let mut control_changed = false;
        for (slot, level) in self.frames[index].iter().zip(unpack(payload)) {
            match *slot {
                FrameBit::Display(bit) => image.display.set(bit, level),
                FrameBit::Named(name) | FrameBit::Inverted(name) if level != slot.blank_level() => {
                    control_changed |= image.control.insert(name)
                }
                FrameBit::Named(name) | FrameBit::Inverted(name) => {
                    control_changed |= image.control.remove(&name)
                }
                _ => {}
            }
        }
        control_changed
    }
}

/// Refuses two frames that no literal bit tells apart.
fn marks(frames: &[Vec<FrameBit>]) -> Result<Vec<BTreeSet<usize>>, ChipError> {
    let mut marks = vec![BTreeSet::new(); frames.len()];
    for (index, frame) in frames.iter().enumerate() {
        for (earlier, other) in frames[..index].iter().enumerate() {
            if other.len() != frame.len() {
                continue;
            }
            let differs = |&place: &usize| matches!((frame[place], other[place]), (FrameBit::Fixed(one), FrameBit::Fixed(two)) if one != two);
            let places: Vec<usize> = (0..frame.len()).filter(differs).collect();
            if places.is_empty() {
                return Err(ChipError::Notation(format!(
                    "frames {} and {} have one length, so they must differ in a literal bit, such as their direction bits",
                    earlier + 1,
                    index + 1
                )));
            }
            marks[index].extend(&places);
            marks[earlier].extend(&places);
        }
    }
    Ok(marks)
}

/// Reads one line of notation, which must come to whole bytes.
pub(super) fn parse_frame(text: &str) -> Result<Vec<FrameBit>, ChipError> {
    let frame = notation::parse(text)?;
    if frame.is_empty() || frame.len() % 8 != 0 {
        return Err(ChipError::Notation(format!(
            "{} bits are not whole bytes; count its runs of zeros again",
            frame.len()
        )));
    }
    Ok(frame)
}

/// Refuses frames in which a wanted bit is missing or doubled, or another appears.
pub(super) fn check_each_once<'a>(
    slots: impl Iterator<Item = &'a FrameBit>,
    wanted: impl Iterator<Item = String>,
) -> Result<(), ChipError> {
    let wanted: Vec<String> = wanted.collect();
    let mut missing: BTreeSet<&String> = wanted.iter().collect();
    for slot in slots {
        let name = match slot {
            FrameBit::Display(bit) | FrameBit::RepeatedDisplay(bit) => bit.to_string(),
            FrameBit::Named(name)
            | FrameBit::Inverted(name)
            | FrameBit::RepeatedControl { name, .. } => name.to_string(),
            FrameBit::Fixed(_) | FrameBit::DontCare => continue,
        };
        let is_repeat = matches!(
            slot,
            FrameBit::RepeatedDisplay(_) | FrameBit::RepeatedControl { .. }
        );
        if is_repeat && wanted.contains(&name) {
            continue;
        }
        if !missing.remove(&name) {
            let why = if wanted.contains(&name) {
                format!("{name} appears twice; give each bit once")
            } else {
                format!("{name} is not a bit of this chip here; `segmentctl chip show` lists them")
            };
            return Err(ChipError::Notation(why));
        }
    }
    match missing.len() {
        0 => Ok(()),
        count => {
            let first = list(wanted.iter().filter(|name| missing.contains(name)).take(8));
            Err(ChipError::Notation(format!(
                "missing: {first}{}; give each bit once",
                if count > 8 { " and more" } else { "" }
            )))
        }
    }
}
