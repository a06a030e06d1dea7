//! Turns an image into payloads. Most bits are 0, so it starts from blank frames and visits only the others.

use std::collections::BTreeMap;

use super::bits::DisplayBits;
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
    /// The payloads with only their fixed bits.
    blank: Vec<Vec<u8>>,
    /// From D1 on.
    display: Vec<Place>,
    control: BTreeMap<BitName, Place>,
}

impl Encoder {
    /// The frames must be checked: each has at most 256 bytes, and no display bit is above `display_bits`.
    pub(super) fn new(frames: &[Vec<FrameBit>], display_bits: usize) -> Self {
        let mut blank = Vec::new();
        let mut display = vec![Place::default(); display_bits];
        let mut control = BTreeMap::new();
        for (frame, slots) in (0..).zip(frames) {
            let fixed_levels = slots.iter().map(|slot| *slot == FrameBit::Fixed(true));
            blank.push(pack(fixed_levels));
            for (index, slot) in slots.iter().enumerate() {
                let place = Place {
                    frame,
                    byte: (index / 8) as u8,
                    mask: 1 << (index % 8),
                };
                match *slot {
                    FrameBit::Display(bit) => display[bit.number() - 1] = place,
                    FrameBit::Named(name) => _ = control.insert(name, place),
                    FrameBit::Fixed(_) | FrameBit::DontCare => {}
                }
            }
        }
        Self {
            blank,
            display,
            control,
        }
    }

    /// Bits that no frame carries are left out.
    pub(super) fn encode(&self, image: &Image) -> Vec<Vec<u8>> {
        let lit = image.display.lit();
        let display = lit.filter_map(|bit| self.display.get(bit.number() - 1));
        let names = image.control.iter();
        let control = names.filter_map(|name| self.control.get(name));
        let mut payloads = self.blank.clone();
        for place in display.chain(control) {
            payloads[usize::from(place.frame)][usize::from(place.byte)] |= place.mask;
        }
        payloads
    }
}
