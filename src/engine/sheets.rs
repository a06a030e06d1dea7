//! The base sheet and the layers above it. For each element, the highest sheet that sets it wins.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::time::Duration;

use crate::moment::{Moment, earliest};
use crate::panel::{Content, ElementId, Reason, Refusal};
use crate::words::keywords;

const MAX_LAYERS_PER_CLIENT: usize = 8;
const MAX_LAYERS: usize = 64;

/// A connection's unique name on the bus.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ClientId(pub Rc<str>);

/// Never used twice, so that a stale path cannot reach a newer layer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct LayerId(pub u64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SheetId {
    Base,
    Layer(LayerId),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Audience {
    Everyone,
    Owner(LayerId, ClientId),
}

keywords! { Closed { Asked = "closed", Timeout = "timeout", OwnerLeft = "owner-left" } }

/// What one sheet says about one element.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Slot {
    pub content: Option<Rc<Content>>,
    /// When the content was set, which is where its scrolling starts.
    pub since: Moment,
    pub blink: Option<bool>,
}

pub type Sheet = BTreeMap<ElementId, Slot>;

pub struct Layer {
    pub id: LayerId,
    pub owner: ClientId,
    pub sheet: Sheet,
    pub takes_keys: bool,
    pub last_change: Moment,
    priority: i32,
    timeout: Option<Duration>,
}

impl Layer {
    fn expiry(&self) -> Option<Moment> {
        self.timeout.map(|timeout| self.last_change + timeout)
    }
}

#[derive(Default)]
pub struct Sheets {
    pub base: Sheet,
    /// Lowest first. Of two with one priority, the newer is higher.
    pub layers: Vec<Layer>,
    opened: u64,
}

impl Sheets {
    pub fn open(
        &mut self,
        owner: ClientId,
        priority: i32,
        timeout: Option<Duration>,
        now: Moment,
    ) -> Result<LayerId, Refusal> {
        let too_many =
            |whose, most| Reason::LimitExceeded.because(format!("{whose} may have {most} layers; close one first"));
        if self.layers.iter().filter(|layer| layer.owner == owner).count() >= MAX_LAYERS_PER_CLIENT {
            return Err(too_many("a client", MAX_LAYERS_PER_CLIENT));
        }
        if self.layers.len() >= MAX_LAYERS {
            return Err(too_many("the panel", MAX_LAYERS));
        }
        self.opened += 1;
        let id = LayerId(self.opened);
        let layer = Layer { id, owner, sheet: Sheet::new(), takes_keys: false, last_change: now, priority, timeout };
        self.layers.insert(self.layers.partition_point(|other| other.priority <= priority), layer);
        Ok(id)
    }

    pub fn remove(&mut self, id: LayerId) -> Option<Layer> {
        Some(self.layers.remove(self.layers.iter().position(|layer| layer.id == id)?))
    }

    pub fn layer(&self, id: LayerId) -> Option<&Layer> {
        self.layers.iter().find(|layer| layer.id == id)
    }

    pub fn layer_mut(&mut self, id: LayerId) -> Option<&mut Layer> {
        self.layers.iter_mut().find(|layer| layer.id == id)
    }

    pub fn sheet(&self, id: SheetId) -> Option<&Sheet> {
        match id {
            SheetId::Base => Some(&self.base),
            SheetId::Layer(id) => Some(&self.layer(id)?.sheet),
        }
    }

    /// Gives back what was there.
    pub fn put(&mut self, id: SheetId, element: ElementId, slot: Slot) -> Slot {
        let sheet = match id {
            SheetId::Base => Some(&mut self.base),
            SheetId::Layer(id) => self.layer_mut(id).map(|layer| &mut layer.sheet),
        };
        let is_empty = slot.content.is_none() && slot.blink.is_none();
        sheet
            .and_then(|sheet| if is_empty { sheet.remove(&element) } else { sheet.insert(element, slot) })
            .unwrap_or_default()
    }

    pub fn audience(&self, id: SheetId) -> Audience {
        let layer = self.layers.iter().find(|layer| SheetId::Layer(layer.id) == id);
        layer.map_or(Audience::Everyone, |layer| Audience::Owner(layer.id, layer.owner.clone()))
    }

    pub fn key_audience(&self) -> Audience {
        let taker = self.layers.iter().rfind(|layer| layer.takes_keys);
        self.audience(taker.map_or(SheetId::Base, |layer| SheetId::Layer(layer.id)))
    }

    /// What is on show, and from which sheet. Blinking below that sheet does not reach it.
    pub fn visible(&self, element: ElementId) -> (SheetId, Slot) {
        let layers = self.layers.iter().rev().map(|layer| (SheetId::Layer(layer.id), &layer.sheet));
        let mut blink = None;
        for (id, sheet) in layers.chain([(SheetId::Base, &self.base)]) {
            let Some(slot) = sheet.get(&element) else { continue };
            blink = blink.or(slot.blink);
            if slot.content.is_some() {
                return (id, Slot { blink, ..slot.clone() });
            }
        }
        (SheetId::Base, Slot::default())
    }

    pub fn expired(&self, now: Moment) -> Vec<LayerId> {
        self.layers.iter().filter(|layer| layer.expiry().is_some_and(|at| at <= now)).map(|layer| layer.id).collect()
    }

    pub fn next_expiry(&self) -> Option<Moment> {
        earliest(self.layers.iter().map(Layer::expiry))
    }
}
