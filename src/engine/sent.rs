//! What a chip is known to hold.

use crate::chip::{DisplayBits, PortDrive, Settings};

/// The last frames that went to one chip.
#[derive(Clone, Default)]
pub struct Sent {
    /// `None` when the chip may hold anything.
    pub state: Option<(Settings, DisplayBits)>,
    /// The last that the ports were told, which decides the order of the next frames.
    pub ports: Vec<PortDrive>,
    /// INHb keeps the glass and the ports off until the next frames are in.
    pub is_inhibited: bool,
}
