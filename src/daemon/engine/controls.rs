//! What clients set for the panel as a whole: power, contrast and the probe.

use serde::{Deserialize, Serialize};

use super::display::SavedLayer;
use super::event::ClientId;
use super::power::PowerState;
use crate::api::Power;
use crate::model::chip::Chip;
use crate::model::panel::{Panel, Reason, RequestError, Segment};

/// Small enough to copy whole before each request, so that the request can be taken back.
#[derive(Clone)]
pub struct Controls {
    pub power: PowerState,
    /// What a client set in place of the config's contrast.
    pub contrast: Option<f64>,
    pub probe: Option<Probe>,
}

/// Lets one client light bare segments and hear bare keys, to map glass that the config does not describe.
///
/// Only the config's key rows are scanned. A key row holds DC on its pins, and any other pin may have glass on it.
#[derive(Clone)]
pub struct Probe {
    pub owner: ClientId,
    pub lit: Vec<Segment>,
}

impl Controls {
    /// A probe keeps the chips on, whatever `Power` says.
    pub fn chip_power(&self) -> Power {
        if self.probe.is_some() {
            Power::On
        } else {
            self.power.current()
        }
    }

    /// Whether what clients have set can be seen.
    pub fn shows_display(&self) -> bool {
        self.probe.is_none() && self.power.current() == Power::On
    }

    /// The step nearest to a client's contrast, or else the config's.
    pub fn contrast_code(&self, chip: &Chip) -> u32 {
        match self.contrast {
            Some(contrast) => chip.contrast_code(contrast),
            None => chip.settings.contrast_code,
        }
    }

    /// The same for another config.
    pub fn carried_over(&self, old: &Panel, new: &Panel) -> Self {
        let mut controls = self.clone();
        if contrast_codes(old) != contrast_codes(new) {
            controls.contrast = None;
        }
        if let Some(probe) = &mut controls.probe {
            let names = probe
                .lit
                .iter()
                .map(|&segment| old.places().pin_name(segment));
            probe.lit = names
                .filter_map(|name| new.places().segment(&name).ok())
                .collect();
        }
        controls
    }
}

/// Each chip's contrast in the config. A client's contrast holds until these change.
pub fn contrast_codes(panel: &Panel) -> Vec<u32> {
    panel
        .chips
        .iter()
        .map(|chip| chip.settings.contrast_code)
        .collect()
}

/// Refuses a contrast that no chip of the panel can give.
pub fn check_contrast(contrast: f64, panel: &Panel) -> Result<(), RequestError> {
    if !(0.0..=1.0).contains(&contrast) {
        return Err(Reason::InvalidValue.because("give a contrast from 0.0 to 1.0"));
    }
    let has_safe_steps = panel.chips.iter().any(|chip| chip.contrast_codes.len() > 1);
    if contrast == 1.0 || has_safe_steps {
        return Ok(());
    }
    let why = if panel.chips.iter().any(|chip| chip.model.contrast.is_some()) {
        "only contrast 1.0 is safe unless [[chip]] gives supply-volts, and they are above 3.1"
    } else {
        "no chip of this panel has contrast steps; only 1.0 works"
    };
    Err(Reason::Unsupported.because(why))
}

/// The base and the controls, as clients left them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Saved {
    pub(super) power: Power,
    pub(super) contrast: Option<f64>,
    /// Each chip's contrast code in the config. A client's contrast holds until the config's changes.
    #[serde(default)]
    pub(super) configured_contrast: Option<Vec<u32>>,
    pub(super) elements: SavedLayer,
    /// Cleared elements are among `elements`, so one that is absent was never set.
    #[serde(default)]
    pub(super) lists_cleared: bool,
}
