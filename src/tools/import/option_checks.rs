//! Holds the options against a table. One that matches nothing there is an error.

use super::choices::Choices;
use super::headings::is_filler;
use super::lettering::Lettering;
use super::names::{is_main_stroke, is_meant};
use super::pin_table::TableCell;
use crate::tools::mapping::error::MappingError;
use crate::util::suggestion;

/// The crossings but for those that `--empty` names.
pub fn without_empty(
    table_cells: &[TableCell],
    choices: &Choices,
) -> Result<Vec<TableCell>, MappingError> {
    let names = || {
        table_cells
            .iter()
            .map(|table_cell| table_cell.name.as_str())
    };
    let mut kept = table_cells.to_vec();
    for empty in &choices.empty {
        if !names().any(|name| is_meant(empty, name)) && !is_filler(empty) {
            return Err(MappingError::MatchesNothing {
                option: format!("--empty {empty}"),
                suggestion: suggestion(empty, names()),
            });
        }
        kept.retain(|table_cell| !is_meant(empty, &table_cell.name));
    }
    Ok(kept)
}

/// Refuses an option that matches nothing in the table.
pub fn check_options(
    table_cells: &[TableCell],
    lettering: &Lettering,
    choices: &Choices,
) -> Result<(), MappingError> {
    let names = || {
        table_cells
            .iter()
            .map(|table_cell| table_cell.name.as_str())
    };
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
        .find(|(letter, _)| !lettering.uses_letter(letter, table_cells))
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
