//! The base sheet and the layers above it. For each element, the highest sheet that sets it wins.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::time::Duration;

use crate::daemon::engine::event::{Audience, ClientId, LayerId};
use crate::model::panel::{Blink, Content, Element, ElementId, Reason, RequestError, Value};
use crate::util::time::{Moment, earliest};

const MAX_LAYERS_PER_CLIENT: usize = 8;
const MAX_LAYERS: usize = 64;
const MAX_FLASHES: usize = 16;

/// Names the base or a layer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SheetId {
    Base,
    Layer(LayerId),
}

/// What one sheet says about one element. An empty entry in the base remembers that the element was cleared.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Entry {
    pub content: Option<Rc<Content>>,
    pub blink: Option<Blink>,
}

impl Entry {
    /// The plain value that clients read back.
    pub fn reading(&self, element: &Element) -> Value {
        match &self.content {
            Some(content) => content.look.reading(),
            None => element.dark(),
        }
    }
}

/// What the base, or one layer, says about the elements.
pub type Sheet = BTreeMap<ElementId, Entry>;

/// What an element shows, and the sheet that its content comes from.
pub struct Visible {
    pub sheet: SheetId,
    pub entry: Entry,
}

/// A sheet above the base.
#[derive(Clone)]
pub struct Layer {
    pub id: LayerId,
    /// A notice has none: it stays for its time, whoever leaves.
    pub owner: Option<ClientId>,
    pub priority: i32,
    pub sheet: Sheet,
    pub takes_keys: bool,
    pub last_write: Moment,
    pub timeout: Option<Duration>,
}

impl Layer {
    pub fn expiry(&self) -> Option<Moment> {
        self.timeout.map(|timeout| self.last_write + timeout)
    }
}

/// All that clients have set.
pub struct Sheets {
    pub base: Sheet,
    /// Lowest first. Of two with one priority, the newer is higher.
    pub layers: Vec<Layer>,
    pub last_id: LayerId,
}

impl Sheets {
    /// Opening a layer takes more than a microsecond, so ids that start at the time are above any earlier run's.
    pub fn new(now: Moment) -> Self {
        Self {
            base: Sheet::new(),
            layers: Vec::new(),
            last_id: LayerId(now.micros()),
        }
    }

    /// Without an owner, the layer is for a notice.
    pub fn open(
        &mut self,
        owner: Option<ClientId>,
        priority: i32,
        timeout: Option<Duration>,
        now: Moment,
    ) -> Result<LayerId, RequestError> {
        let own = self
            .layers
            .iter()
            .filter(|layer| layer.owner == owner)
            .count();
        let owned = self
            .layers
            .iter()
            .filter(|layer| layer.owner.is_some())
            .count();
        let too_many = match owner {
            None if own >= MAX_FLASHES => Some(format!(
                "{MAX_FLASHES} flashes are on show; reuse a priority"
            )),
            Some(_) if own >= MAX_LAYERS_PER_CLIENT => Some(format!(
                "a client may have {MAX_LAYERS_PER_CLIENT} layers; close one first"
            )),
            Some(_) if owned >= MAX_LAYERS => Some(format!(
                "the panel may have {MAX_LAYERS} layers; close one first"
            )),
            _ => None,
        };
        if let Some(why) = too_many {
            return Err(Reason::LimitExceeded.because(why));
        }
        self.last_id.0 += 1;
        let id = self.last_id;
        self.insert(Layer {
            id,
            owner,
            priority,
            sheet: Sheet::new(),
            takes_keys: false,
            last_write: now,
            timeout,
        });
        Ok(id)
    }

    /// Above all others of its priority.
    pub fn insert(&mut self, layer: Layer) {
        let place = self
            .layers
            .partition_point(|other| other.priority <= layer.priority);
        self.layers.insert(place, layer);
    }

    pub fn remove(&mut self, id: LayerId) -> Option<Layer> {
        let place = self.layers.iter().position(|layer| layer.id == id)?;
        Some(self.layers.remove(place))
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

    /// An empty entry if the sheet says nothing of the element.
    pub fn entry(&self, id: SheetId, element: ElementId) -> Entry {
        self.sheet(id)
            .and_then(|sheet| sheet.get(&element))
            .cloned()
            .unwrap_or_default()
    }

    /// Sets or removes an entry, and gives back what was there.
    pub fn put(&mut self, id: SheetId, element: ElementId, entry: Option<Entry>) -> Option<Entry> {
        let sheet = match id {
            SheetId::Base => &mut self.base,
            SheetId::Layer(id) => &mut self.layer_mut(id)?.sheet,
        };
        match entry {
            Some(entry) => sheet.insert(element, entry),
            None => sheet.remove(&element),
        }
    }

    /// Who hears of a sheet's changes. Nobody hears of a notice.
    pub fn audience(&self, id: SheetId) -> Option<Audience> {
        match id {
            SheetId::Base => Some(Audience::Everyone),
            SheetId::Layer(id) => Some(Audience::Owner(id, self.layer(id)?.owner.clone()?)),
        }
    }

    /// Blinking that is set below the content's sheet does not reach it.
    pub fn visible(&self, element: ElementId) -> Visible {
        let layers = self
            .layers
            .iter()
            .rev()
            .map(|layer| (SheetId::Layer(layer.id), &layer.sheet));
        let mut blink = None;
        for (id, sheet) in layers.chain([(SheetId::Base, &self.base)]) {
            let Some(entry) = sheet.get(&element) else {
                continue;
            };
            blink = blink.or(entry.blink.as_ref());
            if entry.content.is_some() {
                return Visible {
                    sheet: id,
                    entry: Entry {
                        content: entry.content.clone(),
                        blink: blink.cloned(),
                    },
                };
            }
        }
        Visible {
            sheet: SheetId::Base,
            entry: Entry {
                content: None,
                blink: blink.cloned(),
            },
        }
    }

    pub fn expired(&self, now: Moment) -> Vec<LayerId> {
        let expired = self
            .layers
            .iter()
            .filter(|layer| layer.expiry().is_some_and(|at| at <= now));
        expired.map(|layer| layer.id).collect()
    }

    pub fn next_expiry(&self) -> Option<Moment> {
        earliest(self.layers.iter().map(Layer::expiry))
    }
}
