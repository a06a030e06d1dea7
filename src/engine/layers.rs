//! Opens and closes layers and flashes.

use std::time::Duration;

use super::event::{ClientId, Closed, Event, LayerId};
use super::sheets::{Layer, SheetId};
use super::state::Engine;
use crate::panel::{ElementId, Refusal, Value};
use crate::time::Moment;

impl Engine {
    pub fn open_layer(
        &mut self,
        owner: ClientId,
        priority: i32,
        timeout: Option<Duration>,
        now: Moment,
    ) -> Result<LayerId, Refusal> {
        self.sheets.open(Some(owner), priority, timeout, now)
    }

    /// Shows the values for this long, in place of an earlier flash of the same priority.
    pub fn flash(
        &mut self,
        values: Vec<(ElementId, Value)>,
        priority: i32,
        span: Duration,
        now: Moment,
    ) -> Result<(), Refusal> {
        let mut contents = self.check(values)?;
        if span.is_zero() {
            contents.clear();
        }
        let earlier = self.sheets.layers.iter().find(|layer| layer.owner.is_none() && layer.priority == priority);
        let id = match earlier {
            Some(earlier) => earlier.id,
            // If the write is taken back, this one is empty and goes at once.
            None => self.sheets.open(None, priority, Some(Duration::ZERO), now)?,
        };
        self.clear(SheetId::Layer(id), now);
        if let Some(layer) = self.sheets.remove(id) {
            self.sheets.insert(Layer { timeout: Some(span), ..layer });
        }
        self.write(SheetId::Layer(id), contents, Duration::ZERO, now);
        Ok(())
    }

    pub fn layer_owner(&self, layer: LayerId) -> Option<&ClientId> {
        self.sheets.layer(layer)?.owner.as_ref()
    }

    /// Lowest first, with the flashes.
    pub fn layers(&self) -> &[Layer] {
        &self.sheets.layers
    }

    pub fn take_keys(&mut self, layer: LayerId, takes: bool, now: Moment) {
        if let Some(layer) = self.sheets.layer_mut(layer) {
            layer.takes_keys = takes;
            layer.last_write = now;
        }
    }

    /// This is never taken back: a layer goes even while the chips cannot be reached.
    pub fn close_layer(&mut self, id: LayerId, why: Closed, now: Moment) {
        let Some(layer) = self.sheets.remove(id) else { return };
        for element in layer.sheet.into_keys() {
            self.show_again(element, now);
        }
        if let Some(owner) = layer.owner {
            self.events.push(Event::LayerClosed { layer: id, owner, why });
        }
    }

    pub fn has_owners(&self) -> bool {
        !self.sheets.layers.is_empty() || self.prober().is_some()
    }

    /// Whether anything would go if this client left.
    pub fn holds_anything(&self, client: &ClientId) -> bool {
        self.layers_of(client).next().is_some() || self.prober() == Some(client)
    }

    fn layers_of(&self, client: &ClientId) -> impl Iterator<Item = LayerId> {
        self.sheets.layers.iter().filter(move |layer| layer.owner.as_ref() == Some(client)).map(|layer| layer.id)
    }

    pub fn client_left(&mut self, client: &ClientId, now: Moment) {
        let owned: Vec<_> = self.layers_of(client).collect();
        for layer in owned {
            self.close_layer(layer, Closed::OwnerLeft, now);
        }
        self.end_probe(client, now);
    }
}
