//! What the engine has to tell, and to whom.

use std::rc::Rc;

use crate::api::KeyAction;
use crate::model::panel::{ElementId, Key, Value};
use crate::util::keywords;
use crate::util::time::Moment;

/// A connection's unique name on the bus.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ClientId(pub Rc<str>);

/// Never used twice, not even by a later run, so that a stale path cannot reach a newer layer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct LayerNumber(pub u64);

/// Who hears of an event.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Audience {
    Everyone,
    Owner(LayerNumber, ClientId),
}

keywords! {
    /// Why a layer went.
    Closed { Asked = "closed", Timeout = "timeout", OwnerLeft = "owner-left" }
}

/// Something that a named key did.
#[derive(Clone, Debug, PartialEq)]
pub struct KeyEvent {
    pub action: KeyAction,
    pub key: Key,
    pub at: Moment,
    pub audience: Audience,
    /// A release that no person made.
    pub is_cancelled: bool,
    /// A release that a person made before the key counted as held.
    pub is_tap: bool,
}

/// Each becomes a signal.
#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    Changed {
        audience: Audience,
        element: ElementId,
        value: Value,
    },
    ScrollFinished {
        audience: Audience,
        element: ElementId,
    },
    Key(KeyEvent),
    LayerClosed {
        layer: LayerNumber,
        owner: ClientId,
        why: Closed,
    },
    /// A key went down during a probe.
    KeyFound {
        owner: ClientId,
        place: String,
    },
}

impl Event {
    /// The same for a panel in which the elements have other ids.
    pub(super) fn renumbered(
        mut self,
        new_id: impl Fn(ElementId) -> Option<ElementId>,
    ) -> Option<Self> {
        if let Self::Changed { element, .. } | Self::ScrollFinished { element, .. } = &mut self {
            *element = new_id(*element)?;
        }
        Some(self)
    }
}
