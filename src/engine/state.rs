//! Everything that the engine holds.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::time::Duration;

use super::contacts::Contacts;
use super::event::{ClientId, Event, LayerId};
use super::fade::Fade;
use super::framebuffer::Framebuffer;
use super::keyboard::Keyboard;
use super::power::PowerState;
use super::scanner::Scanner;
use super::sent::Sent;
use super::sheets::{Entry, SheetId, Sheets};
use crate::panel::{ElementId, Panel, Segment};
use crate::time::Moment;

/// A panel, and all that has happened to it.
pub struct Engine {
    pub(super) panel: Rc<Panel>,
    pub(super) sheets: Sheets,
    pub(super) controls: Controls,
    pub(super) framebuffer: Framebuffer,
    /// One for each chip.
    pub(super) sent: Vec<Sent>,
    pub(super) refresh_at: Option<Moment>,
    pub(super) keyboard: Keyboard,
    /// One for each chip.
    pub(super) scanners: Vec<Scanner>,
    /// One for each button or knob on lines.
    pub(super) contacts: Vec<Contacts>,
    /// Present from a request until its frames are out.
    pub(super) undo: Option<Undo>,
    pub(super) events: Vec<Event>,
    /// Counts the changes to what is saved.
    pub(super) revision: u64,
}

/// The state that is small enough to copy whole before a request.
#[derive(Clone)]
pub struct Controls {
    pub power: PowerState,
    /// What a client set in place of the config's contrast.
    pub contrast: Option<f64>,
    pub lights: BTreeMap<ElementId, Fade>,
    pub probe: Option<Probe>,
}

/// One client's hold on the bare segments and keys.
#[derive(Clone)]
pub struct Probe {
    pub owner: ClientId,
    pub lit: Vec<Segment>,
}

/// What the staged requests have replaced.
pub struct Undo {
    pub controls: Controls,
    pub entries: Vec<(SheetId, ElementId, Option<Entry>)>,
    /// A layer's last write and its timeout.
    pub lifetimes: Vec<(LayerId, Moment, Option<Duration>)>,
    /// How many events there were.
    pub events: usize,
}

impl Engine {
    pub fn panel(&self) -> &Rc<Panel> {
        &self.panel
    }

    pub fn take_events(&mut self) -> Vec<Event> {
        std::mem::take(&mut self.events)
    }
}
