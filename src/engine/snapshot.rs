//! The one way in which state moves to a new engine, at a reload and after a restart. Elements are matched by name.

use std::rc::Rc;

use super::contacts::Contacts;
use super::event::{Event, LayerId};
use super::fade::Fade;
use super::framebuffer::{Framebuffer, Motion};
use super::keyboard::Keyboard;
use super::power::PowerState;
use super::saved::{Saved, SavedSheet, save_sheet};
use super::scanner::Scanner;
use super::sent::Sent;
use super::sheets::{Entry, Layer, Sheet, SheetId, Sheets};
use super::state::{Controls, Engine, Probe};
use crate::panel::{ElementId, KeyId, Kind, Panel, Reason};
use crate::time::Moment;

/// An engine's state, to be applied to a panel that may differ.
pub struct Snapshot {
    saved: Saved,
    /// Absent after a restart.
    running: Option<Running>,
}

/// The state that ends with the process.
struct Running {
    panel: Rc<Panel>,
    controls: Controls,
    layers: Vec<Layer>,
    last_layer: LayerId,
    motion: Motion,
    keyboard: Keyboard,
    scanners: Vec<Scanner>,
    contacts: Vec<Contacts>,
    sent: Vec<Sent>,
    events: Vec<Event>,
    revision: u64,
}

/// A value that the new panel cannot take. It holds no text, since what was on the glass may be private.
#[derive(Debug, PartialEq)]
pub struct Dropped {
    pub name: String,
    pub reason: Reason,
}

impl From<Saved> for Snapshot {
    fn from(saved: Saved) -> Self {
        Self { saved, running: None }
    }
}

fn contrast_codes(panel: &Panel) -> Vec<u32> {
    panel.chips.iter().map(|chip| chip.settings.contrast_code).collect()
}

impl Engine {
    /// A first start, which shows `[start]`.
    pub fn new(panel: Rc<Panel>, now: Moment) -> Self {
        let mut engine = Self::empty(panel, now);
        engine.merge_start(|_| true);
        engine.show_all_again(now);
        engine
    }

    fn empty(panel: Rc<Panel>, now: Moment) -> Self {
        let lights = panel.element_ids().filter(|&id| matches!(panel[id].kind, Kind::Light(_)));
        let lights = lights.map(|id| (id, Fade::default())).collect();
        Self {
            sheets: Sheets::new(now),
            controls: Controls { power: PowerState::new(now), contrast: None, lights, probe: None },
            framebuffer: Framebuffer::new(panel.chips.len()),
            sent: vec![Sent::default(); panel.chips.len()],
            refresh_at: panel.refresh.map(|period| now + period),
            keyboard: Keyboard::default(),
            scanners: vec![Scanner::new(now); panel.chips.len()],
            contacts: vec![Contacts::new(now); panel.inputs.len()],
            undo: None,
            events: Vec::new(),
            revision: 0,
            panel,
        }
    }

    /// Differs from its last value whenever [`Engine::saved`] may.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn saved(&self) -> Saved {
        Saved {
            power: self.controls.power.wanted,
            contrast: self.controls.contrast,
            configured_contrast: Some(contrast_codes(&self.panel)),
            elements: save_sheet(&self.sheets.base, &self.panel),
            lists_cleared: true,
        }
    }

    pub fn snapshot(&self) -> Snapshot {
        let running = Running {
            panel: Rc::clone(&self.panel),
            controls: self.controls.clone(),
            layers: self.sheets.layers.clone(),
            last_layer: self.sheets.last_id,
            motion: self.framebuffer.motion.clone(),
            keyboard: self.keyboard.clone(),
            scanners: self.scanners.clone(),
            contacts: self.contacts.clone(),
            sent: self.sent.clone(),
            events: self.events.clone(),
            revision: self.revision,
        };
        Snapshot { saved: self.saved(), running: Some(running) }
    }

    /// Keeps all that still fits the panel, and gives `[start]` to what was never set. Each change becomes an event.
    pub fn resume(panel: Rc<Panel>, Snapshot { saved, running }: Snapshot, now: Moment) -> (Self, Vec<Dropped>) {
        let mut engine = Self::empty(Rc::clone(&panel), now);
        let mut dropped = Vec::new();
        engine.controls.power.set(saved.power, now);
        let keeps_contrast = saved.configured_contrast.is_none_or(|codes| codes == contrast_codes(&panel));
        engine.controls.contrast = saved.contrast.filter(|contrast| keeps_contrast && (0.0..=1.0).contains(contrast));
        if let Some(running) = running {
            engine.resume_running(running, &mut dropped, now);
        }

        engine.sheets.base = fit_sheet(&saved.elements, &panel, &mut dropped);
        // Clear leaves the lights, so one that is absent was never set.
        engine.merge_start(|kind| saved.lists_cleared || matches!(kind, Kind::Light(_)));
        engine.announce_changes(SheetId::Base, &saved.elements);
        engine.show_all_again(now);
        engine.revision += 1;
        (engine, dropped)
    }

    fn merge_start(&mut self, applies_to: impl Fn(&Kind) -> bool) {
        for (element, content) in &self.panel.start {
            if applies_to(&self.panel[*element].kind) {
                let start = Entry { content: Some(Rc::clone(content)), blink: None };
                self.sheets.base.entry(*element).or_insert(start);
            }
        }
    }

    fn announce_changes(&mut self, sheet: SheetId, before: &SavedSheet) {
        let Some(audience) = self.sheets.audience(sheet) else { return };
        for element in self.panel.element_ids() {
            let value = self.reading(element, &self.entry(sheet, element));
            let is_same = match before.get(&self.panel[element].name).and_then(|entry| entry.reading()) {
                Some(heard) => *heard == value,
                None => value == self.panel[element].dark(),
            };
            if !is_same {
                self.events.push(Event::Changed { audience: audience.clone(), element, value });
            }
        }
    }

    fn resume_running(&mut self, old: Running, dropped: &mut Vec<Dropped>, now: Moment) {
        let panel = Rc::clone(&self.panel);
        let new_id = |id: ElementId| {
            let element = &old.panel[id];
            panel.named(&element.name).filter(|&new| panel[new].kind.noun() == element.kind.noun())
        };
        self.revision = old.revision;
        self.events = old.events.into_iter().filter_map(|event| event.renumbered(new_id)).collect();
        self.framebuffer.motion = old.motion.renumbered(new_id);
        self.controls.lights.extend(old.controls.lights.iter().filter_map(|(&id, &fade)| Some((new_id(id)?, fade))));
        self.controls.power = old.controls.power;
        self.controls.power.follow(&panel.power, now);
        self.controls.probe = old.controls.probe.map(|Probe { owner, lit }| {
            let names = lit.into_iter().map(|segment| old.panel.places().pin_name(segment));
            Probe { owner, lit: names.filter_map(|name| panel.places().segment(&name).ok()).collect() }
        });

        self.sheets.last_id = old.last_layer;
        for layer in old.layers {
            let before = save_sheet(&layer.sheet, &old.panel);
            let id = SheetId::Layer(layer.id);
            self.sheets.layers.push(Layer { sheet: fit_sheet(&before, &panel, dropped), ..layer });
            self.announce_changes(id, &before);
        }

        self.keyboard = old.keyboard;
        self.keyboard.keep_only(&panel.keys, now, &mut self.events);
        for (input, contacts) in panel.inputs.iter().zip(&mut self.contacts) {
            match old.panel.inputs.iter().position(|before| before.is_wired_like(input)) {
                Some(index) => *contacts = old.contacts[index].clone(),
                None => {
                    let keys = (0..panel.keys.len()).map(KeyId).filter(|&key| input.has_key(key));
                    self.events.extend(keys.filter_map(|key| self.keyboard.release(key, now)));
                }
            }
        }
        for (index, (before, after)) in old.panel.chips.iter().zip(&panel.chips).enumerate() {
            if before.wiring == after.wiring && before.model == after.model {
                self.sent[index].ports.clone_from(&old.sent[index].ports);
                self.scanners[index] = old.scanners[index].clone();
                self.scanners[index].look_soon(now);
            }
        }
    }
}

fn fit_sheet(saved: &SavedSheet, panel: &Panel, dropped: &mut Vec<Dropped>) -> Sheet {
    let mut sheet = Sheet::new();
    for (name, entry) in saved {
        let mut drop = |reason| dropped.push(Dropped { name: name.clone(), reason });
        let Some(id) = panel.named(name) else {
            if !entry.is_empty() {
                drop(Reason::UnknownName);
            }
            continue;
        };
        let content = match entry.value.clone().map(|value| panel[id].content(value)).transpose() {
            Ok(content) => content.map(Rc::new),
            Err(refusal) if refusal.reason == Reason::DoesNotFit => {
                drop(refusal.reason);
                None
            }
            // The name now stands for another kind of element, which starts afresh.
            Err(refusal) => {
                drop(refusal.reason);
                continue;
            }
        };
        let blink = entry.blink_on(&panel[id]).unwrap_or_else(|refusal| {
            drop(refusal.reason);
            None
        });
        sheet.insert(id, Entry { content, blink });
    }
    sheet
}
