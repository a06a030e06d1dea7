//! A chip model, as its TOML file gives it. `docs/chip-files.md` describes the format.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::error::ChipError;
use super::notation::{BitName, ControlBits, Word};
use super::{Address, Bit, Hertz, KeyFrame, Layout, Matrix, Pin};
use crate::words::{keywords, list, quoted};

keywords! {
    /// How many commons the glass has: 1/4 is four.
    Duty { Static = "static", Half = "1/2", Third = "1/3", Quarter = "1/4", Fifth = "1/5" }
}
keywords! {
    /// The steps of the drive voltage, as the glass's drawing gives them.
    Bias { Third = "1/3", Half = "1/2" }
}
keywords! {
    /// How often the drive voltage changes its sign.
    Inversion { Line = "line", Frame = "frame" }
}
keywords! {
    /// What a frame layout rests on.
    Evidence { Figure = "datasheet figure", Capture = "capture", Drivers = "other drivers", Provisional = "provisional" }
}

impl Duty {
    pub fn commons(self) -> usize {
        self as usize + 1
    }
}

/// All that is known of one type of chip.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Model {
    pub format: u32,
    pub name: String,
    #[serde(default)]
    pub aliases: Vec<String>,
    pub maker: String,
    #[serde(default)]
    pub notes: Vec<String>,
    pub write_address: Address,
    pub max_write_hz: Hertz,
    pub pins: u16,
    #[serde(default)]
    pub missing_pins: Vec<Pin>,
    pub has_inhb: bool,
    pub supply_volts: Option<[f64; 2]>,
    pub input_high: Option<InputHigh>,
    pub segments_off_bit: BitName,
    pub frame_inversion_bit: Option<BitName>,
    #[serde(default)]
    pub duty_bits: Word,
    /// Bits whose meaning is not known, sent as 0.
    #[serde(default)]
    pub zero_bits: Word,
    pub duty: BTreeMap<Duty, DutyMode>,
    pub bias: Choice<Bias>,
    /// How many key rows each power-saving code leaves awake. All zeros is normal running.
    pub sleep: Choice<u8>,
    pub oscillator: Option<Oscillator>,
    pub external_clock: Option<ExternalClock>,
    pub frame_rate: Option<Rate>,
    pub ports: Option<Ports>,
    pub pwm: Option<Pwm>,
    pub external_pwm: Option<ExternalPwm>,
    pub contrast: Option<Contrast>,
    pub keys: Option<KeyScan>,
    #[serde(default)]
    pub options: BTreeMap<String, ChipOption>,
}

/// The frames at one duty, and what they rest on.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct DutyMode {
    #[serde(default)]
    pub code: Code,
    pub evidence: Evidence,
    pub source: String,
    pub frames: Vec<String>,
    /// Segment pins that serve as commons at this duty, and so have no display bits.
    #[serde(default)]
    pub common_pins: Vec<Pin>,
}

/// A row of a datasheet table, such as `"011"`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "String")]
pub struct Code {
    pub value: u32,
    pub width: usize,
}

impl TryFrom<String> for Code {
    type Error = ChipError;

    fn try_from(text: String) -> Result<Self, ChipError> {
        match u32::from_str_radix(&text, 2) {
            Ok(value) if !text.starts_with('+') => Ok(Self {
                value,
                width: text.len(),
            }),
            _ => Err(ChipError::Notation(format!(
                "{} is not a code; write its bits, as in \"011\"",
                quoted(&text)
            ))),
        }
    }
}

/// A control table: which code gives which value.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Choice<T> {
    pub bits: Word,
    pub codes: BTreeMap<Code, T>,
    /// The meaning of the codes that are not listed. They are never sent.
    pub otherwise: Option<T>,
}

impl<T: Copy + Ord> Choice<T> {
    pub(super) fn write(&self, wanted: T, control: &mut ControlBits) {
        if let Some((code, _)) = self.codes.iter().find(|(_, value)| **value == wanted) {
            self.bits.write(code.value, control);
        }
    }

    pub(super) fn read(&self, control: &ControlBits) -> Result<T, ChipError> {
        let code = self.bits.read(control);
        self.meaning(code)
            .ok_or_else(|| unknown_code(&self.bits, code))
    }

    /// `None` for a code that the chip file says nothing of.
    pub fn meaning(&self, code: u32) -> Option<T> {
        let code = Code {
            value: code,
            width: self.bits.0.len(),
        };
        self.codes.get(&code).copied().or(self.otherwise)
    }

    pub fn values(&self) -> impl Iterator<Item = T> {
        self.codes.values().copied()
    }

    /// The smallest value that a code gives and that is enough.
    pub fn at_least(&self, needed: T) -> Option<T> {
        self.values().filter(|&value| value >= needed).min()
    }
}

pub(super) fn unknown_code(bits: &Word, code: u32) -> ChipError {
    let names: Vec<_> = bits.0.iter().map(BitName::to_string).collect();
    ChipError::UnknownCode {
        bits: names.join(" "),
        code: format!("{code:0width$b}", width = names.len()),
    }
}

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
    pub count: Choice<u8>,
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
    pub min_volts: f64,
    pub min_drop_volts: f64,
}

impl Contrast {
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
        (0..self.bits.codes() as u32).filter(legal).collect()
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
    pub rows: Choice<u8>,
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
        row_pins
            .chain(&self.input_pins)
            .copied()
            .filter(move |_| rows > 0)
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

impl Model {
    pub fn mode(&self, duty: Duty) -> Result<&DutyMode, ChipError> {
        self.duty.get(&duty).ok_or_else(|| ChipError::NoSuchDuty {
            model: self.name.clone(),
            duty: duty.to_string(),
            duties: list(self.duty.keys()),
        })
    }

    /// The pins that have display bits at this duty, in the order of their bits.
    fn pins_with_bits(&self, duty: Duty) -> impl Iterator<Item = Pin> {
        let commons = self
            .duty
            .get(&duty)
            .map_or(&[][..], |mode| &mode.common_pins);
        (1..=self.pins)
            .map(Pin)
            .filter(|pin| !commons.contains(pin))
    }

    /// How many there are at this duty.
    pub fn display_bits(&self, duty: Duty) -> usize {
        self.pins_with_bits(duty).count() * duty.commons()
    }

    /// Commons count from 1.
    pub fn bit_at(&self, duty: Duty, pin: Pin, common: usize) -> Option<Bit> {
        let place = self.pins_with_bits(duty).position(|other| other == pin)?;
        if !(1..=duty.commons()).contains(&common) {
            return None;
        }
        Bit::new(place * duty.commons() + common)
    }

    /// The pin and the common of a display bit.
    pub fn place_of(&self, duty: Duty, bit: Bit) -> Option<(Pin, usize)> {
        let index = bit.number() - 1;
        Some((
            self.pins_with_bits(duty).nth(index / duty.commons())?,
            index % duty.commons() + 1,
        ))
    }

    pub fn port_count(&self) -> usize {
        self.ports
            .as_ref()
            .and_then(|ports| ports.count.values().max())
            .map_or(0, usize::from)
    }

    pub fn pwm_port_count(&self) -> usize {
        self.pwm.as_ref().map_or(0, |pwm| pwm.words.len())
    }

    /// Ports count from 0.
    pub fn port_pin(&self, port: usize) -> Option<Pin> {
        let Pin(first) = self.ports.as_ref()?.first_pin;
        let offset = u16::try_from(port).ok()?;
        first.checked_add(offset).map(Pin)
    }

    /// Checks these lines of notation against the model's bits.
    pub fn layout(&self, duty: Duty, frames: &[String]) -> Result<Layout, ChipError> {
        Layout::new(frames, self.display_bits(duty), &self.control_bits())
    }

    /// Every control bit that the file gives a meaning.
    pub(super) fn control_bits(&self) -> Vec<BitName> {
        let mut words = vec![
            &self.duty_bits,
            &self.zero_bits,
            &self.bias.bits,
            &self.sleep.bits,
        ];
        words.extend(self.frame_rate.iter().map(|rate| &rate.bits));
        words.extend(self.ports.iter().map(|ports| &ports.count.bits));
        words.extend(
            self.pwm
                .iter()
                .flat_map(|pwm| pwm.words.iter().chain([&pwm.switch_bits, &pwm.rate.bits])),
        );
        words.extend(self.external_pwm.iter().map(|external| &external.bits));
        words.extend(self.contrast.iter().map(|contrast| &contrast.bits));
        words.extend(self.keys.iter().map(|keys| &keys.rows.bits));
        let mut bits: Vec<BitName> = words
            .into_iter()
            .flat_map(|word| word.0.iter().copied())
            .collect();
        bits.push(self.segments_off_bit);
        bits.extend(self.frame_inversion_bit);
        bits.extend(self.external_clock.iter().map(|clock| clock.bit));
        bits.extend(self.options.values().map(|option| option.bit));
        bits
    }
}
