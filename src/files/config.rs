//! Loads a config, with the chip files that it names.

use std::error::Error;
use std::path::Path;

use super::error::FileError;
use super::read::{read_text, require_regular};
use crate::panel::{Panel, refuse_real_pins};

/// For a config, a chip file or a screens file.
pub const MAX_CONFIG_BYTES: u64 = 1 << 20;

pub fn load_panel(path: &Path) -> Result<Panel, FileError> {
    parse_panel(&read_text(path, MAX_CONFIG_BYTES)?, path)
}

/// Also refuses a config that may only be simulated.
pub fn load_for_real_pins(path: &Path) -> Result<Panel, FileError> {
    let panel = load_panel(path)?;
    let reasons: Vec<_> = panel.chips.iter().filter_map(refuse_real_pins).collect();
    if reasons.is_empty() {
        Ok(panel)
    } else {
        Err(FileError::OnlyForTheSimulator {
            path: path.to_owned(),
            reasons,
        })
    }
}

/// Chip files are found from the folder of `path`.
pub fn parse_panel(text: &str, path: &Path) -> Result<Panel, FileError> {
    let mut chip_files = |name: &str| -> Result<String, Box<dyn Error>> {
        let file = path.parent().unwrap_or(path).join(name);
        require_regular(&file)?;
        Ok(read_text(&file, MAX_CONFIG_BYTES)?)
    };
    Panel::parse(text, &mut chip_files).map_err(|problems| FileError::Problems {
        path: path.to_owned(),
        problems,
    })
}
