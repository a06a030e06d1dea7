//! Reads the layers back.

use super::stack::{Layer, LayerId, LayerStack};
use crate::daemon::engine::event::{Audience, ClientId, LayerNumber};
use crate::model::panel::{Blink, ElementId, Panel, Value};

/// A view of all that clients have set.
#[derive(Clone, Copy)]
pub struct Contents<'a> {
    pub(super) panel: &'a Panel,
    pub(super) stack: &'a LayerStack,
}

impl<'a> Contents<'a> {
    /// The base gives every element, and a layer those that it sets.
    pub fn of_sheet(self, layer_id: LayerId) -> Vec<(ElementId, Value)> {
        let mut readings = Vec::new();
        for element in self.panel.element_ids() {
            let entry = self.stack.entry(layer_id, element);
            if layer_id == LayerId::Base || entry.content.is_some() {
                readings.push((element, entry.reading(&self.panel[element])));
            }
        }
        readings
    }

    /// What all layers together hold.
    pub fn shown(self) -> Vec<(ElementId, Value)> {
        let reading = |element| {
            self.stack
                .visible(element)
                .entry
                .reading(&self.panel[element])
        };
        self.panel
            .element_ids()
            .map(|element| (element, reading(element)))
            .collect()
    }

    /// What blinks, with all layers together.
    pub fn blinking(self) -> Vec<(ElementId, Blink)> {
        let blinks = self
            .panel
            .element_ids()
            .filter_map(|id| Some((id, self.stack.visible(id).entry.blink?)));
        blinks.filter(|(_, blink)| *blink != Blink::Off).collect()
    }

    /// The fields whose visible text scrolls.
    pub fn scrolling(self) -> Vec<ElementId> {
        let scrolls = |id: &ElementId| {
            self.stack
                .visible(*id)
                .entry
                .content
                .is_some_and(|content| content.scrolls())
        };
        self.panel.element_ids().filter(scrolls).collect()
    }

    /// Lowest first, with the notices.
    pub fn layers(self) -> &'a [Layer] {
        &self.stack.layers
    }

    /// `None` for a notice, and for a layer that has gone.
    pub fn layer_owner(self, layer: LayerNumber) -> Option<&'a ClientId> {
        self.stack.layer(layer)?.owner.as_ref()
    }

    pub fn layers_of(self, client: &ClientId) -> impl Iterator<Item = LayerNumber> {
        let owned = self
            .stack
            .layers
            .iter()
            .filter(move |layer| layer.owner.as_ref() == Some(client));
        owned.map(|layer| layer.id)
    }

    /// Who gets the next key press: the highest layer that takes keys, or else everyone.
    pub fn key_audience(self) -> Audience {
        let taker = self.stack.layers.iter().rfind(|layer| layer.takes_keys);
        let audience = taker.and_then(|layer| self.stack.audience(LayerId::Opened(layer.id)));
        audience.unwrap_or(Audience::Everyone)
    }
}
