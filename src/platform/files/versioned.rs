//! A JSON file that names its format, as `state.json` and `values.json` do.

use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::error::FileError;
use super::read::{read_text, require_regular};
use super::replace::replace_file;
use crate::util::printable;

const FORMAT: u64 = 1;
const MAX_BYTES: u64 = 64 << 20;

/// Why stored state cannot be read or written.
#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    #[error(transparent)]
    File(#[from] FileError),
    #[error("it is damaged: {}", printable(&.0.to_string()))]
    Damaged(#[from] serde_json::Error),
    #[error("its format is {0}, and this segmentd reads {FORMAT}")]
    Format(u64),
}

/// A file's own keys, beside its format.
#[derive(Serialize)]
struct Versioned<T> {
    format: u64,
    #[serde(flatten)]
    contents: T,
}

/// `None` if there is no file.
pub fn read_stored<T: DeserializeOwned>(path: &Path) -> Result<Option<T>, StoreError> {
    if !path.exists() {
        return Ok(None);
    }
    require_regular(path)?;
    let file: Value = serde_json::from_str(&read_text(path, MAX_BYTES)?)?;
    match u64::deserialize(&file["format"])? {
        FORMAT => Ok(Some(serde_json::from_value(file)?)),
        other => Err(StoreError::Format(other)),
    }
}

/// A crash leaves the old file or the new one.
pub fn write_stored(path: &Path, contents: &impl Serialize) -> Result<(), StoreError> {
    let file = Versioned {
        format: FORMAT,
        contents,
    };
    Ok(replace_file(path, &serde_json::to_vec_pretty(&file)?)?)
}
