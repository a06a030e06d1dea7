//! A chip as it is fitted to one panel: its model, settings and wires.

use std::path::PathBuf;
use std::time::Duration;

use super::{
    Address, Bit, DisplayBits, Evidence, Hertz, Image, KeyFrame, Layout, LineName, Matrix, Model,
    Oscillator, PortDrive, Settings, Start, Transaction, frames_for_change,
};
use crate::util::list;

/// For a chip whose file does not give its frame rate: the longest frame of any built-in one.
const LONGEST_FRAME_CLOCKS: u32 = 12_288;

/// A chip's place in the panel's list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ChipId(pub usize);

/// One `[[chip]]` table, checked.
#[derive(Clone, Debug, PartialEq)]
pub struct Chip {
    pub name: Option<String>,
    pub model: Model,
    pub layout: Layout,
    /// The layout is a guess, which must not reach real pins.
    pub provisional: bool,
    /// So is the order of the bits in a key read. A wrong one gives wrong keys, but harms nothing.
    pub provisional_key_frame: bool,
    /// The chip when it is on and its lights are off.
    pub settings: Settings,
    /// The model's oscillator, or the external clock.
    pub clock: Option<Oscillator>,
    /// As the config gives it.
    pub supply_volts: Option<f64>,
    /// The contrast codes that the supply allows, strongest first.
    pub contrast_codes: Vec<u32>,
    pub write_clock: Hertz,
    /// Present whenever the model can scan keys, even if no row is in use.
    pub keypad: Option<Keypad>,
    /// Its keys are read. Chips on one bus share MISO, so at most one of them has this.
    pub reads_keys: bool,
    pub wiring: Wiring,
}

/// How a chip's keys are read.
#[derive(Clone, Debug, PartialEq)]
pub struct Keypad {
    pub matrix: Matrix,
    pub address: Address,
    pub frame: KeyFrame,
    pub read_clock: Hertz,
    pub diodes: bool,
    /// How often to look at MISO when there is no `sdo` line.
    pub poll: Duration,
    /// The soonest that a request can follow a read.
    pub soonest_request: Duration,
    /// The latest that a held key's request can follow a read.
    pub latest_request: Duration,
}

/// The device and the lines that a chip is on.
#[derive(Clone, Debug, PartialEq)]
pub struct Wiring {
    pub spi: PathBuf,
    pub sce: LineName,
    pub sdo: Option<LineName>,
    pub inhb: Option<LineName>,
    /// High while the chip needs its external clock.
    pub clock_line: Option<LineName>,
    /// The config left out `spi` or `sce`, so some of these names exist only in the simulator.
    pub is_placeholder: bool,
}

impl Chip {
    /// How messages name it.
    pub fn label(&self) -> String {
        self.name.as_ref().map_or_else(
            || self.model.name.clone(),
            |name| format!("{name} ({})", self.model.name),
        )
    }

    /// Whether its chip file only guesses the layout at this duty, whatever `frames` the config gives.
    pub fn ships_as_a_guess(&self) -> bool {
        let mode = self.model.duty.get(&self.settings.duty);
        mode.is_some_and(|mode| mode.evidence == Evidence::Provisional)
    }

    /// Where the layout at this duty can be read, such as `Figure 7`.
    pub fn layout_source(&self) -> &str {
        let mode = self.model.duty.get(&self.settings.duty);
        mode.map_or("", |mode| &mode.source)
    }

    /// Whether the address is its own, for a write or for a key read.
    pub fn answers_to(&self, address: Option<Address>) -> bool {
        self.model.write_address == address
            || self
                .keypad
                .as_ref()
                .is_some_and(|keypad| Some(keypad.address) == address)
    }

    /// Puts it to sleep with every segment and port off.
    pub fn dark_frames(&self) -> Vec<Transaction> {
        let dark = Settings {
            segments_on: false,
            sleep: self.model.sleep.at_least(0),
            ..self.settings.clone()
        };
        frames_for_change(
            &self.model,
            &self.layout,
            Start::Unknown,
            &[],
            &dark,
            &DisplayBits::default(),
        )
    }

    /// How long we leave an external clock on after the chip is told to sleep.
    pub fn time_to_sleep(&self) -> Option<Duration> {
        self.external_frame().map(|frame| frame + frame / 10)
    }

    /// One frame of the display, if the chip has an external clock. It needs this long to fall asleep.
    pub fn external_frame(&self) -> Option<Duration> {
        if !self.settings.external_clock {
            return None;
        }
        let clock = self.clock?;
        let rate = self.model.frame_rate.as_ref();
        let divider =
            rate.and_then(|rate| rate.dividers.get(self.settings.frame_rate_code as usize));
        let clocks = divider.copied().unwrap_or(LONGEST_FRAME_CLOCKS);
        Some(clock.min_hz.time_for(clocks))
    }

    /// The code nearest to a contrast from 0 to 1, among those that the supply allows.
    pub fn contrast_code(&self, contrast: f64) -> u32 {
        let error = |code: &u32| (self.contrast_of(*code) - contrast).abs();
        self.contrast_codes
            .iter()
            .copied()
            .min_by(|a, b| error(a).total_cmp(&error(b)))
            .unwrap_or(0)
    }

    /// A code's contrast, from 0 for the weakest to 1 for the strongest.
    pub fn contrast_of(&self, code: u32) -> f64 {
        let weakest = self
            .model
            .contrast
            .as_ref()
            .map_or(1, |contrast| contrast.weakest_code())
            .max(1);
        1.0 - f64::from(code) / f64::from(weakest)
    }

    /// The segments that are lit, and each port's duty cycle, while the chip holds this image.
    pub fn outputs(&self, image: &Image) -> (Vec<Bit>, Vec<f64>) {
        let Ok(settings) = self.model.settings(image) else {
            return Default::default();
        };
        let awake = settings.sleep.is_none();
        let mut lit = if awake && settings.segments_on {
            self.model.segment_bits(&settings)
        } else {
            Vec::new()
        };
        lit.retain(|&bit| image.display.get(bit));
        let duty_cycle = |&drive: &PortDrive| {
            // Only a plain output works in sleep.
            let works = awake || drive == PortDrive::High;
            if works {
                self.model.duty_cycle(drive)
            } else {
                0.0
            }
        };
        (lit, settings.ports.iter().map(duty_cycle).collect())
    }

    /// The configured settings, on one line.
    pub fn summary(&self) -> String {
        list(
            self.describe(&self.settings)
                .iter()
                .map(|(name, value)| format!("{name} {value}")),
        )
    }

    /// The settings in users' units, as pairs of a name and a value.
    pub fn describe(&self, settings: &Settings) -> Vec<(&'static str, String)> {
        let model = &self.model;
        let clock = self.clock.map(|clock| clock.typical_hz);
        let mut described = vec![("duty", settings.duty.to_string())];
        if !model.bias.is_absent() {
            described.push(("bias", settings.bias.to_string()));
        }
        if model.frame_inversion_bit.is_some() {
            described.push(("inversion", settings.inversion.to_string()));
        }
        if model.external_clock.is_some() {
            let source = ["internal", "external"][usize::from(settings.external_clock)];
            described.push(("clock", source.to_owned()));
        }
        let pwm_rate = model.pwm.as_ref().map(|pwm| &pwm.rate);
        let frame_rate = model.frame_rate.as_ref();
        for (name, rate, code) in [
            ("frame rate", frame_rate, settings.frame_rate_code),
            ("PWM rate", pwm_rate, settings.pwm_rate_code),
        ] {
            if let Some(hertz) = rate.and_then(|rate| rate.hertz(clock?, code)) {
                described.push((name, format!("{hertz:.1} Hz")));
            }
        }
        if let Some(table) = &model.contrast {
            let level = self.contrast_of(settings.contrast_code);
            let ratio = table.ratio(settings.contrast_code);
            described.push(("contrast", format!("{level:.2} ({ratio:.3} × VDD)")));
        }
        if model.ports.is_some() {
            described.push(("ports", settings.ports.len().to_string()));
        }
        if model.keys.is_some() {
            described.push(("key rows", settings.key_rows.to_string()));
        }
        if !settings.options.is_empty() {
            described.push(("options", list(&settings.options)));
        }
        described
    }
}
