//! What a chip model is, and how settings and display bits become frames and back.

mod bits;
mod fitted;
mod keys;
mod layout;
mod library;
mod model;
mod notation;
mod settings;
mod transaction;
mod validate;

pub use bits::{Bit, DisplayBits, Hertz, Pin};
pub use fitted::{Chip, ChipId, Keypad, LineName, Wiring};
pub use keys::{ClockIdle, KeyData, KeyFrame, KeyPosition, KeySet, Matrix};
pub use layout::{Image, Layout};
pub use library::{built_in, built_in_models, built_in_source};
pub use model::{Bias, Duty, Evidence, Inversion, Model, Oscillator, Rate};
pub use notation::runs;
pub use settings::{PortDrive, Settings, frames_for_change};
pub use transaction::{Address, Transaction};

#[cfg(test)]
mod datasheet_tests;
#[cfg(test)]
mod tests;
