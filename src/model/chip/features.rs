//! The optional tables of a chip file: clocks, ports, PWM, contrast and keys.

use serde::Deserialize;

use super::code_table::CodeTable;
use super::error::ChipError;
use super::notation::{BitName, Word};
use super::{Address, Hertz, KeyFrame, Matrix, Pin};

/// The least level that the inputs take as high, as a share of the supply.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct InputHigh {
    pub share: f64,
    /// From this supply on, a smaller share is enough: the volts, and that share.
    pub relaxed: Option<[f64; 2]>,
}

impl InputHigh {
    /// The least voltage of a high input at this supply.
    pub fn volts(self, supply_volts: f64) -> f64 {
        let relaxed = self
            .relaxed
            .filter(|[from_volts, _]| supply_volts >= *from_volts);
        supply_volts * relaxed.map_or(self.share, |[_, share]| share)
    }
}

/// The range that the chip's clock may be in.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Oscillator {
    pub min_hz: Hertz,
    pub typical_hz: Hertz,
    pub max_hz: Hertz,
}

/// The input that can replace the chip's own oscillator.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct ExternalClock {
    pub bit: BitName,
    pub pin: Pin,
    pub range_hz: Option<[Hertz; 2]>,
}

/// A frequency made by dividing the clock. A divider's place in the list is its code.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rate {
    #[serde(default)]
    pub bits: Word,
    pub dividers: Vec<u32>,
}

impl Rate {
    /// `None` for a code that has no divider.
    pub fn hertz(&self, clock: Hertz, code: u32) -> Option<f64> {
        self.dividers
            .get(code as usize)
            .map(|&divider| f64::from(clock.0) / f64::from(divider))
    }

    /// Each code, with the frequency that it gives on this clock.
    pub fn steps(&self, clock: Hertz) -> impl Iterator<Item = (u32, f64)> {
        (0..).map_while(move |code| Some((code, self.hertz(clock, code)?)))
    }

    /// The slowest step that reaches `least`, or else the fastest.
    pub fn slowest_from(&self, clock: Hertz, least: f64) -> u32 {
        let enough = self
            .steps(clock)
            .map(|(_, hertz)| hertz)
            .filter(|&hertz| hertz >= least);
        let fastest = self
            .steps(clock)
            .map(|(_, hertz)| hertz)
            .fold(0.0, f64::max);
        self.nearest(clock, enough.fold(fastest, f64::min))
    }

    /// The code whose frequency is nearest to the wanted one.
    pub fn nearest(&self, clock: Hertz, wanted: f64) -> u32 {
        let error = |step: &(u32, f64)| (step.1 - wanted).abs();
        self.steps(clock)
            .min_by(|a, b| error(a).total_cmp(&error(b)))
            .map_or(0, |(code, _)| code)
    }
}

/// The segment pins that can be plain outputs instead.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Ports {
    pub first_pin: Pin,
    pub count: CodeTable<u8>,
}

/// The chip's own PWM on its first ports.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Pwm {
    /// One bit a port: 1 makes it a plain output.
    pub switch_bits: Word,
    pub words: Vec<Word>,
    pub steps: u16,
    /// The word n gives (n + offset) / steps.
    pub offset: u16,
    pub rate: Rate,
}

/// An input that ports can pass on, with a bit for each port.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ExternalPwm {
    pub bits: Word,
    pub pin: Pin,
}

/// The steps of the drive voltage, VLCD.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Contrast {
    pub bits: Word,
    /// The code n gives VLCD = (1 - n × step) × VDD.
    pub step: f64,
    /// How many codes are defined, if not all are.
    pub steps: Option<u32>,
    pub min_volts: f64,
    pub min_drop_volts: f64,
}

impl Contrast {
    pub fn weakest_code(&self) -> u32 {
        self.steps
            .unwrap_or(self.bits.codes() as u32)
            .saturating_sub(1)
    }

    /// VLCD as a share of the supply.
    pub fn ratio(&self, code: u32) -> f64 {
        1.0 - self.step * f64::from(code)
    }

    /// The codes that the datasheet allows at this supply, strongest first.
    pub fn allowed(&self, supply_volts: f64) -> Vec<u32> {
        // The limits fall exactly on steps at round supplies, so rounding error must not decide.
        const MARGIN: f64 = 1e-6;
        let legal = |&code: &u32| {
            let volts = self.ratio(code) * supply_volts;
            code == 0
                || (volts > self.min_volts - MARGIN
                    && supply_volts - volts > self.min_drop_volts + MARGIN)
        };
        (0..=self.weakest_code()).filter(legal).collect()
    }
}

/// How the chip scans its key matrix, and how that is read.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct KeyScan {
    pub read_address: Address,
    pub max_read_hz: Hertz,
    pub frame: String,
    /// Rows and inputs.
    pub matrix: [u8; 2],
    /// The segment pins of the first rows. Later rows have pins of their own.
    pub row_pins: Vec<Pin>,
    #[serde(default)]
    pub input_pins: Vec<Pin>,
    pub request_clocks: u32,
    pub rescan_clocks: u32,
    pub rows: CodeTable<u8>,
}

impl KeyScan {
    pub fn matrix(&self) -> Matrix {
        Matrix {
            rows: self.matrix[0],
            inputs: self.matrix[1],
        }
    }

    pub fn key_frame(&self) -> Result<KeyFrame, ChipError> {
        KeyFrame::new(&self.frame, self.matrix())
    }

    /// The segment pins lost to scanning this many rows.
    pub fn pins_taken(&self, rows: u8) -> impl Iterator<Item = Pin> {
        let row_pins = self
            .row_pins
            .iter()
            .skip(self.matrix().rows.saturating_sub(rows).into());
        let input_pins = if rows > 0 { &self.input_pins[..] } else { &[] };
        row_pins.chain(input_pins).copied()
    }
}

/// A control bit that the config switches by name.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ChipOption {
    pub bit: BitName,
    pub default: bool,
    /// Pins that drive segments only while the option is on.
    #[serde(default)]
    pub pins: Vec<Pin>,
}
