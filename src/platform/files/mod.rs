//! Users' files on disk: encodings, size limits and safe replacing.

mod access;
mod config;
mod device_tree;
mod encoding;
mod error;
mod paths;
mod read;
mod replace;
pub mod separated;

pub use access::{service_may_open_device, service_may_read};
pub use config::{MAX_CONFIG_BYTES, check_pins, load_for_real_pins, load_panel, parse_panel};
pub use device_tree::pi_by_device_tree;
pub use encoding::{decode_text, wide_encoding};
pub use error::{FileError, TextFault};
pub use paths::{DEFAULT_CONFIG, DEFAULT_SCREENS};
pub use read::{read_bytes, read_standard_input, read_text, require_regular};
pub use replace::replace_file;

#[cfg(test)]
mod tests;
