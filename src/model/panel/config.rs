//! Reads a whole config.

use std::collections::{BTreeMap, HashMap};
use std::error::Error;

use super::checked::{Panel, Source};
use super::chips::ChipFiles;
use super::element::{Element, ElementId, Kind};
use super::keys::KeyList;
use super::lights::LightList;
use super::places::Places;
use super::{behaviour, chips, glass, keys, lights, start_stop, wiring};
use crate::util::{Node, Problem, Table, read_toml};

/// `setup` keeps this line in a config until its board has passed.
pub const UNVERIFIED: &str = "# setup has yet to verify this board.";

const TOP_LEVEL_KEYS: [&str; 13] = [
    "refresh-ms",
    "blink-ms",
    "chip",
    "field",
    "icon",
    "bar",
    "light",
    "key",
    "knob",
    "keypad",
    "power",
    "start",
    "stop",
];

impl Source {
    pub fn parse(&self) -> Result<Panel, Vec<Problem>> {
        Panel::parse(&self.config, &mut |name| {
            self.chip_files
                .get(name)
                .cloned()
                .ok_or("it was not found".into())
        })
    }
}

impl Panel {
    /// Reports every problem that it can find, in the order of the file.
    pub fn parse(text: &str, chip_files: &mut ChipFiles) -> Result<Self, Vec<Problem>> {
        let mut source = Source {
            config: text.to_owned(),
            chip_files: BTreeMap::new(),
        };
        let mut remembering = |name: &str| -> Result<String, Box<dyn Error>> {
            let text = chip_files(name)?;
            source.chip_files.insert(name.to_owned(), text.clone());
            Ok(text)
        };
        let (panel, mut warnings) = read_toml(text, |root| Self::read(root, &mut remembering))?;
        if let Some(index) = text.lines().position(|line| line.trim() == UNVERIFIED) {
            let message = "this board has not passed its check, so this config may harm the glass; run `sudo segmentctl setup`";
            warnings.insert(
                0,
                Problem {
                    line: index + 1,
                    message: message.to_owned(),
                },
            );
        }
        Ok(Self {
            source,
            warnings,
            ..panel
        })
    }

    fn read(root: Node, chip_files: &mut ChipFiles) -> Option<Self> {
        let root = Table::new(root, &TOP_LEVEL_KEYS)?;
        let refresh = root.optional_period("refresh-ms", 2000);
        let blink = root.period("blink-ms", 1000);
        let key_timing = behaviour::read_key_timing(root.get("keypad"));
        let chip_list = root.require("chip", "add a [[chip]] table with a model")?;
        let (tables, mut chips) = chips::read(chip_list, chip_files)?;
        // Lights and keys take pins, so they come before the glass.
        let LightList { lights, lamps } = lights::read(&root, &mut chips);
        let KeyList { keys, inputs } = keys::read(&root, &mut chips);
        let mut lines = wiring::check(&tables, &mut chips, &keys);
        for (node, input) in &inputs {
            for line in &input.lines {
                lines.claim(*node, line, &format!("the {} {}", input.noun(), input.name));
            }
        }
        for (node, lamp) in &lamps {
            lines.claim(*node, &lamp.line, &format!("the light {}", node.key));
        }
        let mut named = glass::read(&root, Places(&chips));
        named.extend(
            lights
                .into_iter()
                .map(|(node, light)| (node, Kind::Light(light))),
        );

        let mut panel = Self {
            power: behaviour::read_power(root.get("power"), &keys, &root),
            refresh,
            blink,
            key_timing,
            chips,
            keys,
            inputs: inputs.into_iter().map(|(_, input)| input).collect(),
            lamps: lamps.into_iter().map(|(_, lamp)| lamp).collect(),
            elements: Vec::new(),
            names: HashMap::new(),
            start: Vec::new(),
            stop: Vec::new(),
            source: Source::default(),
            warnings: Vec::new(),
            pin_risks: lines.risks,
        };
        for (node, kind) in named {
            panel.add(node, kind);
        }
        panel.start = start_stop::read(&root, "start", &panel);
        panel.stop = start_stop::read(&root, "stop", &panel);
        Some(panel)
    }

    fn add(&mut self, node: Node, kind: Kind) {
        let name = node.name().to_owned();
        if let Some(&twin) = self.names.get(&name) {
            return node.report(format!(
                "names are unique, so rename this or the {} of this name",
                self[twin].kind.element_type()
            ));
        }
        self.names
            .insert(name.clone(), ElementId(self.elements.len()));
        self.elements.push(Element { name, kind });
    }
}
