//! Fits a table's glass into a config.

use std::collections::BTreeSet;
use std::path::Path;

use super::glass::Glass;
use super::pin_table::{PinTable, Spot};
use crate::model::chip::Chip;
use crate::model::panel::Panel;
use crate::platform::files::{MAX_CONFIG_BYTES, parse_panel, read_text};
use crate::tools::cli::report::{Outcome, bad_input};
use crate::util::counted;

/// A config with the glass added, and checked.
pub struct NewConfig {
    pub text: String,
    pub panel: Panel,
    /// What had to go for it.
    pub replaced: Vec<String>,
}

/// It replaces elements of the same names only if they are in the way.
pub fn with_glass(config: &Path, glass: &Glass) -> Outcome<NewConfig> {
    let refused = |why: &dyn std::fmt::Display| {
        bad_input(format!(
            "{why}\nNothing was written. Without --add, import prints what it would add."
        ))
    };
    let add_to = |text: &str, replaced| -> Outcome<NewConfig> {
        let text = glass
            .draft
            .added_to(text)
            .map_err(|error| refused(&error))?;
        let panel = parse_panel(&text, config).map_err(|error| refused(&error))?;
        Ok(NewConfig {
            text,
            panel,
            replaced,
        })
    };
    let text = read_text(config, MAX_CONFIG_BYTES)?;
    match (add_to(&text, Vec::new()), glass.draft.make_room_in(&text)) {
        (Err(_), Some((emptied, replaced))) if !replaced.is_empty() => add_to(&emptied, replaced),
        (added, _) => added,
    }
}

/// Glass that is driven at more commons than it has looks pale.
pub fn duty_warning(table: &PinTable, chip: &Chip) -> Option<String> {
    let mut commons = BTreeSet::new();
    for cell in &table.table_cells {
        match cell.spot {
            Spot::Glass { common, .. } | Spot::Chip { common, .. } => commons.insert(common),
            Spot::Bit(_) => return None,
        };
    }
    let duty = chip.settings.duty;
    let fitting = chip
        .model
        .duty
        .keys()
        .find(|other| other.commons() >= commons.len())?;
    (*fitting < duty).then(|| format!(
        "\nWarning: the table has {}, but the config drives {duty} duty, at which such glass looks pale. If the table is whole, \
         set duty = \"{fitting}\" in [[chip]].", counted(commons.len(), "common")
    ))
}
