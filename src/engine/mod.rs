//! All state. Requests, key data and the time go in; frames, events and the next deadline come out.
//!
//! Requests are staged until [`Engine::commit`], so that one whose frames fail to go out can be taken back.

mod carry_over;
mod glide;
mod keyboard;
mod keys;
mod output;
mod picture;
mod power;
mod probe;
mod requests;
mod scanner;
mod sheets;

use std::collections::BTreeMap;
use std::rc::Rc;

pub use carry_over::Saved;
pub use keyboard::{KeyAction, KeyEvent};
pub use power::Power;
pub use scanner::{KeyFault, Sdo};
pub use sheets::{Audience, ClientId, Closed, LayerId, SheetId};

use crate::moment::{Moment, earliest};
use crate::panel::{ElementId, Kind, Panel, Value};
use glide::Glide;
use keyboard::Keyboard;
use output::Output;
use picture::Picture;
use power::PowerState;
use probe::Probe;
use requests::Undo;
use scanner::Scanner;
use sheets::Sheets;

#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    Changed {
        audience: Audience,
        element: ElementId,
        value: Value,
    },
    Key(KeyEvent),
    LayerClosed {
        layer: LayerId,
        owner: ClientId,
        why: Closed,
    },
    /// A key went down during a probe.
    KeyFound {
        owner: ClientId,
        place: String,
    },
}

/// The state that is small enough to copy whole before a request.
#[derive(Clone)]
struct Controls {
    power: PowerState,
    /// What a client set in place of the config's contrast.
    contrast: Option<f64>,
    lights: BTreeMap<ElementId, Glide>,
    probe: Option<Probe>,
}

pub struct Engine {
    panel: Rc<Panel>,
    sheets: Sheets,
    controls: Controls,
    picture: Picture,
    output: Output,
    keyboard: Keyboard,
    scanners: Vec<Scanner>,
    undo: Option<Undo>,
    events: Vec<Event>,
    /// Counts the changes to what [`Engine::saved`] holds.
    revision: u64,
}

impl Engine {
    pub fn new(panel: Rc<Panel>, now: Moment) -> Self {
        let lights = panel.element_ids().filter(|&id| matches!(panel[id].kind, Kind::Light(_)));
        let mut engine = Self {
            sheets: Sheets::default(),
            controls: Controls {
                power: PowerState::new(now),
                contrast: None,
                lights: lights.map(|id| (id, Glide::default())).collect(),
                probe: None,
            },
            picture: Picture::new(panel.chips.len()),
            output: Output::new(&panel, now),
            keyboard: Keyboard::default(),
            scanners: vec![Scanner::new(now); panel.chips.len()],
            undo: None,
            events: Vec::new(),
            revision: 0,
            panel: Rc::clone(&panel),
        };
        engine.replace_base(&panel.start, now);
        engine
    }

    pub fn panel(&self) -> &Rc<Panel> {
        &self.panel
    }

    pub fn take_events(&mut self) -> Vec<Event> {
        std::mem::take(&mut self.events)
    }

    /// Lets time pass. Look at SDO first, so that a late wake-up does not repeat a key that is up.
    pub fn advance(&mut self, now: Moment) {
        for layer in self.sheets.expired(now) {
            self.close_layer(layer, Closed::Timeout, now);
        }
        self.change_power(now, |power, policy| power.advance(policy, now));
        self.keyboard.advance(self.panel.key_timing, now, &mut self.events);
        if self.output.refresh_is_due(&self.panel, now) {
            // The level is what counts, so this also makes up for an edge that was lost.
            self.scanners.iter_mut().for_each(|scanner| scanner.look_soon(now));
        }
    }

    /// `None` while nothing moves. Without `chips_work`, only what needs no wire counts.
    pub fn next_deadline(&self, chips_work: bool, now: Moment) -> Option<Moment> {
        let power = self.controls.power.deadline(&self.panel.power);
        let own = earliest([self.sheets.next_expiry(), power, self.keyboard.deadline()]);
        if !chips_work {
            return own;
        }
        let picture = self.picture.deadline().filter(|_| self.shown_power() == Power::On);
        let fades = self.controls.lights.values().map(|glide| glide.next_step(now));
        let fades = earliest(fades).filter(|_| self.shown_power() != Power::Sleep);
        let looks = earliest(self.scanning_chips().map(|chip| self.scanners[chip.0].next_look()));
        earliest([own, picture, fades, looks, self.output.next_refresh()])
    }
}
