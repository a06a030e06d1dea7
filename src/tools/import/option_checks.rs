//! Holds the options against a table. One that matches nothing there is an error.

use super::choices::Choices;
use super::headings::is_filler;
use super::lettering::Lettering;
use super::names::{is_main_stroke, is_meant};
use super::pin_table::Crossing;
use crate::tools::mapping::error::MappingError;
use crate::util::suggestion;

/// The crossings but for those that `--empty` names.
pub fn without_empty(
    crossings: &[Crossing],
    choices: &Choices,
) -> Result<Vec<Crossing>, MappingError> {
    let names = || crossings.iter().map(|crossing| crossing.name.as_str());
    let mut kept = crossings.to_vec();
    for empty in &choices.empty {
        if !names().any(|name| is_meant(empty, name)) && !is_filler(empty) {
            return Err(MappingError::MatchesNothing {
                option: format!("--empty {empty}"),
                suggestion: suggestion(empty, names()),
            });
        }
        kept.retain(|crossing| !is_meant(empty, &crossing.name));
    }
    Ok(kept)
}

pub fn check_options(
    crossings: &[Crossing],
    lettering: &Lettering,
    choices: &Choices,
) -> Result<(), MappingError> {
    let names = || crossings.iter().map(|crossing| crossing.name.as_str());
    let nothing = |option: String, suggestion: String| {
        Err(MappingError::MatchesNothing { option, suggestion })
    };
    if let Some((old, new)) = choices
        .rename
        .iter()
        .find(|(old, _)| !names().any(|name| is_meant(old, name)))
    {
        return nothing(format!("--rename {old}={new}"), suggestion(old, names()));
    }
    if let Some((letter, _)) = choices
        .strokes
        .iter()
        .find(|(letter, _)| !lettering.uses_letter(letter, crossings))
    {
        return nothing(
            format!("--strokes {letter}"),
            "no digit has that letter, so remove it".into(),
        );
    }
    let is_reversed = |name: &str| {
        name.len() > 1
            && name
                .get(..1)
                .is_some_and(|first| is_main_stroke(&first.to_uppercase()))
            && name[1..].parse::<u16>().is_ok()
    };
    if choices.stroke_first && !names().any(is_reversed) {
        return nothing(
            "--stroke-first".into(),
            "no name is like A1, so remove it".into(),
        );
    }
    Ok(())
}
