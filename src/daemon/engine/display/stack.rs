//! The base and the layers above it. For each element, the highest layer that sets it wins.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::time::Duration;

use crate::daemon::engine::event::{Audience, ClientId, LayerNumber};
use crate::model::panel::{Blink, Content, Element, ElementId, Reason, RequestError, Value};
use crate::util::time::{Moment, earliest};

const MAX_LAYERS_PER_CLIENT: usize = 8;
const MAX_LAYERS: usize = 64;
const MAX_NOTICES: usize = 16;

/// Names the base or a layer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LayerId {
    Base,
    Opened(LayerNumber),
}

/// What one layer says about one element. An empty entry in the base remembers that the element was cleared.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Entry {
    pub content: Option<Rc<Content>>,
    pub blink: Option<Blink>,
}

impl Entry {
    /// One that does not blink.
    pub fn of(content: &Rc<Content>) -> Self {
        Self {
            content: Some(Rc::clone(content)),
            blink: None,
        }
    }

    /// The plain value that clients read back.
    pub fn reading(&self, element: &Element) -> Value {
        match &self.content {
            Some(content) => content.rendered.reading(),
            None => element.dark(),
        }
    }
}

/// What the base, or one layer, says about the elements.
pub type Entries = BTreeMap<ElementId, Entry>;

/// What an element shows, and the layer that its content comes from.
pub struct Visible {
    pub layer_id: LayerId,
    pub entry: Entry,
}

/// A layer that was opened above the base.
#[derive(Clone)]
pub struct Layer {
    pub id: LayerNumber,
    /// A notice has none: it stays for its time, whoever leaves.
    pub owner: Option<ClientId>,
    pub priority: i32,
    pub entries: Entries,
    pub takes_keys: bool,
    pub last_write: Moment,
    pub timeout: Option<Duration>,
}

impl Layer {
    /// When its timeout closes it, unless it is written before.
    pub fn expiry(&self) -> Option<Moment> {
        self.timeout.map(|timeout| self.last_write + timeout)
    }
}

/// All that clients have set.
pub struct LayerStack {
    pub base: Entries,
    /// Lowest first. Of two with one priority, the newer is higher.
    pub layers: Vec<Layer>,
    pub last_id: LayerNumber,
}

impl LayerStack {
    /// Opening a layer takes more than a microsecond, so ids that start at the time are above any earlier run's.
    pub fn new(now: Moment) -> Self {
        Self {
            base: Entries::new(),
            layers: Vec::new(),
            last_id: LayerNumber(now.micros()),
        }
    }

    /// Without an owner, the layer is for a notice.
    pub fn open(
        &mut self,
        owner: Option<ClientId>,
        priority: i32,
        timeout: Option<Duration>,
        now: Moment,
    ) -> Result<LayerNumber, RequestError> {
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
            None if own >= MAX_NOTICES => Some(format!(
                "{MAX_NOTICES} flashes are on show; reuse a priority"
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
            entries: Entries::new(),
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

    pub fn remove(&mut self, id: LayerNumber) -> Option<Layer> {
        let place = self.layers.iter().position(|layer| layer.id == id)?;
        Some(self.layers.remove(place))
    }

    pub fn layer(&self, id: LayerNumber) -> Option<&Layer> {
        self.layers.iter().find(|layer| layer.id == id)
    }

    pub fn layer_mut(&mut self, id: LayerNumber) -> Option<&mut Layer> {
        self.layers.iter_mut().find(|layer| layer.id == id)
    }

    /// `None` for a layer that has gone.
    pub fn entries(&self, id: LayerId) -> Option<&Entries> {
        match id {
            LayerId::Base => Some(&self.base),
            LayerId::Opened(id) => Some(&self.layer(id)?.entries),
        }
    }

    /// An empty entry if the layer says nothing of the element.
    pub fn entry(&self, id: LayerId, element: ElementId) -> Entry {
        self.entries(id)
            .and_then(|entries| entries.get(&element))
            .cloned()
            .unwrap_or_default()
    }

    /// Sets or removes an entry, and gives back what was there.
    pub fn put(&mut self, id: LayerId, element: ElementId, entry: Option<Entry>) -> Option<Entry> {
        let entries = match id {
            LayerId::Base => &mut self.base,
            LayerId::Opened(id) => &mut self.layer_mut(id)?.entries,
        };
        match entry {
            Some(entry) => entries.insert(element, entry),
            None => entries.remove(&element),
        }
    }

    /// Who hears of a layer's changes. Nobody hears of a notice.
    pub fn audience(&self, id: LayerId) -> Option<Audience> {
        match id {
            LayerId::Base => Some(Audience::Everyone),
            LayerId::Opened(id) => Some(Audience::Owner(id, self.layer(id)?.owner.clone()?)),
        }
    }

    /// Blinking that is set below the content's layer does not reach it.
    pub fn visible(&self, element: ElementId) -> Visible {
        let layers = self
            .layers
            .iter()
            .rev()
            .map(|layer| (LayerId::Opened(layer.id), &layer.entries));
        let mut visible = Visible {
            layer_id: LayerId::Base,
            entry: Entry::default(),
        };
        for (id, entries) in layers.chain([(LayerId::Base, &self.base)]) {
            let Some(entry) = entries.get(&element) else {
                continue;
            };
            if visible.entry.blink.is_none() {
                visible.entry.blink.clone_from(&entry.blink);
            }
            if entry.content.is_some() {
                visible.entry.content.clone_from(&entry.content);
                visible.layer_id = id;
                break;
            }
        }
        visible
    }

    /// The layers whose timeout has passed.
    pub fn expired(&self, now: Moment) -> Vec<LayerNumber> {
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
