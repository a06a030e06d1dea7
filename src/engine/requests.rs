//! What clients can ask for, and how a batch of requests is kept or taken back.

use std::rc::Rc;
use std::time::Duration;

use super::power::PowerState;
use super::sheets::Slot;
use super::{ClientId, Closed, Controls, Engine, Event, LayerId, Power, SheetId};
use crate::moment::Moment;
use crate::panel::{Activity, Content, ElementId, Kind, Look, Mode, PowerPolicy, Reason, Refusal, Value};

const DIMMING: Duration = Duration::from_secs(1);

pub(super) struct Undo {
    controls: Controls,
    slots: Vec<(SheetId, ElementId, Slot)>,
    layer_changes: Vec<(LayerId, Moment)>,
    events: usize,
}

impl Engine {
    /// Sets all of the values or none. Lights take `fade` to get there.
    pub fn set(
        &mut self,
        sheet: SheetId,
        values: Vec<(ElementId, Value)>,
        fade: Duration,
        now: Moment,
    ) -> Result<(), Refusal> {
        let check = |(element, value): (ElementId, Value)| Ok((element, self.panel[element].content(value)?));
        let contents = values.into_iter().map(check).collect::<Result<Vec<_>, Refusal>>()?;
        self.note_write(sheet, now);
        for (element, content) in contents {
            let old = self.slot(sheet, element);
            // The same text again keeps its place in the scroll.
            let same_look = old.content.as_ref().is_some_and(|old| old.look == content.look);
            let since = if same_look { old.since } else { now };
            self.stage(sheet, element, Slot { content: Some(Rc::new(content)), since, ..old }, now);
            if self.sheets.visible(element).0 == sheet {
                self.aim_light(element, Some(fade), now);
            }
        }
        Ok(())
    }

    pub fn blink(&mut self, sheet: SheetId, element: ElementId, blink: bool, now: Moment) -> Result<(), Refusal> {
        if let Kind::Light(_) = self.panel[element].kind {
            return Err(Reason::Unsupported.because("lights do not blink; name a field, an icon or a bar"));
        }
        self.note_write(sheet, now);
        let blink = (blink || sheet != SheetId::Base).then_some(blink);
        self.stage(sheet, element, Slot { blink, ..self.slot(sheet, element) }, now);
        Ok(())
    }

    /// Makes the sheet say nothing about these elements.
    pub fn unset(&mut self, sheet: SheetId, elements: Vec<ElementId>, now: Moment) {
        self.note_write(sheet, now);
        for element in elements {
            self.stage(sheet, element, Slot::default(), now);
            self.aim_light(element, None, now);
        }
    }

    /// The base keeps its lights. A layer lets go of everything.
    pub fn clear(&mut self, sheet: SheetId, now: Moment) {
        let elements = self.sheets.sheet(sheet).into_iter().flat_map(|sheet| sheet.keys().copied());
        let cleared = elements.filter(|element| sheet != SheetId::Base || !self.controls.lights.contains_key(element));
        self.unset(sheet, cleared.collect(), now);
    }

    /// The base gives every element, and a layer those that it sets.
    pub fn state(&self, sheet: SheetId) -> Vec<(ElementId, Value)> {
        let reading = |element| match self.slot(sheet, element).content {
            Some(content) => Some((element, content.look.reading())),
            None => (sheet == SheetId::Base).then(|| (element, self.panel[element].dark())),
        };
        self.panel.element_ids().filter_map(reading).collect()
    }

    pub fn power(&self) -> Power {
        self.controls.power.current()
    }

    pub fn set_power(&mut self, wanted: Power, now: Moment) {
        self.undo();
        self.change_power(now, |power, _| power.set(wanted, now));
    }

    /// The step in use on the first chip that has steps.
    pub fn contrast(&self) -> f64 {
        let chip = self.panel.chips.iter().find(|chip| chip.contrast_codes.len() > 1);
        chip.map_or(1.0, |chip| chip.contrast_of(self.contrast_code(chip)))
    }

    pub fn set_contrast(&mut self, contrast: f64) -> Result<(), Refusal> {
        if !(0.0..=1.0).contains(&contrast) {
            return Err(Reason::InvalidValue.because("give a contrast from 0.0 to 1.0"));
        }
        if contrast < 1.0 && self.panel.chips.iter().all(|chip| chip.contrast_codes.len() == 1) {
            return Err(Reason::Unsupported.because(
                match self.panel.chips.iter().any(|chip| chip.model.contrast.is_some()) {
                    true => "only contrast 1.0 is safe unless [[chip]] gives supply-volts, and they are above 3.1",
                    false => "no chip of this panel has contrast steps; only 1.0 works",
                },
            ));
        }
        self.undo();
        self.controls.contrast = Some(contrast);
        self.revision += 1;
        Ok(())
    }

    pub fn open_layer(
        &mut self,
        owner: ClientId,
        priority: i32,
        timeout: Option<Duration>,
        now: Moment,
    ) -> Result<LayerId, Refusal> {
        self.sheets.open(owner, priority, timeout, now)
    }

    pub fn layer_owner(&self, layer: LayerId) -> Option<&ClientId> {
        self.sheets.layer(layer).map(|layer| &layer.owner)
    }

    pub fn layers(&self) -> impl Iterator<Item = LayerId> {
        self.sheets.layers.iter().map(|layer| layer.id)
    }

    pub fn take_keys(&mut self, layer: LayerId, takes: bool, now: Moment) {
        if let Some(layer) = self.sheets.layer_mut(layer) {
            (layer.takes_keys, layer.last_change) = (takes, now);
        }
    }

    /// This is never taken back: a layer goes even while the chips cannot be reached.
    pub fn close_layer(&mut self, id: LayerId, why: Closed, now: Moment) {
        let Some(layer) = self.sheets.remove(id) else { return };
        layer.sheet.into_keys().for_each(|element| self.show_again(element, now));
        self.events.push(Event::LayerClosed { layer: id, owner: layer.owner, why });
    }

    pub fn has_owners(&self) -> bool {
        !self.sheets.layers.is_empty() || self.prober().is_some()
    }

    /// Whether anything would go if this client left.
    pub fn holds_anything(&self, client: &ClientId) -> bool {
        self.sheets.layers.iter().any(|layer| layer.owner == *client) || self.prober() == Some(client)
    }

    pub fn client_left(&mut self, client: &ClientId, now: Moment) {
        let owned: Vec<_> = self.layers().filter(|&layer| self.layer_owner(layer) == Some(client)).collect();
        owned.into_iter().for_each(|layer| self.close_layer(layer, Closed::OwnerLeft, now));
        self.end_probe(client, now);
    }

    pub fn has_staged(&self) -> bool {
        self.undo.is_some()
    }

    pub fn commit(&mut self) {
        self.undo = None;
    }

    /// Takes back every request since the last commit, with its events.
    pub fn roll_back(&mut self) {
        let Some(undo) = self.undo.take() else { return };
        for (sheet, element, slot) in undo.slots.into_iter().rev() {
            self.sheets.put(sheet, element, slot);
            self.picture.touch(element);
        }
        for (id, last_change) in undo.layer_changes.into_iter().rev() {
            self.sheets.layer_mut(id).into_iter().for_each(|layer| layer.last_change = last_change);
        }
        self.controls = undo.controls;
        self.events.truncate(undo.events);
    }

    pub(super) fn undo(&mut self) -> &mut Undo {
        let (controls, events) = (&self.controls, self.events.len());
        self.undo.get_or_insert_with(|| Undo {
            controls: controls.clone(),
            slots: vec![],
            layer_changes: vec![],
            events,
        })
    }

    fn slot(&self, sheet: SheetId, element: ElementId) -> Slot {
        self.sheets.sheet(sheet).and_then(|sheet| sheet.get(&element)).cloned().unwrap_or_default()
    }

    /// Any write starts a layer's timeout again, so a volume display stays up at the end of its range.
    fn note_write(&mut self, sheet: SheetId, now: Moment) {
        self.undo();
        if let Some(layer) = self.sheets.layers.iter_mut().find(|layer| SheetId::Layer(layer.id) == sheet) {
            let change = (layer.id, std::mem::replace(&mut layer.last_change, now));
            self.undo().layer_changes.push(change);
        }
    }

    fn stage(&mut self, sheet: SheetId, element: ElementId, slot: Slot, now: Moment) {
        let old = self.sheets.put(sheet, element, slot.clone());
        if old == slot {
            return;
        }
        let reading = |slot: &Slot| {
            slot.content.as_ref().map_or_else(|| self.panel[element].dark(), |content| content.look.reading())
        };
        let value = reading(&slot);
        if value != reading(&old) {
            self.events.push(Event::Changed { audience: self.sheets.audience(sheet), element, value });
        }
        self.undo().slots.push((sheet, element, old));
        self.picture.touch(element);
        self.revision += u64::from(sheet == SheetId::Base);
        if self.panel.power.activity == Activity::Any {
            self.change_power(now, |power, _| power.activity(now));
        }
    }

    pub(super) fn replace_base(&mut self, contents: &[(ElementId, Content)], now: Moment) {
        let slot = |content: &Content| Slot { content: Some(Rc::new(content.clone())), since: now, blink: None };
        self.sheets.base = contents.iter().map(|(element, content)| (*element, slot(content))).collect();
        self.panel.element_ids().for_each(|element| self.show_again(element, now));
    }

    pub(super) fn show_again(&mut self, element: ElementId, now: Moment) {
        self.picture.touch(element);
        self.aim_light(element, None, now);
    }

    pub(super) fn change_power(&mut self, now: Moment, change: impl FnOnce(&mut PowerState, &PowerPolicy)) {
        let before = self.controls.power;
        change(&mut self.controls.power, &self.panel.power);
        self.revision += u64::from(before.wanted != self.controls.power.wanted);
        let dimmed = self.controls.power.is_dimmed();
        if dimmed != before.is_dimmed() {
            let lights: Vec<_> = self.controls.lights.keys().copied().collect();
            lights.into_iter().for_each(|light| self.aim_light(light, dimmed.then_some(DIMMING), now));
        }
    }

    /// With no `fade`, a light that is already on its way to the right level is left alone.
    fn aim_light(&mut self, element: ElementId, fade: Option<Duration>, now: Moment) {
        let (Kind::Light(light), Some(glide)) = (&self.panel[element].kind, self.controls.lights.get_mut(&element))
        else {
            return;
        };
        let level = match self.sheets.visible(element).1.content.as_deref() {
            Some(Content { look: Look::Level(level), .. }) => *level,
            _ => 0.0,
        };
        let dims = light.mode == Mode::Pwm;
        let most = if dims && self.controls.power.is_dimmed() { self.panel.power.dim_level } else { 1.0 };
        let target = light.duty_cycle(level.min(most));
        if fade.is_some() || glide.to != target {
            glide.aim(target, fade.filter(|_| dims).unwrap_or_default(), now);
        }
    }
}
