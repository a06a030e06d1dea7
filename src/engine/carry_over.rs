//! Carries state over a restart or a new config. Elements are matched by name.

use std::collections::BTreeMap;
use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::sheets::{Sheet, Slot};
use super::{Engine, Power};
use crate::moment::Moment;
use crate::panel::{ElementId, Panel, Refusal, Value};

/// The base sheet and the controls, as clients left them.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Saved {
    power: Power,
    contrast: Option<f64>,
    elements: BTreeMap<String, SavedElement>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct SavedElement {
    value: Option<Value>,
    blink: Option<bool>,
}

impl SavedElement {
    fn of(slot: &Slot) -> Self {
        Self { value: slot.content.as_ref().map(|content| content.value.clone()), blink: slot.blink }
    }

    fn on(self, panel: &Panel, name: &str, since: Moment) -> Result<(ElementId, Slot), Refusal> {
        let element = panel.find(name)?;
        let content = self.value.map(|value| panel[element].content(value)).transpose()?;
        Ok((element, Slot { content: content.map(Rc::new), since, blink: self.blink }))
    }
}

impl Engine {
    /// Differs from its last value whenever [`Engine::saved`] may.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn saved(&self) -> Saved {
        let elements = self.sheets.base.iter().map(|(&id, slot)| (self.panel[id].name.clone(), SavedElement::of(slot)));
        Saved { power: self.controls.power.wanted, contrast: self.controls.contrast, elements: elements.collect() }
    }

    /// Gives back why each part that no longer fits the panel was left out.
    pub fn restore(&mut self, saved: Saved, now: Moment) -> Vec<Refusal> {
        let mut left_out = Vec::new();
        let slots = saved.elements.into_iter().map(|(name, element)| element.on(&self.panel, &name, now));
        self.sheets.base = slots.filter_map(|slot| slot.map_err(|refusal| left_out.push(refusal)).ok()).collect();
        self.controls.power.set(saved.power, now);
        self.controls.contrast = saved.contrast.filter(|contrast| (0.0..=1.0).contains(contrast));
        self.panel.element_ids().for_each(|element| self.show_again(element, now));
        left_out
    }

    /// Moves to a new panel, keeping all that still fits it. Only new elements take their `[start]` value.
    pub fn reconfigure(&mut self, panel: Rc<Panel>, now: Moment) {
        let old = std::mem::replace(self, Self::new(Rc::clone(&panel), now));
        let carry = |sheet: &Sheet| -> Sheet {
            let moved = |(&id, slot): (&ElementId, &Slot)| {
                SavedElement::of(slot).on(&panel, &old.panel[id].name, slot.since).ok()
            };
            sheet.iter().filter_map(moved).collect()
        };
        let mut base = std::mem::replace(&mut self.sheets, old.sheets).base;
        base.retain(|&id, _| old.panel.find(&panel[id].name).is_err());
        base.extend(carry(&self.sheets.base));
        self.sheets.base = base;
        self.sheets.layers.iter_mut().for_each(|layer| layer.sheet = carry(&layer.sheet));

        self.controls.power = old.controls.power;
        let contrasts = |panel: &Panel| panel.chips.iter().map(|chip| chip.settings.contrast_code).collect::<Vec<_>>();
        self.controls.contrast = old.controls.contrast.filter(|_| contrasts(&old.panel) == contrasts(&panel));
        (self.keyboard, self.events, self.revision) = (old.keyboard, old.events, old.revision + 1);
        for (index, (before, after)) in old.panel.chips.iter().zip(&panel.chips).enumerate() {
            if before.wiring == after.wiring && before.model == after.model {
                self.output.sent[index].ports.clone_from(&old.output.sent[index].ports);
                self.scanners[index] = old.scanners[index].clone();
                self.scanners[index].look_soon(now);
            }
        }
        self.keyboard.keep_only(&panel.keys, now, &mut self.events);
        panel.element_ids().for_each(|element| self.show_again(element, now));
    }
}
