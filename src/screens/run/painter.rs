//! Keeps a layer equal to what is wanted, with as few calls as it can.

use std::collections::{BTreeMap, BTreeSet};

use crate::client::{ClientError, OwnLayer};
use crate::panel::{ElementId, Kind, Panel, Value};
use crate::text::Strokes;

/// All that a layer should hold.
#[derive(Default)]
pub struct Wanted {
    pub values: BTreeMap<ElementId, Value>,
    pub blinking_colons: BTreeSet<ElementId>,
}

/// A layer, and what it is known to hold.
pub struct Painter {
    layer: OwnLayer,
    held: Wanted,
}

impl Painter {
    pub fn new(layer: OwnLayer) -> Self {
        Self {
            layer,
            held: Wanted::default(),
        }
    }

    pub async fn paint(&mut self, panel: &Panel, wanted: Wanted) -> Result<(), ClientError> {
        let leaving: Vec<ElementId> = self
            .held
            .values
            .keys()
            .copied()
            .filter(|id| !wanted.values.contains_key(id))
            .collect();
        // In the same write as the new values, or a unit would stand beside the next screen's number.
        let darkened = leaving
            .iter()
            .filter(|&&id| !matches!(panel[id].kind, Kind::Light(_)))
            .map(|&id| (id, panel[id].dark()));
        let changed = wanted
            .values
            .iter()
            .filter(|(id, value)| self.held.values.get(id) != Some(value));
        let changes: Vec<(ElementId, Value)> = changed
            .map(|(&id, value)| (id, value.clone()))
            .chain(darkened)
            .collect();
        if !changes.is_empty() {
            self.layer
                .sheet
                .update(
                    changes
                        .iter()
                        .map(|(id, value)| (panel[*id].name.as_str(), value)),
                )
                .await?;
            self.held.values.extend(changes);
        }
        for id in &self.held.blinking_colons ^ &wanted.blinking_colons {
            let Kind::Field(field) = &panel[id].kind else {
                continue;
            };
            let blinks = wanted.blinking_colons.contains(&id);
            let mask: Vec<String> = field
                .line
                .cells
                .iter()
                .filter(|_| blinks)
                .map(|cell| (cell.strokes() & Strokes::COLON).to_string())
                .collect();
            self.layer
                .sheet
                .display
                .set_blink_strokes(&panel[id].name, &mask)
                .await?;
            if blinks {
                self.held.blinking_colons.insert(id)
            } else {
                self.held.blinking_colons.remove(&id)
            };
        }
        for id in leaving {
            self.layer.handle.unset(&panel[id].name).await?;
            self.held.values.remove(&id);
        }
        Ok(())
    }

    /// A failure means that it has gone already.
    pub async fn close(&self) {
        _ = self.layer.handle.close().await;
    }
}
