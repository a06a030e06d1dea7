//! Turns an image into payloads. Most bits are 0, so it starts from blank frames and visits only the others.

use std::collections::BTreeMap;

use super::bits::{Bit, DisplayBits};
use super::notation::{BitName, ControlBits, FrameBit, pack};

/// Everything that a chip remembers.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Image {
    pub display: DisplayBits,
    pub control: ControlBits,
}

/// Where one bit goes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Place {
    frame: u8,
    byte: u8,
    mask: u8,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Encoder {
    /// The payloads of an image that is all zeros.
    blank: Vec<Vec<u8>>,
    /// From D1 on.
    display: Vec<Place>,
    repeated_display: Vec<(Bit, Place)>,
    control: BTreeMap<BitName, Vec<Place>>,
}

impl Encoder {
    /// The frames must be checked: each has at most 256 bytes, and no display bit is above `display_bits`.
    pub(super) fn new(frames: &[Vec<FrameBit>], display_bits: usize) -> Self {
        let mut blank = Vec::new();
        let mut display = vec![Place::default(); display_bits];
        let mut repeated_display = Vec::new();
        let mut control: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (frame, slots) in (0..).zip(frames) {
            blank.push(pack(slots.iter().map(|slot| slot.blank_level())));
            for (index, slot) in slots.iter().enumerate() {
                let place = Place {
                    frame,
                    byte: (index / 8) as u8,
                    mask: 1 << (index % 8),
                };
                match *slot {
                    FrameBit::Display(bit) => display[bit.number() - 1] = place,
                    FrameBit::RepeatedDisplay(bit) => repeated_display.push((bit, place)),
                    FrameBit::Named(name)
                    | FrameBit::Inverted(name)
                    | FrameBit::RepeatedControl { name, .. } => {
                        control.entry(name).or_default().push(place)
                    }
                    FrameBit::Fixed(_) | FrameBit::DontCare => {}
                }
            }
        }
        Self {
            blank,
            display,
            repeated_display,
            control,
        }
    }

    /// Bits that no frame carries are left out.
    pub(super) fn encode(&self, image: &Image) -> Vec<Vec<u8>> {
        let lit = image.display.lit();
        let display = lit.filter_map(|bit| self.display.get(bit.number() - 1));
        let names = image.control.iter();
        let control = names.filter_map(|name| self.control.get(name)).flatten();
        let repeats = self
            .repeated_display
            .iter()
            .filter(|(bit, _)| image.display.get(*bit));
        let mut payloads = self.blank.clone();
        for place in display
            .chain(control)
            .chain(repeats.map(|(_, place)| place))
        {
            payloads[usize::from(place.frame)][usize::from(place.byte)] ^= place.mask;
        }
        payloads
    }
}
