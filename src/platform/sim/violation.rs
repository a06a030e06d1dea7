//! The ways in which a driver can break a chip's rules.

use crate::model::chip::{ChipError, Hertz, Pin};

/// Something that the simulated chip saw, and that a real one would not have liked.
#[derive(Debug, thiserror::Error)]
pub enum Violation {
    #[error(transparent)]
    BadFrame(#[from] ChipError),
    #[error("a clock of {clock}, above the limit of {limit}")]
    ClockTooFast { clock: Hertz, limit: Hertz },
    #[error("a read while SDO is high")]
    UnaskedRead,
    #[error("a read of {sent} bytes, not {wanted}")]
    ReadLength { sent: usize, wanted: usize },
    #[error("INHb rose before every frame was in")]
    InhbTooEarly,
    #[error("it was lit while its memory was undefined")]
    LitTooEarly,
    #[error("DC on the glass: {pin} is {other_use}")]
    PinOfTheGlass { pin: Pin, other_use: String },
    #[error("DC on the glass: the external clock may stop less than a frame after sleep was set")]
    ClockLostTooEarly,
    #[error("the external clock began before OC was set, while its pin was an output")]
    ClockOnAnOutput,
}
