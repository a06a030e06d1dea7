//! Writes to a sheet, and reads sheets back.

use std::rc::Rc;
use std::time::Duration;

use super::event::Event;
use super::sheets::{Entry, SheetId};
use super::state::Engine;
use crate::panel::{Activity, Blink, Content, ElementId, Kind, Reason, Refusal, Value};
use crate::time::Moment;

impl Engine {
    /// Sets all of the values or none. Lights take `fade` to get there.
    pub fn set(
        &mut self,
        sheet: SheetId,
        values: Vec<(ElementId, Value)>,
        fade: Duration,
        now: Moment,
    ) -> Result<(), Refusal> {
        let contents = self.check(values)?;
        self.write(sheet, contents, fade, now);
        Ok(())
    }

    pub(super) fn check(&self, values: Vec<(ElementId, Value)>) -> Result<Vec<(ElementId, Content)>, Refusal> {
        values.into_iter().map(|(element, value)| Ok((element, self.panel[element].content(value)?))).collect()
    }

    pub(super) fn write(&mut self, sheet: SheetId, contents: Vec<(ElementId, Content)>, fade: Duration, now: Moment) {
        self.note_write(sheet, now);
        for (element, content) in contents {
            let entry = Entry { content: Some(Rc::new(content)), ..self.entry(sheet, element) };
            self.stage(sheet, element, entry, now);
            if self.controls.lights.contains_key(&element) && self.sheets.visible(element).0 == sheet {
                self.aim_light(element, Some(fade), now);
            }
        }
    }

    pub fn blink(&mut self, sheet: SheetId, element: ElementId, blink: Blink, now: Moment) -> Result<(), Refusal> {
        if let Kind::Light(_) = self.panel[element].kind {
            return Err(Reason::Unsupported.because("lights do not blink; name a field, an icon or a bar"));
        }
        self.note_write(sheet, now);
        // In a layer, "off" is worth saying: it stops the blinking below.
        let blink = Some(blink).filter(|blink| *blink != Blink::Off || sheet != SheetId::Base);
        let entry = Entry { blink, ..self.entry(sheet, element) };
        self.stage(sheet, element, entry, now);
        Ok(())
    }

    /// Makes the sheet say nothing about these elements.
    pub fn unset(&mut self, sheet: SheetId, elements: Vec<ElementId>, now: Moment) {
        self.note_write(sheet, now);
        for element in elements {
            self.stage(sheet, element, Entry::default(), now);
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
        let entries = self.panel.element_ids().map(|element| (element, self.entry(sheet, element)));
        let entries = entries.filter(|(_, entry)| sheet == SheetId::Base || entry.content.is_some());
        entries.map(|(element, entry)| (element, self.reading(element, &entry))).collect()
    }

    /// What all sheets together hold.
    pub fn shown(&self) -> Vec<(ElementId, Value)> {
        let reading = |element| self.reading(element, &self.sheets.visible(element).1);
        self.panel.element_ids().map(|element| (element, reading(element))).collect()
    }

    /// What blinks, with all sheets together.
    pub fn blinking(&self) -> Vec<(ElementId, Blink)> {
        let blinks = self.panel.element_ids().filter_map(|id| Some((id, self.sheets.visible(id).1.blink?)));
        blinks.filter(|(_, blink)| *blink != Blink::Off).collect()
    }

    /// The fields whose visible text scrolls.
    pub fn scrolling(&self) -> Vec<ElementId> {
        let scrolls = |id: &ElementId| self.sheets.visible(*id).1.content.is_some_and(|content| content.scrolls());
        self.panel.element_ids().filter(scrolls).collect()
    }

    pub(super) fn entry(&self, sheet: SheetId, element: ElementId) -> Entry {
        self.sheets.sheet(sheet).and_then(|sheet| sheet.get(&element)).cloned().unwrap_or_default()
    }

    pub(super) fn reading(&self, element: ElementId, entry: &Entry) -> Value {
        match &entry.content {
            Some(content) => content.look.reading(),
            None => self.panel[element].dark(),
        }
    }

    /// Any write starts a layer's timeout again, so a volume display stays up at the end of its range.
    fn note_write(&mut self, sheet: SheetId, now: Moment) {
        self.begin();
        if let SheetId::Layer(id) = sheet
            && let Some(layer) = self.sheets.layer_mut(id)
        {
            let lifetime = (id, layer.last_write, layer.timeout);
            layer.last_write = now;
            self.begin().lifetimes.push(lifetime);
        }
    }

    fn stage(&mut self, sheet: SheetId, element: ElementId, entry: Entry, now: Moment) {
        let old = self.entry(sheet, element);
        if old == entry {
            return;
        }
        let value = self.reading(element, &entry);
        if value != self.reading(element, &old)
            && let Some(audience) = self.sheets.audience(sheet)
        {
            self.events.push(Event::Changed { audience, element, value });
        }
        let entry = Some(entry).filter(|entry| sheet == SheetId::Base || *entry != Entry::default());
        let replaced = self.sheets.put(sheet, element, entry);
        self.begin().entries.push((sheet, element, replaced));
        self.framebuffer.touch(element);
        self.revision += u64::from(sheet == SheetId::Base);
        if self.panel.power.activity == Activity::Any {
            self.change_power(now, |power, _| power.activity(now));
        }
    }
}
