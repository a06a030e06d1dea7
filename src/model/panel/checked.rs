//! A panel whose config has been checked.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;
use std::time::Duration;

use super::behaviour::{KeyTiming, PowerPolicy};
use super::content::{Content, Value};
use super::element::{Element, ElementId, ElementType};
use super::inputs::Input;
use super::key::{Key, KeyId};
use super::lights::Lamp;
use super::pi_pins::{Pi, PinRisk};
use super::places::{Places, Segment};
use super::request_error::{Reason, RequestError};
use crate::model::chip::{Chip, ChipId};
use crate::util::{Keyword, Problem, quoted, suggestion};

/// What `[start]` or `[stop]` shows.
pub type FixedContents = Vec<(ElementId, Rc<Content>)>;

/// A config in which no problem was found.
#[derive(Debug)]
pub struct Panel {
    pub chips: Vec<Chip>,
    pub elements: Vec<Element>,
    pub keys: Vec<Key>,
    pub inputs: Vec<Input>,
    pub lamps: Vec<Lamp>,
    pub refresh: Option<Duration>,
    pub blink: Duration,
    pub key_timing: KeyTiming,
    pub power: PowerPolicy,
    pub start: FixedContents,
    pub stop: FixedContents,
    pub source: Source,
    pub warnings: Vec<Problem>,
    pub(super) pin_risks: Vec<PinRisk>,
    pub(super) names: HashMap<String, ElementId>,
}

/// The texts that a panel was made from.
#[derive(Clone, Debug, Default)]
pub struct Source {
    pub config: String,
    pub chip_files: BTreeMap<String, String>,
}

impl Panel {
    /// The field, icon, bar or light of this name.
    pub fn named(&self, name: &str) -> Option<ElementId> {
        self.names.get(name).copied()
    }

    /// Like [`Panel::named`], but its refusal suggests a name.
    pub fn find(&self, name: &str) -> Result<ElementId, RequestError> {
        self.named(name)
            .ok_or_else(|| self.unknown("field, icon, bar or light", name, |_| true))
    }

    /// Finds an element that must be of this type.
    pub fn find_kind(&self, name: &str, wanted: ElementType) -> Result<ElementId, RequestError> {
        let fits = |element: &Element| element.kind.element_type() == wanted;
        let found = self.named(name).filter(|&id| fits(&self[id]));
        found.ok_or_else(|| self.unknown(wanted.word(), name, fits))
    }

    fn unknown(&self, noun: &str, name: &str, fits: impl Fn(&Element) -> bool) -> RequestError {
        let known = self
            .elements
            .iter()
            .filter(|element| fits(element))
            .map(|element| element.name.as_str());
        Reason::UnknownName.because(format!(
            "there is no {noun} {}; {}",
            quoted(name),
            suggestion(name, known)
        ))
    }

    pub fn element_ids(&self) -> impl Iterator<Item = ElementId> + use<> {
        (0..self.elements.len()).map(ElementId)
    }

    /// Those that belong to a field, an icon or a bar.
    pub fn mapped_segments(&self) -> impl Iterator<Item = Segment> {
        self.elements
            .iter()
            .flat_map(|element| element.kind.segments())
    }

    pub fn chip_ids(&self) -> impl Iterator<Item = ChipId> + use<> {
        (0..self.chips.len()).map(ChipId)
    }

    pub fn key_ids(&self) -> impl Iterator<Item = KeyId> + use<> {
        (0..self.keys.len()).map(KeyId)
    }

    /// Lays all of the values out, or refuses them all.
    pub fn contents(
        &self,
        values: Vec<(ElementId, Value)>,
    ) -> Result<Vec<(ElementId, Content)>, RequestError> {
        values
            .into_iter()
            .map(|(element, value)| Ok((element, self[element].content(value)?)))
            .collect()
    }

    /// The element here that has the name and the type of one in another config.
    pub fn counterpart(&self, other: &Element) -> Option<ElementId> {
        self.named(&other.name)
            .filter(|&id| self[id].kind.element_type() == other.kind.element_type())
    }

    /// The chips that have the same place in the list, model and wires as in another config.
    pub fn chips_kept_from(&self, old: &Self) -> Vec<ChipId> {
        let pairs = self.chip_ids().zip(&old.chips);
        let kept = pairs.filter(|(id, before)| {
            before.wiring == self[*id].wiring && before.model == self[*id].model
        });
        kept.map(|(id, _)| id).collect()
    }

    /// Those of the warnings that are errors on this Pi.
    pub fn problems_on(&self, pi: Pi) -> Vec<Problem> {
        let risks = self
            .pin_risks
            .iter()
            .filter(|risk| pi.is_among(risk.affected));
        risks.map(|risk| risk.problem.clone()).collect()
    }

    /// For reading and writing spellings such as `S7.2` and `KD25`.
    pub fn places(&self) -> Places<'_> {
        Places(&self.chips)
    }
}

impl std::ops::Index<ElementId> for Panel {
    type Output = Element;

    fn index(&self, id: ElementId) -> &Element {
        &self.elements[id.0]
    }
}

impl std::ops::Index<ChipId> for Panel {
    type Output = Chip;

    fn index(&self, id: ChipId) -> &Chip {
        &self.chips[id.0]
    }
}

impl std::ops::Index<KeyId> for Panel {
    type Output = Key;

    fn index(&self, id: KeyId) -> &Key {
        &self.keys[id.0]
    }
}
