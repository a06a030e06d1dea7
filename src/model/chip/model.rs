//! A chip model, as its TOML file gives it. `docs/chip-files.md` describes the format.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::code_table::{Code, CodeTable};
use super::error::ChipError;
use super::features::{
    ChipOption, Contrast, ExternalClock, ExternalPwm, InputHigh, KeyScan, Oscillator, Ports, Pwm,
    Rate,
};
use super::layout::parse_frame;
use super::notation::{BitName, FrameBit, Word, pack};
use super::{Address, Bit, Hertz, Layout, Level, Pin, Transaction};
use crate::util::{keywords, list};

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

/// As ROHM's BU915 and BU916 datasheets name them.
pub(super) const BUS_PINS: [&str; 5] = ["SCE", "SCL", "SDI", "INHb", "SDO"];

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
    /// A chip has either this, or `select = "low"`.
    pub write_address: Option<Address>,
    pub(super) select: Option<Level>,
    /// Sent once, when the wire opens.
    pub reset_frame: Option<String>,
    /// What its datasheet calls SCE, SCL and SDI, and then INHb and SDO.
    #[serde(default)]
    pub(super) bus_pins: Vec<String>,
    /// What a bare chip needs besides its bus and its supply.
    #[serde(default)]
    pub wiring_notes: Vec<String>,
    pub default_write_hz: Option<Hertz>,
    /// Its datasheet's SEG0 is our S1.
    #[serde(default)]
    pub counts_from_seg0: bool,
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
    #[serde(default)]
    pub bias: CodeTable<Bias>,
    /// How many key rows each power-saving code leaves awake. All zeros is normal running. A chip without
    /// this table is only blanked.
    #[serde(default)]
    pub sleep: CodeTable<u8>,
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

impl Model {
    /// Gives each bus pin in a message the name that this chip's datasheet has for it.
    pub fn in_own_names(&self, text: &str) -> String {
        let mut renamed = String::new();
        for piece in text.split_inclusive(|c: char| !c.is_alphanumeric()) {
            let word = piece.trim_end_matches(|c: char| !c.is_alphanumeric());
            let own = BUS_PINS
                .iter()
                .zip(&self.bus_pins)
                .find(|(usual, _)| **usual == word);
            renamed += own.map_or(word, |(_, own)| own);
            renamed += &piece[word.len()..];
        }
        renamed
    }

    /// A quarter, or else the one with the most commons.
    pub fn usual_duty(&self) -> Duty {
        let usual = self
            .duty
            .keys()
            .copied()
            .max_by_key(|&duty| (duty == Duty::Quarter, duty));
        usual.unwrap_or(Duty::Quarter)
    }

    /// The frames at a duty, or an error that lists the duties.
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

    /// The most ports that it can have at once.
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

    /// The transaction that sends one frame.
    pub fn write_of(&self, payload: Vec<u8>) -> Transaction {
        let address = self.write_address;
        Transaction { address, payload }
    }

    /// Where SCE is between frames.
    pub fn resting_select(&self) -> Level {
        self.select.map_or(Level::Low, Level::opposite)
    }

    /// `None` if it has no `reset-frame`, or that is not whole bytes of literal bits.
    pub fn reset(&self) -> Option<Transaction> {
        let frame = parse_frame(self.reset_frame.as_ref()?).ok()?;
        let is_literal = frame
            .iter()
            .all(|slot| matches!(slot, FrameBit::Fixed(_) | FrameBit::DontCare));
        is_literal.then(|| self.write_of(pack(frame.iter().map(|slot| slot.blank_level()))))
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
