//! Reads a whole file, up to a limit.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::encoding::decode_text;
use super::error::FileError;
use crate::model::panel::Pi;

/// Refuses a file that is over the limit.
pub fn read_bytes(path: &Path, most: u64) -> Result<Vec<u8>, FileError> {
    let file = File::open(path).map_err(|cause| FileError::Unreadable {
        path: path.to_owned(),
        cause,
    })?;
    if file.metadata().is_ok_and(|metadata| metadata.len() > most) {
        return Err(FileError::TooLarge {
            path: path.to_owned(),
            most,
        });
    }
    read_whole(file, path, most)
}

pub fn read_standard_input(most: u64) -> Result<Vec<u8>, FileError> {
    read_whole(std::io::stdin(), Path::new("standard input"), most)
}

fn read_whole(source: impl Read, path: &Path, most: u64) -> Result<Vec<u8>, FileError> {
    let mut bytes = Vec::new();
    source
        .take(most + 1)
        .read_to_end(&mut bytes)
        .map_err(|cause| FileError::Unreadable {
            path: path.to_owned(),
            cause,
        })?;
    if bytes.len() as u64 > most {
        Err(FileError::TooLarge {
            path: path.to_owned(),
            most,
        })
    } else {
        Ok(bytes)
    }
}

/// Takes the encodings that editors save, and refuses a file that is over the limit.
pub fn read_text(path: &Path, most: u64) -> Result<String, FileError> {
    decode_text(&read_bytes(path, most)?).map_err(|fault| FileError::NotText {
        path: path.to_owned(),
        fault,
    })
}

/// For a program that must not stall: opening a pipe waits for its writer.
pub fn require_regular(path: &Path) -> Result<(), FileError> {
    match std::fs::metadata(path) {
        Ok(metadata) if !metadata.is_file() && !metadata.is_dir() => {
            Err(FileError::NotRegular(path.to_owned()))
        }
        _ => Ok(()),
    }
}

/// The service's sandbox hides `/proc/device-tree`, which is a link to this.
const ROOT: &str = "/sys/firmware/devicetree/base";

/// `None` on any other machine.
pub fn pi_by_device_tree() -> Option<Pi> {
    let property =
        |name: &str| std::fs::read_to_string(format!("{ROOT}/{name}")).unwrap_or_default();
    Pi::from_device_tree(&property("compatible"), &property("model"))
}
