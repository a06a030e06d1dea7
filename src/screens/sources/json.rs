//! `json`: one member of a source's JSON.

use serde_json::Value as Json;

use super::command::SourceText;
use crate::util::{quoted, suggestion};

/// Why a path gives nothing.
#[derive(Debug, thiserror::Error)]
pub enum JsonError {
    #[error("the text is longer than 64 KiB; ask for less")]
    Cut,
    #[error("the text is not JSON ({0})")]
    Malformed(#[from] serde_json::Error),
    #[error("there is no {}; {advice}", quoted(.step))]
    Missing { step: String, advice: String },
    #[error("it is null")]
    Null,
    #[error("it is a list or an object; name one member of it")]
    Several,
}

/// Gives the member that `path` begins with, and the rest of the path. A member's name may have dots in it.
fn step<'j, 'p>(json: &'j Json, path: &'p str) -> Result<(&'j Json, &'p str), JsonError> {
    let ends = path.match_indices('.').map(|(index, _)| index);
    for end in ends.chain([path.len()]) {
        let name = &path[..end];
        let member = match json {
            Json::Array(items) => name.parse().ok().and_then(|index: usize| items.get(index)),
            _ => json.get(name),
        };
        if let Some(member) = member {
            return Ok((member, path.get(end + 1..).unwrap_or_default()));
        }
    }
    let step = path.split('.').next().unwrap_or_default().to_owned();
    let advice = match json {
        Json::Object(members) => suggestion(&step, members.keys().map(String::as_str)),
        Json::Array(items) => format!("the list has {} items, counted from 0", items.len()),
        _ => "what comes before it has no members".to_owned(),
    };
    Err(JsonError::Missing { step, advice })
}

/// The text of the member at a path such as `tools.0.actual`.
pub fn member(source: &SourceText, mut path: &str) -> Result<SourceText, JsonError> {
    if source.is_cut {
        return Err(JsonError::Cut);
    }
    let root: Json = serde_json::from_str(&source.text)?;
    let mut json = &root;
    while !path.is_empty() {
        (json, path) = step(json, path)?;
    }
    let text = match json {
        Json::Null => return Err(JsonError::Null),
        Json::Array(_) | Json::Object(_) => return Err(JsonError::Several),
        Json::String(text) => text.clone(),
        // Rust writes no exponent.
        Json::Number(number) if number.to_string().contains('e') => {
            number.as_f64().unwrap_or(f64::NAN).to_string()
        }
        other => other.to_string(),
    };
    Ok(SourceText {
        text,
        is_cut: false,
    })
}
