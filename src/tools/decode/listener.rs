//! Follows the exchanges as each chip would, and says what changes.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::json;

use super::error::BadRecord;
use super::observation::{Observation, ObservationKind};
use super::recording::{Exchange, Place, Record};
use crate::model::chip::{Chip, ChipId, ClockIdle, Image, Settings};
use crate::model::panel::Segment;
use crate::tools::draw::Scene;
use crate::util::list;

/// A setting's name, and its value in words.
type Setting = (&'static str, String);

/// One chip, as the recording has left it so far.
#[derive(Clone, Default)]
struct ChipMemory {
    image: Image,
    frames_ever: BTreeSet<usize>,
    /// Those since the last report, and where the first of them was.
    frames_now: BTreeSet<usize>,
    started: Place,
    reported_image: Option<Image>,
    reported_settings: Vec<Setting>,
}

/// The config's chips, listening to a recording.
pub struct Listener {
    pub decoded: usize,
    pub problems: usize,
    /// A key read was decoded without anything saying where the clock rests.
    pub assumed_clock_idle: bool,
    scene: Scene,
    clock_idle: Option<ClockIdle>,
    chips: Vec<ChipMemory>,
    last_screen: Option<String>,
    observations: Vec<Observation>,
}

impl Listener {
    pub fn new(scene: Scene, clock_idle: Option<ClockIdle>) -> Self {
        Self {
            decoded: 0,
            problems: 0,
            assumed_clock_idle: false,
            chips: vec![ChipMemory::default(); scene.panel.chips.len()],
            scene,
            clock_idle,
            last_screen: None,
            observations: Vec::new(),
        }
    }

    /// Takes the next record, and gives what it has shown.
    pub fn handle_record(&mut self, (place, exchange): Record) -> Vec<Observation> {
        match exchange.and_then(|exchange| self.exchange(&exchange, place)) {
            Ok(()) => self.decoded += 1,
            Err(why) => self.problem(place, why),
        }
        std::mem::take(&mut self.observations)
    }

    /// Gives what is still unreported at the recording's end.
    pub fn finish(&mut self) -> Vec<Observation> {
        for id in self.scene.panel.chip_ids() {
            let memory = &self.chips[id.0];
            let chip = &self.scene.panel[id];
            let unseen =
                (0..chip.layout.frame_count()).filter(|frame| !memory.frames_ever.contains(frame));
            let missing = list(unseen.map(|frame| frame + 1));
            if !memory.frames_ever.is_empty() && !missing.is_empty() {
                let why = format!(
                    "{} never got frame {missing}; those bits are taken as 0",
                    chip.label()
                );
                self.problem(memory.started, why);
            }
            self.report(id);
        }
        std::mem::take(&mut self.observations)
    }

    /// Whether one of the chips would take this as a whole frame.
    pub fn fits(&self, exchange: &Exchange) -> bool {
        let mut chips = self
            .scene
            .panel
            .chips
            .iter()
            .filter(|chip| chip.model.write_address == exchange.sent.address);
        chips.any(|chip| {
            chip.layout
                .decode(&exchange.sent.payload, &mut Image::default())
                .is_ok()
        })
    }

    fn problem(&mut self, place: Place, why: impl ToString) {
        self.problems += 1;
        self.observations.push(Observation::problem(place, why));
    }

    fn exchange(&mut self, exchange: &Exchange, place: Place) -> Result<(), BadRecord> {
        let panel = &self.scene.panel;
        let address = exchange.sent.address;
        let mut chips: Vec<_> = panel
            .chip_ids()
            .filter(|&chip| panel[chip].answers_to(address))
            .collect();
        if chips.len() > 1 && exchange.chip.is_some() {
            chips.retain(|&chip| panel[chip].name == exchange.chip);
        }
        match chips[..] {
            [chip] if panel[chip].model.write_address == address => {
                self.write(chip, exchange, place)
            }
            [chip] => self.read(chip, exchange, place),
            [] => Err(BadRecord::UnknownAddress(address)),
            _ => Err(BadRecord::SharedAddress(address)),
        }
    }

    fn write(&mut self, chip: ChipId, exchange: &Exchange, place: Place) -> Result<(), BadRecord> {
        if !exchange.clocks.is_multiple_of(8) {
            return Err(BadRecord::PartialByte(exchange.clocks));
        }
        if self.scene.panel[chip].model.reset().as_ref() == Some(&exchange.sent) {
            return Ok(());
        }
        let layout = &self.scene.panel[chip].layout;
        let frame_count = layout.frame_count();
        let mut image = self.chips[chip.0].image.clone();
        let frame = layout
            .decode(&exchange.sent.payload, &mut image)
            .map_err(BadRecord::ForeignFrame)?;
        // Some boards leave frames out, so a frame that comes again also ends a picture.
        if self.chips[chip.0].frames_now.contains(&frame) {
            self.report(chip);
        }
        let memory = &mut self.chips[chip.0];
        if memory.frames_now.is_empty() {
            memory.started = place;
        }
        memory.image = image;
        memory.frames_now.insert(frame);
        memory.frames_ever.insert(frame);
        if memory.frames_now.len() == frame_count {
            self.report(chip);
        }
        Ok(())
    }

    fn read(&mut self, chip: ChipId, exchange: &Exchange, place: Place) -> Result<(), BadRecord> {
        let panel = &self.scene.panel;
        let (Some(keypad), Some(answer)) = (&panel[chip].keypad, &exchange.answer) else {
            return Err(BadRecord::NoSdo);
        };
        if answer.len() != keypad.frame.bytes() {
            return Err(BadRecord::ReadLength {
                bits: exchange.clocks,
                wanted: keypad.frame.bytes() * 8,
            });
        }
        let clock_idle = exchange.clock_idle.or(self.clock_idle);
        self.assumed_clock_idle |= clock_idle.is_none();
        let data = keypad
            .frame
            .decode(answer, clock_idle.unwrap_or(ClockIdle::Low));
        self.observations
            .push(Observation::keys(place, panel, chip, data));
        Ok(())
    }

    /// Ends a picture, and tells what it has changed.
    fn report(&mut self, id: ChipId) {
        let memory = &mut self.chips[id.0];
        let has_new_frames = !std::mem::take(&mut memory.frames_now).is_empty();
        if !has_new_frames || memory.reported_image.as_ref() == Some(&memory.image) {
            return;
        }
        memory.reported_image = Some(memory.image.clone());
        let place = memory.started;
        let chip = &self.scene.panel[id];
        let settings = match chip.model.settings(&memory.image) {
            Ok(settings) => settings,
            Err(why) => return self.problem(place, why),
        };
        let (lit, ports) = chip.outputs(&memory.image);
        let described = describe(chip, &settings, &ports);
        self.observations.extend(changed_settings(
            place,
            chip,
            &memory.reported_settings,
            &described,
        ));
        let is_new_duty = !memory
            .reported_settings
            .contains(&("duty", settings.duty.to_string()));
        memory.reported_settings = described;

        self.scene.picture.lit.retain(|segment| segment.chip != id);
        if settings.duty == chip.settings.duty {
            self.scene
                .picture
                .lit
                .extend(lit.into_iter().map(|bit| Segment { chip: id, bit }));
            self.report_screen(place);
        } else if is_new_duty {
            let duty = settings.duty;
            self.problem(
                place,
                format!("the board sets {duty} duty, so its segments cannot be read; set duty = \"{duty}\""),
            );
        }
    }

    fn report_screen(&mut self, place: Place) {
        let screen = Observation::screen(place, &self.scene);
        if self.last_screen.as_ref() != Some(&screen.words) {
            self.last_screen = Some(screen.words.clone());
            self.observations.push(screen);
        }
    }
}

fn describe(chip: &Chip, settings: &Settings, ports: &[f64]) -> Vec<Setting> {
    let power = match settings.sleep {
        Some(rows) if chip.keypad.is_some() => format!("sleep with {rows} key rows awake"),
        Some(_) => "sleep".to_owned(),
        None if settings.segments_on => "on".to_owned(),
        None => "blank".to_owned(),
    };
    let mut described = vec![("power", power)];
    described.extend(chip.describe(settings));
    if !ports.is_empty() {
        let levels: Vec<String> = ports
            .iter()
            .map(|duty| format!("{:.1}%", duty * 100.0))
            .collect();
        described.push(("port levels", levels.join(" ")));
    }
    described
}

fn changed_settings(
    place: Place,
    chip: &Chip,
    before: &[Setting],
    now: &[Setting],
) -> Option<Observation> {
    let changed = now.iter().filter(|setting| !before.contains(setting));
    let changes = list(changed.map(|(name, value)| format!("{name} {value}")));
    if changes.is_empty() {
        return None;
    }
    let all: BTreeMap<_, _> = now.iter().cloned().collect();
    let words = format!("{}: {changes}", chip.label());
    Some(Observation {
        place,
        kind: ObservationKind::Settings,
        words,
        details: json!(all),
    })
}
