//! Users' files on disk: encodings, size limits and safe replacing.

mod access;
mod config;
mod encoding;
mod error;
mod read;
mod replace;
#[cfg(feature = "ctl")]
pub mod separated;
mod versioned;

pub use access::{service_may_open_device, service_may_read};
pub use config::{DEFAULT_CONFIG, DEFAULT_SCREENS};
pub use config::{
    MAX_CONFIG_BYTES, check_pins, load_for_real_pins, load_panel, parse_panel, read_config,
};
pub use encoding::{decode_text, wide_encoding};
pub use error::{FileError, TextFault};
pub use read::pi_by_device_tree;
pub use read::{read_bytes, read_standard_input, read_text, require_regular};
pub use replace::replace_file;
pub use versioned::{read_stored, write_stored};

#[cfg(test)]
mod tests;
