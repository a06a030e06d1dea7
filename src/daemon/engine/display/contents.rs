//! Reads the sheets back.

use super::sheets::{Layer, SheetId, Sheets};
use crate::daemon::engine::event::{Audience, ClientId, LayerId};
use crate::model::panel::{Blink, ElementId, Panel, Value};

/// A view of all that clients have set.
#[derive(Clone, Copy)]
pub struct Contents<'a> {
    pub(super) panel: &'a Panel,
    pub(super) sheets: &'a Sheets,
}

impl<'a> Contents<'a> {
    /// The base gives every element, and a layer those that it sets.
    pub fn of_sheet(self, sheet: SheetId) -> Vec<(ElementId, Value)> {
        let mut readings = Vec::new();
        for element in self.panel.element_ids() {
            let entry = self.sheets.entry(sheet, element);
            if sheet == SheetId::Base || entry.content.is_some() {
                readings.push((element, entry.reading(&self.panel[element])));
            }
        }
        readings
    }

    /// What all sheets together hold.
    pub fn shown(self) -> Vec<(ElementId, Value)> {
        let reading = |element| {
            self.sheets
                .visible(element)
                .entry
                .reading(&self.panel[element])
        };
        self.panel
            .element_ids()
            .map(|element| (element, reading(element)))
            .collect()
    }

    /// What blinks, with all sheets together.
    pub fn blinking(self) -> Vec<(ElementId, Blink)> {
        let blinks = self
            .panel
            .element_ids()
            .filter_map(|id| Some((id, self.sheets.visible(id).entry.blink?)));
        blinks.filter(|(_, blink)| *blink != Blink::Off).collect()
    }

    /// The fields whose visible text scrolls.
    pub fn scrolling(self) -> Vec<ElementId> {
        let scrolls = |id: &ElementId| {
            self.sheets
                .visible(*id)
                .entry
                .content
                .is_some_and(|content| content.scrolls())
        };
        self.panel.element_ids().filter(scrolls).collect()
    }

    /// Lowest first, with the notices.
    pub fn layers(self) -> &'a [Layer] {
        &self.sheets.layers
    }

    pub fn layer_owner(self, layer: LayerId) -> Option<&'a ClientId> {
        self.sheets.layer(layer)?.owner.as_ref()
    }

    pub fn layers_of(self, client: &ClientId) -> impl Iterator<Item = LayerId> {
        let owned = self
            .sheets
            .layers
            .iter()
            .filter(move |layer| layer.owner.as_ref() == Some(client));
        owned.map(|layer| layer.id)
    }

    /// Who gets the next key press: the highest layer that takes keys, or else everyone.
    pub fn key_audience(self) -> Audience {
        let taker = self.sheets.layers.iter().rfind(|layer| layer.takes_keys);
        let audience = taker.and_then(|layer| self.sheets.audience(SheetId::Layer(layer.id)));
        audience.unwrap_or(Audience::Everyone)
    }
}
