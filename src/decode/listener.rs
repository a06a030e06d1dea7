//! Follows the exchanges as each chip would, and says what changes.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::recording::{Exchange, Place, Record};
use crate::chip::{ChipId, ClockIdle, Image};
use crate::draw::{Scene, Shape};
use crate::panel::{Kind, Segment};
use crate::words::list;

/// One line of the output.
#[derive(Debug, PartialEq)]
pub struct Observation {
    pub place: Place,
    pub kind: &'static str,
    pub words: String,
    pub details: Value,
}

impl Observation {
    pub fn words(&self) -> String {
        let place =
            self.place.seconds.map_or_else(|| format!("line {}", self.place.line), |seconds| format!("{seconds:.4}"));
        let line = if self.kind == "problem" && self.place.seconds.is_some() {
            format!(" (line {})", self.place.line)
        } else {
            String::new()
        };
        format!("{place:>10}  {:8} {}{line}", self.kind, self.words)
    }

    pub fn json(&self) -> Value {
        json!({
            "kind": self.kind,
            "line": self.place.line,
            "seconds": self.place.seconds,
            "message": self.words,
            "details": self.details,
        })
    }
}

#[derive(Clone, Default)]
struct ChipMemory {
    image: Image,
    /// One bit for each frame: ever, and since the last report.
    frames_ever: u8,
    frames_now: u8,
    started: Place,
    reported: Option<Image>,
    settings: Vec<(&'static str, String)>,
}

/// The config's chips, as the recording has left them so far.
pub struct Listener {
    pub decoded: usize,
    pub problems: usize,
    /// A key read was decoded without anything saying where the clock rests.
    pub assumed_clock_idle: bool,
    scene: Scene,
    clock_idle: Option<ClockIdle>,
    chips: Vec<ChipMemory>,
    last_screen: Option<String>,
    entries: Vec<Observation>,
}

impl Listener {
    pub fn new(scene: Scene, clock_idle: Option<ClockIdle>) -> Self {
        let chips = vec![ChipMemory::default(); scene.panel.chips.len()];
        Self {
            decoded: 0,
            problems: 0,
            assumed_clock_idle: false,
            scene,
            clock_idle,
            chips,
            last_screen: None,
            entries: Vec::new(),
        }
    }

    pub fn hear(&mut self, (place, exchange): Record) -> Vec<Observation> {
        match exchange.and_then(|exchange| self.exchange(&exchange, place)) {
            Ok(()) => self.decoded += 1,
            Err(why) => self.problem(place, why),
        }
        std::mem::take(&mut self.entries)
    }

    pub fn finish(&mut self) -> Vec<Observation> {
        for chip in self.scene.panel.chip_ids() {
            let (memory, count) = (&self.chips[chip.0], self.scene.panel[chip].layout.frame_count());
            let missing = list((0..count).filter(|frame| memory.frames_ever >> frame & 1 == 0).map(|frame| frame + 1));
            if memory.frames_ever != 0 && !missing.is_empty() {
                self.problem(
                    memory.started,
                    format!("{} never got frame {missing}; those bits are taken as 0", self.scene.panel[chip].label()),
                );
            }
            self.report(chip);
        }
        std::mem::take(&mut self.entries)
    }

    /// Whether one of the chips would take this as a whole frame.
    pub fn fits(&self, exchange: &Exchange) -> bool {
        let mut chips = self.scene.panel.chips.iter().filter(|chip| chip.model.write_address == exchange.sent.address);
        chips.any(|chip| chip.layout.decode(&exchange.sent.payload, &mut Image::default()).is_ok())
    }

    fn problem(&mut self, place: Place, words: String) {
        self.problems += 1;
        self.entries.push(Observation { place, kind: "problem", words, details: Value::Null });
    }

    fn exchange(&mut self, exchange: &Exchange, place: Place) -> Result<(), String> {
        let (panel, address) = (&self.scene.panel, exchange.sent.address);
        let mut chips: Vec<_> = panel.chip_ids().filter(|&chip| panel[chip].answers_to(address)).collect();
        if chips.len() > 1 {
            chips.retain(|&chip| exchange.chip.is_none() || panel[chip].name == exchange.chip);
        }
        match chips[..] {
            [chip] if panel[chip].model.write_address == address => self.write(chip, exchange, place),
            [chip] => self.read(chip, exchange, place),
            [] => Err(format!("unknown address {address}: no chip of the config has it")),
            _ => Err(format!(
                "several chips have the address {address}; decode with a config of the one that was recorded"
            )),
        }
    }

    fn write(&mut self, chip: ChipId, exchange: &Exchange, place: Place) -> Result<(), String> {
        if !exchange.clocks.is_multiple_of(8) {
            return Err(format!("cut: a write of {} bits, which is not whole bytes", exchange.clocks));
        }
        let layout = &self.scene.panel[chip].layout;
        let (mut image, count) = (self.chips[chip.0].image.clone(), layout.frame_count());
        let frame =
            1 << layout.decode(&exchange.sent.payload, &mut image).map_err(|why| format!("cut or foreign: {why}"))?;
        // Some boards leave frames out, so a frame that comes again also ends a picture.
        if self.chips[chip.0].frames_now & frame != 0 {
            self.report(chip);
        }
        let memory = &mut self.chips[chip.0];
        if memory.frames_now == 0 {
            memory.started = place;
        }
        (memory.image, memory.frames_now, memory.frames_ever) =
            (image, memory.frames_now | frame, memory.frames_ever | frame);
        if memory.frames_now.count_ones() as usize == count {
            self.report(chip);
        }
        Ok(())
    }

    fn read(&mut self, chip: ChipId, exchange: &Exchange, place: Place) -> Result<(), String> {
        let panel = &self.scene.panel;
        let (keypad, answer) =
            panel[chip].keypad.as_ref().zip(exchange.answer.as_ref()).ok_or("a key read, but SDO was not recorded")?;
        if answer.len() != keypad.frame.bytes() {
            return Err(format!(
                "cut or foreign: a key read of {} bits, not {}",
                exchange.clocks,
                keypad.frame.bytes() * 8
            ));
        }
        let clock_idle = exchange.clock_idle.or(self.clock_idle);
        self.assumed_clock_idle |= clock_idle.is_none();
        let data = keypad.frame.decode(answer, clock_idle.unwrap_or(ClockIdle::Low));
        let name = |position| panel.keys.iter().find(|key| key.place == Some((chip, position))).map(|key| &key.name);
        let keys: Vec<_> =
            data.keys.iter().map(|position| (name(position), panel.places().on_chip(chip, position))).collect();
        let words = list(keys.iter().map(|(name, at)| name.map_or(at.clone(), |name| format!("{name} ({at})"))));
        let words =
            format!("{}{}", if keys.is_empty() { "none" } else { &words }, if data.asleep { ", in sleep" } else { "" });
        let keys: Vec<_> = keys.iter().map(|(name, at)| json!({ "name": name, "at": at })).collect();
        self.entries.push(Observation {
            place,
            kind: "keys",
            words,
            details: json!({ "keys": keys, "asleep": data.asleep }),
        });
        Ok(())
    }

    fn report(&mut self, id: ChipId) {
        let memory = &mut self.chips[id.0];
        if std::mem::take(&mut memory.frames_now) == 0
            || memory.reported.replace(memory.image.clone()).as_ref() == Some(&memory.image)
        {
            return;
        }
        let (place, chip) = (memory.started, &self.scene.panel[id]);
        let settings = match chip.model.settings(&memory.image) {
            Ok(settings) => settings,
            Err(why) => return self.problem(place, why.to_string()),
        };
        let power = match settings.sleep {
            Some(rows) if chip.keypad.is_some() => format!("sleep with {rows} key rows awake"),
            Some(_) => "sleep".to_owned(),
            None => if settings.segments_on { "on" } else { "blank" }.to_owned(),
        };
        let (lit, ports) = chip.outputs(&memory.image);
        let levels = ports.iter().map(|duty| format!("{:.1}%", duty * 100.0)).collect::<Vec<_>>().join(" ");
        let mut described = [vec![("power", power)], chip.describe(&settings)].concat();
        described.extend((!ports.is_empty()).then_some(("port levels", levels)));
        let changes = list(
            described
                .iter()
                .filter(|setting| !memory.settings.contains(setting))
                .map(|(name, value)| format!("{name} {value}")),
        );
        if !changes.is_empty() {
            let details = json!(described.iter().cloned().collect::<BTreeMap<_, _>>());
            self.entries.push(Observation {
                place,
                kind: "settings",
                words: format!("{}: {changes}", chip.label()),
                details,
            });
        }
        let is_new_duty = !memory.settings.contains(&("duty", settings.duty.to_string()));
        memory.settings = described;
        self.scene.picture.lit.retain(|segment| segment.chip != id);
        if settings.duty == chip.settings.duty {
            self.scene.picture.lit.extend(lit.into_iter().map(|bit| Segment { chip: id, bit }));
            self.report_screen(place);
        } else if is_new_duty {
            self.problem(
                place,
                format!("the board sets {0} duty, so its segments cannot be read; set duty = \"{0}\"", settings.duty),
            );
        }
    }

    fn report_screen(&mut self, place: Place) {
        let (mut words, mut shown) = (Vec::new(), BTreeMap::new());
        for (element, (name, shape)) in self.scene.panel.elements.iter().zip(self.scene.shapes()) {
            let (text, value) = match (&element.kind, shape) {
                (Kind::Field(field), Shape::Field(cells)) if cells.iter().any(|(_, lit)| !lit.is_empty()) => {
                    let text = field.line.read(&cells.iter().map(|(_, lit)| *lit).collect::<Vec<_>>());
                    let strokes = text.contains('?').then(|| format!(" [{}]", list(cells.iter().map(|(_, lit)| lit))));
                    (format!("{name} {text:?}{}", strokes.unwrap_or_default()), json!(text))
                }
                (_, Shape::Icon(true)) => (name.to_owned(), json!(true)),
                (_, Shape::Bar(steps)) if steps.contains(&true) => (
                    format!("{name} {}", steps.iter().map(|&lit| if lit { '#' } else { '-' }).collect::<String>()),
                    json!(steps),
                ),
                _ => continue,
            };
            words.push(text);
            shown.insert(name, value);
        }
        let strays = self.scene.unmapped_lit();
        words.extend((!strays.is_empty()).then(|| format!("not in the config: {}", strays.join(" "))));
        let words = if words.is_empty() { "dark".to_owned() } else { list(words) };
        let screen = json!({ "shown": shown, "not_in_config": strays });
        if self.last_screen.replace(words.clone()).as_ref() != Some(&words) {
            self.entries.push(Observation { place, kind: "screen", words, details: screen });
        }
    }
}
