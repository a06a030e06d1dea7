//! Where each bit sits in a chip's frames.

use std::collections::BTreeSet;

use super::notation::{self, BitName, ControlBits, Slot, pack, unpack};
use super::{Bit, DisplayBits};
use crate::words::list;

const MAX_FRAMES: usize = 4;
const DIRECTION_BITS: usize = 2;

/// Everything that a chip remembers.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Image {
    pub display: DisplayBits,
    pub control: ControlBits,
}

/// Checked frames: whole bytes, distinct direction bits, and every bit of the chip exactly once.
#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    frames: Vec<Vec<Slot>>,
    pub notation: Vec<String>,
}

impl Layout {
    pub(super) fn new(notation: &[String], display_bits: usize, control: &[BitName]) -> Result<Self, String> {
        if !(1..=MAX_FRAMES).contains(&notation.len()) {
            return Err(format!("give 1 to {MAX_FRAMES} frames, not {}", notation.len()));
        }
        let mut frames: Vec<Vec<Slot>> = Vec::new();
        for (number, text) in (1..).zip(notation) {
            let frame = parse_frame(text, notation.len() > 1).map_err(|why| format!("frame {number}: {why}"))?;
            if let Some(twin) = frames.iter().position(|other| direction(other) == direction(&frame)) {
                return Err(format!(
                    "frames {} and {number} end in the same direction bits; they must differ",
                    twin + 1
                ));
            }
            frames.push(frame);
        }
        let display = (1..=display_bits).filter_map(Bit::new).map(|bit| bit.to_string());
        check_each_once(frames.iter().flatten(), display.chain(control.iter().map(BitName::to_string)))?;
        Ok(Self { frames, notation: notation.to_vec() })
    }

    pub fn frame_count(&self) -> usize {
        self.frames.len()
    }

    /// The payload of each frame, in the layout's order.
    pub fn encode(&self, image: &Image) -> Vec<Vec<u8>> {
        let level = |slot: &Slot| match *slot {
            Slot::Display(bit) => image.display.get(bit),
            Slot::Named(name) => image.control.contains(&name),
            Slot::Fixed(level) => level,
            Slot::DontCare => false,
        };
        self.frames.iter().map(|frame| pack(frame.iter().map(level))).collect()
    }

    /// Takes one payload into `image` and says which frame it was. A payload that fits no frame changes nothing.
    pub fn decode(&self, payload: &[u8], image: &mut Image) -> Result<usize, String> {
        let length = payload.len() * 8;
        if self.frames.iter().all(|frame| frame.len() != length) {
            let lengths: BTreeSet<_> = self.frames.iter().map(Vec::len).collect();
            return Err(format!("a frame of {length} bits, where the layout has {}", list(lengths)));
        }
        let last = payload.last().copied().unwrap_or(0);
        let ending = [Slot::Fixed(last & 0x40 != 0), Slot::Fixed(last & 0x80 != 0)];
        let fits = |frame: &Vec<Slot>| frame.len() == length && (self.frames.len() == 1 || direction(frame) == ending);
        let index = self.frames.iter().position(fits).ok_or_else(|| {
            format!("no frame of {length} bits ends in the direction bits {}{}", last >> 6 & 1, last >> 7)
        })?;
        let slots = || self.frames[index].iter().zip(unpack(payload));
        if let Some(place) = slots().position(|(slot, level)| *slot == Slot::Fixed(!level)) {
            return Err(format!("bit {} of frame {} is not the fixed value in the layout", place + 1, index + 1));
        }
        for (slot, level) in slots() {
            match *slot {
                Slot::Display(bit) => image.display.set(bit, level),
                Slot::Named(name) if level => _ = image.control.insert(name),
                Slot::Named(name) => _ = image.control.remove(&name),
                Slot::Fixed(_) | Slot::DontCare => {}
            }
        }
        Ok(index)
    }
}

fn direction(frame: &[Slot]) -> &[Slot] {
    &frame[frame.len().saturating_sub(DIRECTION_BITS)..]
}

pub(super) fn parse_frame(text: &str, needs_direction: bool) -> Result<Vec<Slot>, String> {
    let frame = notation::parse(text)?;
    if frame.is_empty() || frame.len() % 8 != 0 {
        return Err(format!("{} bits are not whole bytes; count its runs of zeros again", frame.len()));
    }
    if needs_direction && !direction(&frame).iter().all(|slot| matches!(slot, Slot::Fixed(_))) {
        return Err("it must end in two direction bits, such as 01".to_owned());
    }
    Ok(frame)
}

pub(super) fn check_each_once<'a>(
    slots: impl Iterator<Item = &'a Slot>,
    wanted: impl Iterator<Item = String>,
) -> Result<(), String> {
    let wanted: Vec<String> = wanted.collect();
    let mut missing: BTreeSet<&String> = wanted.iter().collect();
    for slot in slots {
        let name = match slot {
            Slot::Display(bit) => bit.to_string(),
            Slot::Named(name) => name.to_string(),
            Slot::Fixed(_) | Slot::DontCare => continue,
        };
        if !missing.remove(&name) {
            return Err(match wanted.contains(&name) {
                true => format!("{name} appears twice; give each bit once"),
                false => format!("{name} is not a bit of this chip here; `segmentctl chip show` lists them"),
            });
        }
    }
    match missing.len() {
        0 => Ok(()),
        count => {
            let first = list(wanted.iter().filter(|name| missing.contains(name)).take(8));
            Err(format!("missing: {first}{}; give each bit once", if count > 8 { " and more" } else { "" }))
        }
    }
}
