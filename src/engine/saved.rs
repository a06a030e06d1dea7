//! The part of the state that outlives the daemon, by name. `state.json` stores it as it is.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::power::Power;
use super::sheets::{Entry, Sheet};
use crate::panel::{Blink, Element, Panel, Refusal, Value};

/// The base sheet and the controls, as clients left them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Saved {
    pub(super) power: Power,
    pub(super) contrast: Option<f64>,
    /// Each chip's contrast code in the config. A client's contrast holds until the config's changes.
    #[serde(default)]
    pub(super) configured_contrast: Option<Vec<u32>>,
    pub(super) elements: SavedSheet,
    /// Cleared elements are among `elements`, so one that is absent was never set.
    #[serde(default)]
    pub(super) lists_cleared: bool,
}

pub type SavedSheet = BTreeMap<String, SavedEntry>;

/// An entry in the terms that its client used.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct SavedEntry {
    pub value: Option<Value>,
    blink: Option<bool>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    blink_strokes: Vec<String>,
    /// What clients last heard, where that is not the value itself: the digits that a number was rounded to.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    read_as: Option<Value>,
}

pub fn save_sheet(sheet: &Sheet, panel: &Panel) -> SavedSheet {
    sheet.iter().map(|(&id, entry)| (panel[id].name.clone(), SavedEntry::of(entry))).collect()
}

impl SavedEntry {
    fn of(entry: &Entry) -> Self {
        let value = entry.content.as_ref().map(|content| content.value.clone());
        let reading = entry.content.as_ref().map(|content| content.look.reading());
        Self {
            read_as: reading.filter(|reading| Some(reading) != value.as_ref()),
            value,
            blink: entry.blink.as_ref().map(|blink| *blink == Blink::Whole),
            blink_strokes: entry.blink.as_ref().map(Blink::cells).unwrap_or_default(),
        }
    }

    pub fn reading(&self) -> Option<&Value> {
        self.read_as.as_ref().or(self.value.as_ref())
    }

    pub fn is_empty(&self) -> bool {
        self.value.is_none() && self.blink.is_none()
    }

    pub fn blink_on(&self, element: &Element) -> Result<Option<Blink>, Refusal> {
        if self.blink_strokes.is_empty() {
            return Ok(self.blink.map(Blink::from));
        }
        element.blink_mask(&self.blink_strokes).map(Some)
    }
}
