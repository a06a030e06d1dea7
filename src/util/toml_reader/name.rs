//! The rule for the names that users give to things.

use crate::util::messages::quoting::quoted;

const MAX_NAME_CHARS: usize = 64;

/// A text that breaks the rule.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{} cannot be a name; use up to {MAX_NAME_CHARS} letters, digits, - and _", quoted(.0))]
pub struct BadName(String);

pub fn check_name(name: &str) -> Result<(), BadName> {
    let well_formed = (1..=MAX_NAME_CHARS).contains(&name.chars().count())
        && name
            .chars()
            .all(|c| c.is_alphanumeric() || c == '-' || c == '_');
    if well_formed {
        Ok(())
    } else {
        Err(BadName(name.to_owned()))
    }
}
