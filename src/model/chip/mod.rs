//! What a chip model is, and how settings and display bits become frames and back.

mod bit_counts;
mod bits;
mod chip_file;
mod code_table;
mod control_order;
mod encoder;
mod error;
mod features;
mod fitted;
mod keys;
mod layout;
mod library;
mod line_name;
mod model;
mod notation;
mod order;
mod settings;
mod transaction;
mod validate;

pub use bit_counts::BitCounts;
pub use bits::{Bit, DisplayBits, Hertz, Pin};
pub use control_order::{from_print, has_same_bits, with_control_bits};
pub use encoder::Image;
pub use error::ChipError;
pub use features::{KeyScan, Oscillator, Rate};
pub use fitted::{Chip, ChipId, Keypad, Wiring};
pub use keys::{ClockIdle, KeyData, KeyFrame, KeyPosition, KeySet, Matrix};
pub use layout::Layout;
pub use library::{built_in, built_in_models, built_in_source};
pub use line_name::{Edge, Level, Pull};
pub use line_name::{HEADER_LABELS, LineName};
pub use model::{Bias, Duty, Evidence, Inversion, Model};
pub use notation::{BitName, runs};
pub use order::{Start, frames_for_change};
pub use settings::{PortDrive, Settings};
pub use transaction::{Address, Transaction, address_text};

#[cfg(test)]
mod datasheet_tests;
#[cfg(test)]
mod tests;
