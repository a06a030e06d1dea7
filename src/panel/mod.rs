//! The config file becomes a checked panel of fields, icons, bars, lights and keys.

mod behaviour;
mod chips;
mod element;
mod encoding;
mod glass;
mod keys;
mod lights;
mod places;
mod reader;
mod refusal;
mod wiring;

use std::collections::{BTreeMap, HashMap};
use std::time::Duration;

pub use behaviour::{Activity, KeyTiming, PowerPolicy};
pub use element::{Content, Element, ElementId, Field, Kind, Look, Value};
pub use encoding::decode_text;
pub use glass::MAX_CELLS;
pub use keys::{Key, KeyId};
pub use lights::{Light, Mode, duty_of_lightness, lightness_of_duty};
pub use places::{Places, Segment};
pub use reader::{Problem, check_name};
pub use refusal::{Reason, Refusal};

use crate::chip::{Chip, ChipId};
use crate::words::{quoted, way_out};
use reader::{Node, Reader};

pub const MAX_FILE_BYTES: u64 = 1 << 20;
const TOP_LEVEL_KEYS: [&str; 12] =
    ["refresh-ms", "blink-ms", "chip", "field", "icon", "bar", "light", "key", "keypad", "power", "start", "stop"];

/// Gives the text of a chip file that the config names.
pub type ChipFiles<'a> = dyn FnMut(&str) -> Result<String, String> + 'a;

#[derive(Debug)]
pub struct Panel {
    pub chips: Vec<Chip>,
    pub elements: Vec<Element>,
    pub keys: Vec<Key>,
    pub refresh: Option<Duration>,
    pub blink: Duration,
    pub key_timing: KeyTiming,
    pub power: PowerPolicy,
    pub start: Vec<(ElementId, Content)>,
    pub stop: Vec<(ElementId, Content)>,
    pub source: Source,
    names: HashMap<String, ElementId>,
}

/// The texts that a panel was made from.
#[derive(Clone, Debug, Default)]
pub struct Source {
    pub config: String,
    pub chip_files: BTreeMap<String, String>,
}

impl Source {
    pub fn parse(&self) -> Result<Panel, Vec<Problem>> {
        Panel::parse(&self.config, &mut |name| self.chip_files.get(name).cloned().ok_or("it was not found".into()))
    }
}

impl Panel {
    /// Reports every problem that it can find, in the order of the file.
    pub fn parse(text: &str, chip_files: &mut ChipFiles) -> Result<Self, Vec<Problem>> {
        let mut source = Source { config: text.to_owned(), chip_files: BTreeMap::new() };
        let mut remembering = |name: &str| {
            let text = chip_files(name)?;
            source.chip_files.insert(name.to_owned(), text.clone());
            Ok(text)
        };
        let panel = Reader::read(text, |root| Self::read(root, &mut remembering))?;
        Ok(Self { source, ..panel })
    }

    fn read(root: Node, chip_files: &mut ChipFiles) -> Option<Self> {
        let root = root.table(&TOP_LEVEL_KEYS)?;
        let chip_list = root.require("chip", "add a [[chip]] table with a model")?;
        let mut chips = chips::read(chip_list, chip_files)?;
        // Lights and keys take pins, so they come before the glass.
        let lights = lights::read(root.entries_of("light"), &mut chips);
        let keys = keys::read(root.entries_of("key"), &mut chips);
        wiring::check_sharing(chip_list, &chips);
        let mut named = glass::read(&root, Places(&chips));
        named.extend(lights);

        let mut panel = Self {
            refresh: root.optional_period("refresh-ms", 2000),
            blink: root.period("blink-ms", 1000),
            key_timing: behaviour::read_key_timing(root.get("keypad")),
            power: behaviour::read_power(root.get("power"), &keys, &root),
            chips,
            keys,
            elements: Vec::new(),
            names: HashMap::new(),
            start: Vec::new(),
            stop: Vec::new(),
            source: Source::default(),
        };
        named.into_iter().for_each(|(node, kind)| panel.add(node, kind));
        panel.start = behaviour::read_screen(root.entries_of("start"), &panel, false);
        panel.stop = behaviour::read_screen(root.entries_of("stop"), &panel, true);
        Some(panel)
    }

    fn add(&mut self, node: Node, kind: Kind) {
        let name = node.name().to_owned();
        if let Some(&twin) = self.names.get(&name) {
            return node
                .report(format!("names are unique, so rename this or the {} of this name", self[twin].kind.noun()));
        }
        self.names.insert(name.clone(), ElementId(self.elements.len()));
        self.elements.push(Element { name, kind });
    }

    pub fn find(&self, name: &str) -> Result<ElementId, Refusal> {
        self.names.get(name).copied().ok_or_else(|| self.unknown("field, icon, bar or light", name, |_| true))
    }

    /// Finds an element that must be a "field", an "icon", a "bar" or a "light".
    pub fn find_kind(&self, name: &str, noun: &str) -> Result<ElementId, Refusal> {
        let found = self.names.get(name).copied().filter(|&id| self[id].kind.noun() == noun);
        found.ok_or_else(|| self.unknown(noun, name, |element| element.kind.noun() == noun))
    }

    fn unknown(&self, noun: &str, name: &str, fits: impl Fn(&Element) -> bool) -> Refusal {
        let known = self.elements.iter().filter(|element| fits(element)).map(|element| element.name.as_str());
        Reason::UnknownName.because(format!("there is no {noun} {}; {}", quoted(name), way_out(name, known)))
    }

    pub fn element_ids(&self) -> impl Iterator<Item = ElementId> + use<> {
        (0..self.elements.len()).map(ElementId)
    }

    /// Those that belong to a field, an icon or a bar.
    pub fn mapped_segments(&self) -> impl Iterator<Item = Segment> {
        self.elements.iter().flat_map(|element| element.kind.segments())
    }

    pub fn chip_ids(&self) -> impl Iterator<Item = ChipId> + use<> {
        (0..self.chips.len()).map(ChipId)
    }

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

#[cfg(test)]
pub fn test_panel(config: &str) -> std::rc::Rc<Panel> {
    Source { config: config.to_owned(), ..Source::default() }.parse().expect("the test's config is good").into()
}

#[cfg(test)]
mod tests;
