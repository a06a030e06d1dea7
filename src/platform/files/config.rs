//! Loads a config, with the chip files that it names.

use std::error::Error;
use std::path::Path;

use super::error::FileError;
use super::read::{read_text, require_regular};
use crate::model::panel::{Panel, Pi, refuse_real_pins};

/// For a config, a chip file or a screens file.
pub const MAX_CONFIG_BYTES: u64 = 1 << 20;

/// Reads and checks a config, whether or not it may run on real pins.
pub fn load_panel(path: &Path) -> Result<Panel, FileError> {
    parse_panel(&read_config(path)?, path)
}

/// The text of a config. If there is none, the error says how to get one.
pub fn read_config(path: &Path) -> Result<String, FileError> {
    match read_text(path, MAX_CONFIG_BYTES) {
        Err(FileError::Unreadable { cause, .. })
            if cause.kind() == std::io::ErrorKind::NotFound =>
        {
            Err(FileError::NoConfig(path.to_owned()))
        }
        other => other,
    }
}

/// Refuses lines that this Pi needs for something else.
pub fn check_pins(panel: &Panel, path: &Path, pi: Option<Pi>) -> Result<(), FileError> {
    let problems = pi.map(|pi| panel.problems_on(pi)).unwrap_or_default();
    if problems.is_empty() {
        Ok(())
    } else {
        Err(FileError::Problems {
            path: path.to_owned(),
            problems,
        })
    }
}

/// Also refuses a config that may only be simulated, or that must not run on this Pi.
pub fn load_for_real_pins(path: &Path, pi: Option<Pi>) -> Result<Panel, FileError> {
    let panel = load_panel(path)?;
    check_pins(&panel, path, pi)?;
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

pub const DEFAULT_CONFIG: &str = "/etc/segmentd/segmentd.toml";
pub const DEFAULT_SCREENS: &str = "/etc/segmentd/screens.toml";
