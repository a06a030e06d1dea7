//! Keeps the framebuffer and the lights in step with the layers.

use std::rc::Rc;
use std::time::Duration;

use super::carry_over::{Dropped, SavedLayer, changed_readings, fit_layer, save_layer};
use super::contents::Contents;
use super::framebuffer::Framebuffer;
use super::lights::Lights;
use super::stack::{Entry, Layer, LayerId, LayerStack};
use crate::daemon::engine::event::{ClientId, Closed, Event, LayerNumber};
use crate::model::chip::{ChipId, DisplayBits};
use crate::model::panel::{Blink, Content, ElementId, Light, Panel, RequestError};
use crate::util::time::Moment;

const DIMMING: Duration = Duration::from_secs(1);

/// All that is shown on a panel.
pub struct Display {
    panel: Rc<Panel>,
    stack: LayerStack,
    framebuffer: Framebuffer,
    pub lights: Lights,
    /// Present while requests are staged.
    undo: Option<Undo>,
    changes: u64,
    base_changes: u64,
}

/// What the staged requests have replaced.
struct Undo {
    lights: Lights,
    entries: Vec<(LayerId, ElementId, Option<Entry>)>,
    /// A layer's last write and its timeout.
    lifetimes: Vec<(LayerNumber, Moment, Option<Duration>)>,
}

// Starting, reloading and stopping.
impl Display {
    /// Shows `[start]`.
    pub fn new(panel: Rc<Panel>, now: Moment) -> Self {
        let mut display = Self {
            stack: LayerStack::new(now),
            framebuffer: Framebuffer::new(panel.chips.len()),
            lights: Lights::new(&panel),
            undo: None,
            changes: 0,
            base_changes: 0,
            panel,
        };
        display.add_start_values(true);
        display.show_all_again(now);
        display
    }

    /// Takes up a saved base, and gives `[start]` to what was never set.
    pub fn restore(
        &mut self,
        base: &SavedLayer,
        lists_cleared: bool,
        now: Moment,
        events: &mut Vec<Event>,
    ) -> Vec<Dropped> {
        let mut dropped = Vec::new();
        self.stack.base = fit_layer(base, &self.panel, &mut dropped);
        let panel = &self.panel;
        self.stack
            .base
            .retain(|&element, _| !panel[element].needs_owner());
        self.add_start_values(lists_cleared);
        self.announce_changes(LayerId::Base, base, events);
        self.show_all_again(now);
        dropped
    }

    /// The same on another panel, with the layers, and with scrolls and fades going on.
    pub fn carried_over(
        &self,
        panel: Rc<Panel>,
        is_dimmed: bool,
        now: Moment,
        events: &mut Vec<Event>,
    ) -> (Self, Vec<Dropped>) {
        let mut display = Self::new(Rc::clone(&panel), now);
        let new_id = |id: ElementId| panel.counterpart(&self.panel[id]);
        display.framebuffer.motion = self.framebuffer.motion.clone().renumbered(new_id);
        display.lights.continue_from(&self.lights, new_id);
        display.lights.is_dimmed = is_dimmed;
        display.stack.last_id = self.stack.last_id;

        let mut dropped = Vec::new();
        for layer in &self.stack.layers {
            let saved = save_layer(&layer.entries, &self.panel);
            let entries = fit_layer(&saved, &panel, &mut dropped);
            display.stack.layers.push(Layer {
                entries,
                ..layer.clone()
            });
            display.announce_changes(LayerId::Opened(layer.id), &saved, events);
        }
        dropped.extend(display.restore(&self.saved_base(), true, now, events));
        (display, dropped)
    }

    pub fn saved_base(&self) -> SavedLayer {
        save_layer(&self.stack.base, &self.panel)
    }

    /// Drops all that clients have set, for what `[stop]` gives.
    pub fn show_stop_screen(&mut self, now: Moment) {
        self.stack.layers.clear();
        self.stack.base.clear();
        for (element, content) in &self.panel.stop {
            self.stack.base.insert(*element, Entry::of(content));
        }
        // Fresh lights have no fade under way.
        self.lights = Lights::new(&self.panel);
        self.show_all_again(now);
    }

    /// `Clear` leaves the lights, so a light that is absent was never set. Of the rest, that holds only if the base
    /// lists what was cleared.
    fn add_start_values(&mut self, lists_cleared: bool) {
        for (element, content) in &self.panel.start {
            if lists_cleared || self.panel[*element].light().is_some() {
                let start = Entry::of(content);
                self.stack.base.entry(*element).or_insert(start);
            }
        }
    }

    fn announce_changes(&self, id: LayerId, before: &SavedLayer, events: &mut Vec<Event>) {
        let Some(audience) = self.stack.audience(id) else {
            return;
        };
        let Some(entries) = self.stack.entries(id) else {
            return;
        };
        for (element, value) in changed_readings(before, entries, &self.panel) {
            events.push(Event::Changed {
                audience: audience.clone(),
                element,
                value,
            });
        }
    }

    fn show_all_again(&mut self, now: Moment) {
        for element in self.panel.element_ids() {
            self.show_again(element, now);
        }
    }

    fn show_again(&mut self, element: ElementId, now: Moment) {
        self.framebuffer.touch(element);
        self.lights.set_target(element, &self.stack, None, now);
    }
}

// Writes, which are staged between `begin` and `commit`.
impl Display {
    /// From now on, remembers what each write replaces.
    pub fn begin(&mut self) {
        self.undo = Some(Undo {
            lights: self.lights.clone(),
            entries: Vec::new(),
            lifetimes: Vec::new(),
        });
    }

    /// Keeps all writes since [`Display::begin`].
    pub fn commit(&mut self) {
        self.undo = None;
    }

    /// Takes back all writes since [`Display::begin`].
    pub fn roll_back(&mut self) {
        let Some(undo) = self.undo.take() else { return };
        for (layer_id, element, entry) in undo.entries.into_iter().rev() {
            self.stack.put(layer_id, element, entry);
            self.framebuffer.touch(element);
        }
        for (id, last_write, timeout) in undo.lifetimes.into_iter().rev() {
            if let Some(layer) = self.stack.layer_mut(id) {
                layer.last_write = last_write;
                layer.timeout = timeout;
            }
        }
        self.lights = undo.lights;
    }

    /// Counts the changes to any layer.
    pub fn changes(&self) -> u64 {
        self.changes
    }

    /// Counts the changes to the base, which alone is saved.
    pub fn base_changes(&self) -> u64 {
        self.base_changes
    }

    /// Lights follow only with [`Display::fade_lights`].
    pub fn write(
        &mut self,
        layer_id: LayerId,
        contents: Vec<(ElementId, Content)>,
        now: Moment,
        events: &mut Vec<Event>,
    ) {
        self.restart_timeout(layer_id, now);
        for (element, content) in contents {
            let entry = Entry {
                content: Some(Rc::new(content)),
                ..self.stack.entry(layer_id, element)
            };
            self.stage(layer_id, element, entry, events);
        }
    }

    /// Sends these lights to the levels that the layer has just been given, unless a higher one covers them.
    pub fn fade_lights(
        &mut self,
        layer_id: LayerId,
        lights: &[ElementId],
        span: Duration,
        now: Moment,
    ) {
        for &light in lights {
            if self.stack.visible(light).layer_id == layer_id {
                self.lights.set_target(light, &self.stack, Some(span), now);
            }
        }
    }

    pub fn blink(
        &mut self,
        layer_id: LayerId,
        element: ElementId,
        blink: Blink,
        now: Moment,
        events: &mut Vec<Event>,
    ) {
        self.restart_timeout(layer_id, now);
        // In a layer, "off" is worth saying: it stops the blinking below.
        let says_nothing = blink == Blink::Off && layer_id == LayerId::Base;
        let entry = Entry {
            blink: (!says_nothing).then_some(blink),
            ..self.stack.entry(layer_id, element)
        };
        self.stage(layer_id, element, entry, events);
    }

    /// Lets the layers below show through for these elements.
    pub fn unset(
        &mut self,
        layer_id: LayerId,
        elements: &[ElementId],
        now: Moment,
        events: &mut Vec<Event>,
    ) {
        self.restart_timeout(layer_id, now);
        for &element in elements {
            self.stage(layer_id, element, Entry::default(), events);
            self.lights.set_target(element, &self.stack, None, now);
        }
    }

    /// Unsets all that the layer has, but for the base's lights.
    pub fn clear(&mut self, id: LayerId, now: Moment, events: &mut Vec<Event>) {
        let mut elements: Vec<ElementId> = self
            .stack
            .entries(id)
            .map(|entries| entries.keys().copied().collect())
            .unwrap_or_default();
        if id == LayerId::Base {
            elements.retain(|&element| self.panel[element].light().is_none());
        }
        self.unset(id, &elements, now, events);
    }

    /// The layer for a notice of this priority. A new one is empty and has no time, so it goes at once if the write
    /// to it is taken back.
    pub fn notice_layer(
        &mut self,
        priority: i32,
        now: Moment,
    ) -> Result<LayerNumber, RequestError> {
        let is_earlier_notice =
            |layer: &&Layer| layer.owner.is_none() && layer.priority == priority;
        match self.stack.layers.iter().find(is_earlier_notice) {
            Some(earlier) => Ok(earlier.id),
            None => self.stack.open(None, priority, Some(Duration::ZERO), now),
        }
    }

    /// Replaces what the notice's layer holds, and starts its time.
    pub fn show_notice(
        &mut self,
        id: LayerNumber,
        contents: Vec<(ElementId, Content)>,
        span: Duration,
        now: Moment,
        events: &mut Vec<Event>,
    ) {
        let layer_id = LayerId::Opened(id);
        self.clear(layer_id, now, events);
        // This puts it above the other layers of its priority.
        if let Some(layer) = self.stack.remove(id) {
            self.stack.insert(Layer {
                timeout: Some(span),
                ..layer
            });
        }
        self.write(layer_id, contents, now, events);
        self.fade_lights(layer_id, &self.lights.ids(), Duration::ZERO, now);
    }

    /// Any write does this, so that a volume display stays up at the end of its range.
    fn restart_timeout(&mut self, layer_id: LayerId, now: Moment) {
        let LayerId::Opened(id) = layer_id else {
            return;
        };
        let Some(layer) = self.stack.layer_mut(id) else {
            return;
        };
        if let Some(undo) = &mut self.undo {
            undo.lifetimes.push((id, layer.last_write, layer.timeout));
        }
        layer.last_write = now;
    }

    fn stage(
        &mut self,
        layer_id: LayerId,
        element: ElementId,
        entry: Entry,
        events: &mut Vec<Event>,
    ) {
        let old = self.stack.entry(layer_id, element);
        if old == entry {
            return;
        }
        let value = entry.reading(&self.panel[element]);
        if value != old.reading(&self.panel[element])
            && let Some(audience) = self.stack.audience(layer_id)
        {
            events.push(Event::Changed {
                audience,
                element,
                value,
            });
        }
        let is_worth_keeping = layer_id == LayerId::Base || entry != Entry::default();
        let replaced = self
            .stack
            .put(layer_id, element, is_worth_keeping.then_some(entry));
        if let Some(undo) = &mut self.undo {
            undo.entries.push((layer_id, element, replaced));
        }
        self.framebuffer.touch(element);
        self.changes += 1;
        if layer_id == LayerId::Base {
            self.base_changes += 1;
        }
    }
}

// Layers.
impl Display {
    pub fn open_layer(
        &mut self,
        owner: ClientId,
        priority: i32,
        timeout: Option<Duration>,
        now: Moment,
    ) -> Result<LayerNumber, RequestError> {
        self.stack.open(Some(owner), priority, timeout, now)
    }

    /// Makes the layer's owner the only one to hear new presses, or ends that.
    pub fn take_keys(&mut self, id: LayerNumber, takes: bool, now: Moment) {
        if let Some(layer) = self.stack.layer_mut(id) {
            layer.takes_keys = takes;
            layer.last_write = now;
        }
    }

    /// Uncovers what lies below, and tells the owner why.
    pub fn close_layer(
        &mut self,
        id: LayerNumber,
        why: Closed,
        now: Moment,
        events: &mut Vec<Event>,
    ) {
        let Some(layer) = self.stack.remove(id) else {
            return;
        };
        for element in layer.entries.into_keys() {
            self.show_again(element, now);
        }
        if let Some(owner) = layer.owner {
            events.push(Event::LayerClosed {
                layer: id,
                owner,
                why,
            });
        }
    }

    pub fn close_expired_layers(&mut self, now: Moment, events: &mut Vec<Event>) {
        for layer in self.stack.expired(now) {
            self.close_layer(layer, Closed::Timeout, now, events);
        }
    }

    pub fn next_expiry(&self) -> Option<Moment> {
        self.stack.next_expiry()
    }
}

// What comes of it all.
impl Display {
    /// A view for questions about what is set, and by whom.
    pub fn contents(&self) -> Contents<'_> {
        Contents {
            panel: &self.panel,
            stack: &self.stack,
        }
    }

    /// The lights sink slowly, and come back at once.
    pub fn set_dimmed(&mut self, is_dimmed: bool, now: Moment) {
        if self.lights.is_dimmed == is_dimmed {
            return;
        }
        self.lights.is_dimmed = is_dimmed;
        for light in self.lights.ids() {
            self.lights
                .set_target(light, &self.stack, is_dimmed.then_some(DIMMING), now);
        }
    }

    /// Brings [`Display::bits`] up to date.
    pub fn paint(&mut self, now: Moment, events: &mut Vec<Event>) {
        for (layer_id, element) in self.framebuffer.paint(&self.panel, &self.stack, now) {
            if let Some(audience) = self.stack.audience(layer_id) {
                events.push(Event::ScrollFinished { audience, element });
            }
        }
        self.lights
            .in_dark_half
            .clone_from(&self.framebuffer.dark_lights);
    }

    /// Nothing moves while the glass cannot be seen, and it all starts afresh afterwards. A light that `works`
    /// goes on blinking.
    pub fn stop_motion(&mut self, works: impl Fn(&Light) -> bool) {
        self.framebuffer
            .stop_motion(|id| self.panel[id].light().is_some_and(|light| works(&light)));
    }

    /// One chip's display memory, as of the last [`Display::paint`].
    pub fn bits(&self, chip: ChipId) -> DisplayBits {
        self.framebuffer.bits[chip.0]
    }

    /// When something next scrolls or blinks.
    pub fn next_motion(&self) -> Option<Moment> {
        self.framebuffer.deadline()
    }
}
