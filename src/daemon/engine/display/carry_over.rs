//! Takes a layer to another config, at a reload and after a restart. Elements are matched by name.

use std::collections::BTreeMap;
use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::stack::{Entries, Entry};
use crate::model::panel::{Blink, Element, ElementId, Panel, Reason, RequestError, Value};

/// A layer by the names of its elements.
pub type SavedLayer = BTreeMap<String, SavedEntry>;

/// An entry in the terms that its client used.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct SavedEntry {
    value: Option<Value>,
    blink: Option<bool>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    blink_strokes: Vec<String>,
    /// What clients last heard, where that is not the value itself: the digits that a number was rounded to.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    read_as: Option<Value>,
}

/// A value that the new panel cannot take. It holds no text, since what was on the glass may be private.
#[derive(Debug, PartialEq)]
pub struct Dropped {
    pub name: String,
    pub reason: Reason,
}

impl SavedEntry {
    fn of(entry: &Entry) -> Self {
        let value = entry.content.as_ref().map(|content| content.value.clone());
        let reading = entry
            .content
            .as_ref()
            .map(|content| content.rendered.reading());
        Self {
            read_as: if reading == value { None } else { reading },
            value,
            blink: entry.blink.as_ref().map(|blink| *blink == Blink::Whole),
            blink_strokes: entry.blink.as_ref().map(Blink::cells).unwrap_or_default(),
        }
    }

    fn is_empty(&self) -> bool {
        self.value.is_none() && self.blink.is_none()
    }

    fn blink_on(&self, element: &Element) -> Result<Option<Blink>, RequestError> {
        if self.blink_strokes.is_empty() {
            return Ok(self.blink.map(Blink::from));
        }
        element.blink_mask(&self.blink_strokes).map(Some)
    }
}

/// Its entries by name, so that another config can take them up.
pub fn save_layer(entries: &Entries, panel: &Panel) -> SavedLayer {
    entries
        .iter()
        .map(|(&id, entry)| (panel[id].name.clone(), SavedEntry::of(entry)))
        .collect()
}

/// Lays each value out again for this panel. What does not fit goes into `dropped`.
pub fn fit_layer(saved: &SavedLayer, panel: &Panel, dropped: &mut Vec<Dropped>) -> Entries {
    let mut entries = Entries::new();
    for (name, entry) in saved {
        let mut drop = |reason| {
            dropped.push(Dropped {
                name: name.clone(),
                reason,
            })
        };
        let Some(id) = panel.named(name) else {
            if !entry.is_empty() {
                drop(Reason::UnknownName);
            }
            continue;
        };
        let content = match entry
            .value
            .clone()
            .map(|value| panel[id].content(value))
            .transpose()
        {
            Ok(content) => content.map(Rc::new),
            Err(refusal) if refusal.reason == Reason::DoesNotFit => {
                drop(refusal.reason);
                None
            }
            // The name now stands for another kind of element, which starts afresh.
            Err(refusal) => {
                drop(refusal.reason);
                continue;
            }
        };
        let blink = entry.blink_on(&panel[id]).unwrap_or_else(|refusal| {
            drop(refusal.reason);
            None
        });
        entries.insert(id, Entry { content, blink });
    }
    entries
}

/// The elements that now read as something else than clients last heard, with their new readings.
pub fn changed_readings(
    before: &SavedLayer,
    after: &Entries,
    panel: &Panel,
) -> Vec<(ElementId, Value)> {
    let mut changed = Vec::new();
    for id in panel.element_ids() {
        let element = &panel[id];
        let saved = before.get(&element.name);
        let heard = saved.and_then(|entry| entry.read_as.clone().or(entry.value.clone()));
        let reading = after.get(&id).cloned().unwrap_or_default().reading(element);
        if reading != heard.unwrap_or_else(|| element.dark()) {
            changed.push((id, reading));
        }
    }
    changed
}
