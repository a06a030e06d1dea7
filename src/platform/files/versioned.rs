//! A JSON file that names its format, as `state.json` and `values.json` do.

use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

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

/// What the file holds under `key`. `None` if there is no file.
pub fn read_stored<T: DeserializeOwned>(path: &Path, key: &str) -> Result<Option<T>, StoreError> {
    if !path.exists() {
        return Ok(None);
    }
    require_regular(path)?;
    let mut file: serde_json::Map<_, _> = serde_json::from_str(&read_text(path, MAX_BYTES)?)?;
    let mut part = |key| file.remove(key).unwrap_or(Value::Null);
    match serde_json::from_value(part("format"))? {
        FORMAT => Ok(Some(serde_json::from_value(part(key))?)),
        other => Err(StoreError::Format(other)),
    }
}

/// Replaces the file by one that holds `contents` under `key`.
pub fn write_stored(path: &Path, key: &str, contents: &impl Serialize) -> Result<(), StoreError> {
    let file = json!({ "format": FORMAT, key: contents });
    Ok(replace_file(path, &serde_json::to_vec_pretty(&file)?)?)
}
