//! The numbered things of a chip: pins, display bits and clock rates.

use std::fmt;

use serde::Deserialize;

/// A segment pin: `Pin(7)` is S7.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
pub struct Pin(pub u16);

impl fmt::Display for Pin {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "S{}", self.0)
    }
}

/// A display bit, D1 to D1024.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bit(u16);

impl Bit {
    pub const MAX: usize = 1024;

    /// `None` outside D1 to D1024.
    pub fn new(number: usize) -> Option<Self> {
        match number {
            1..=Self::MAX => Some(Self(number as u16)),
            _ => None,
        }
    }

    pub fn number(self) -> usize {
        self.0.into()
    }
}

impl fmt::Display for Bit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "D{}", self.0)
    }
}

/// One chip's display memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DisplayBits([u64; Bit::MAX / 64]);

impl DisplayBits {
    pub fn get(&self, bit: Bit) -> bool {
        let index = bit.number() - 1;
        self.0[index / 64] >> (index % 64) & 1 == 1
    }

    /// The bits that are 1, lowest first.
    pub fn lit(&self) -> impl Iterator<Item = Bit> {
        (0..).zip(self.0).flat_map(|(index, mut word)| {
            std::iter::from_fn(move || {
                let place = std::num::NonZero::new(word)?.trailing_zeros();
                word &= !(1 << place);
                Some(Bit(index * 64 + place as u16 + 1))
            })
        })
    }

    pub fn set(&mut self, bit: Bit, on: bool) {
        let index = bit.number() - 1;
        let word = &mut self.0[index / 64];
        *word = *word & !(1 << (index % 64)) | u64::from(on) << (index % 64);
    }
}

impl FromIterator<Bit> for DisplayBits {
    fn from_iter<T: IntoIterator<Item = Bit>>(lit: T) -> Self {
        let mut bits = Self::default();
        for bit in lit {
            bits.set(bit, true);
        }
        bits
    }
}

/// A frequency.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
pub struct Hertz(pub u32);

impl Hertz {
    /// How long this many cycles take, rounded up to a microsecond.
    pub fn time_for(self, cycles: u32) -> std::time::Duration {
        std::time::Duration::from_micros(
            (u64::from(cycles) * 1_000_000).div_ceil(self.0.max(1).into()),
        )
    }
}

impl fmt::Display for Hertz {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} Hz", self.0)
    }
}
