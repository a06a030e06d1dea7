//! The part of the state that outlives the daemon. `state.json` stores it as it is.

use serde::{Deserialize, Serialize};

use super::display::SavedLayer;
use crate::api::Power;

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
