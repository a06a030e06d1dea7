//! What a real chip may do where its datasheet is silent.

/// What a chip does with a frame of the wrong length.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(
    not(test),
    expect(dead_code, reason = "only tests choose another behaviour")
)]
pub enum WrongLength {
    #[default]
    Ignored,
    LastBitsKept,
    FirstBitsKept,
}

/// The behaviours that a simulated chip has been given.
#[derive(Clone, Copy, Debug, Default)]
pub struct Quirks {
    pub wrong_length: WrongLength,
    /// PA stays as it was when the key went down, and does not follow the mode.
    pub latches_sleep_flag: bool,
}

impl WrongLength {
    /// What the chip makes of a payload, if it wants this many bytes. Missing ones are zeros.
    pub fn fit(self, payload: &mut Vec<u8>, bytes: usize) {
        match self {
            Self::Ignored => {}
            Self::FirstBitsKept => payload.resize(bytes, 0),
            Self::LastBitsKept => {
                payload.reverse();
                payload.resize(bytes, 0);
                payload.reverse();
            }
        }
    }
}
