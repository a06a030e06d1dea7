//! Refuses a chip file whose parts do not agree.

use super::code_table::CodeTable;
use super::error::ChipError;
use super::features::{KeyScan, Pwm, Rate};
use super::{Bit, KeyPosition, Level, Model, Pin};
use crate::util::printable;

const FORMATS: [u32; 3] = [1, 2, 3];
const MAX_OPTIONS: usize = 256;

fn refuse(why: &str) -> Result<(), ChipError> {
    Err(ChipError::Inconsistent(printable(why)))
}

impl Model {
    pub(super) fn validate(&self) -> Result<(), ChipError> {
        if !FORMATS.contains(&self.format) {
            refuse(&format!(
                "format {} is unknown; this segmentd reads 1 to 3",
                self.format
            ))?;
        }
        let sources = self.duty.values().map(|mode| &mode.source);
        let mut texts = [&self.name, &self.maker]
            .into_iter()
            .chain(&self.notes)
            .chain(&self.wiring_notes)
            .chain(&self.bus_pins)
            .chain(sources)
            .chain(self.options.keys());
        if !texts.all(|text| !text.contains(char::is_control)) {
            refuse("remove the control characters from its texts")?;
        }
        if !matches!(self.bus_pins.len(), 0 | 3..=5) {
            refuse("bus-pins: name SCE, SCL and SDI, and then INHb and SDO if it has them")?;
        }
        if self.max_write_hz.0 == 0 {
            refuse("max-write-hz must be above 0")?;
        }
        self.validate_select()?;
        self.validate_sizes()?;
        let mut bits = self.control_bits();
        bits.sort();
        if let Some(twins) = bits.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(ChipError::Inconsistent(format!(
                "the bit {} has two meanings; give it one",
                twins[0]
            )));
        }
        self.validate_duties()?;
        self.validate_clocks()?;
        if !self.bias.is_absent() {
            check_choice("bias", &self.bias)?;
        }
        if !self.sleep.is_absent() || self.keys.is_some() {
            check_choice("sleep", &self.sleep)?;
        }
        if !self.sleep.codes.keys().all(|code| code.value != 0) {
            refuse("sleep: leave out the code 0, which is awake")?;
        }
        self.validate_ports()?;
        if let Some(contrast) = &self.contrast {
            if contrast
                .steps
                .is_some_and(|steps| !(2..=contrast.bits.codes()).contains(&(steps as usize)))
            {
                refuse(&format!(
                    "contrast: steps must be from 2 to {}, which its bits can count",
                    contrast.bits.codes()
                ))?;
            }
            let weakest = contrast.ratio(contrast.weakest_code());
            if !(contrast.step > 0.0 && weakest > 0.0) {
                refuse("contrast: step must keep every level between 0 and 1")?;
            }
        }
        if let Some(keys) = &self.keys {
            self.validate_keys(keys)?;
        }
        Ok(())
    }

    fn validate_select(&self) -> Result<(), ChipError> {
        match (self.write_address, self.select) {
            (Some(_), None) => {}
            (None, Some(Level::Low)) if self.keys.is_none() => {}
            (None, Some(Level::Low)) => refuse(
                "keys: they are read by an address, so they need write-address; remove them",
            )?,
            _ => refuse(
                "select: give either write-address, or select = \"low\" for a chip with no address",
            )?,
        }
        if self.reset_frame.is_some() && self.reset().is_none() {
            refuse("reset-frame: write whole bytes of 0, 1 and x")?;
        }
        if self
            .default_write_hz
            .is_some_and(|hertz| hertz.0 == 0 || hertz > self.max_write_hz)
        {
            refuse("default-write-hz must be above 0, and at most max-write-hz")?;
        }
        Ok(())
    }

    /// Pins are looked up in these lists again and again, so a huge one would stall the daemon.
    fn validate_sizes(&self) -> Result<(), ChipError> {
        let commons = self.duty.values().map(|mode| mode.common_pins.len());
        let options = self.options.values().map(|option| option.pins.len());
        let keys = self
            .keys
            .iter()
            .map(|keys| keys.row_pins.len() + keys.input_pins.len());
        let listed = self.missing_pins.len() + commons.chain(options).chain(keys).sum::<usize>();
        if usize::from(self.pins) > 2 * Bit::MAX {
            refuse(&format!("pins: at most {} display bits work", Bit::MAX))?;
        }
        if listed > Bit::MAX {
            refuse(&format!(
                "its lists name {listed} pins; keep them to {}",
                Bit::MAX
            ))?;
        }
        if self.options.len() > MAX_OPTIONS {
            refuse(&format!("give at most {MAX_OPTIONS} options"))?;
        }
        Ok(())
    }

    fn has_pin(&self, pin: Pin) -> bool {
        (1..=self.pins).contains(&pin.0)
    }

    fn validate_duties(&self) -> Result<(), ChipError> {
        if self.duty.is_empty() {
            refuse("give at least one [duty.\"1/4\"] table")?;
        }
        for (&duty, mode) in &self.duty {
            let fail = |why: String| format!("duty {duty}: {why}");
            if self.display_bits(duty) > Bit::MAX {
                refuse(&fail(format!("at most {} display bits work", Bit::MAX)))?;
            }
            if mode.code.width != self.duty_bits.0.len() {
                refuse(&fail("code needs a digit for each duty bit".into()))?;
            }
            let twins = self
                .duty
                .values()
                .filter(|other| other.code == mode.code)
                .count();
            if twins != 1 {
                refuse(&fail("its code is another duty's too".into()))?;
            }
            self.layout(duty, &mode.frames)
                .map_err(|error| error.within(format!("duty {duty}")))?;
        }
        Ok(())
    }

    fn validate_clocks(&self) -> Result<(), ChipError> {
        match self.oscillator {
            Some(clock) => {
                if clock.min_hz.0 == 0
                    || clock.min_hz > clock.typical_hz
                    || clock.typical_hz > clock.max_hz
                {
                    refuse("oscillator: give 0 < min-hz <= typical-hz <= max-hz")?;
                }
            }
            None => {
                if self.keys.is_some() || self.frame_rate.is_some() || self.pwm.is_some() {
                    refuse("keys, frame-rate and pwm need an [oscillator] table")?;
                }
            }
        }
        if let Some(rate) = &self.frame_rate {
            check_rate("frame-rate", rate)?;
        }
        Ok(())
    }

    fn validate_ports(&self) -> Result<(), ChipError> {
        if let Some(ports) = &self.ports {
            check_choice("ports.count", &ports.count)?;
            let most = ports
                .count
                .otherwise
                .map_or(0, usize::from)
                .max(self.port_count());
            let exist =
                (0..most).all(|port| self.port_pin(port).is_some_and(|pin| self.has_pin(pin)));
            if !exist {
                refuse("ports: they run past the chip's pins")?;
            }
        }
        if let Some(external) = &self.external_pwm
            && external.bits.0.len() != self.port_count()
        {
            refuse("external-pwm: give one bit for each port")?;
        }
        if let Some(pwm) = &self.pwm {
            self.validate_pwm(pwm)?;
        }
        Ok(())
    }

    fn validate_pwm(&self, pwm: &Pwm) -> Result<(), ChipError> {
        if pwm.words.len() > self.port_count() {
            refuse("pwm: there are more words than ports")?;
        }
        if pwm.words.len() != pwm.switch_bits.0.len() {
            refuse("pwm: give one switch bit for each word")?;
        }
        if pwm.offset > 1 || pwm.steps <= 1 {
            refuse("pwm: offset must be 0 or 1, and steps at least 2")?;
        }
        let reach = |codes: usize| codes + usize::from(pwm.offset) >= pwm.steps.into();
        if !pwm.words.iter().all(|word| reach(word.codes())) {
            refuse("pwm: a word is too short for the steps")?;
        }
        check_rate("pwm.rate", &pwm.rate)
    }

    fn validate_keys(&self, keys: &KeyScan) -> Result<(), ChipError> {
        let matrix = keys.matrix();
        if !(1..=KeyPosition::MAX).contains(&matrix.size()) {
            refuse(&format!(
                "keys: the matrix must have 1 to {} keys",
                KeyPosition::MAX
            ))?;
        }
        check_choice("keys.rows", &keys.rows)?;
        let mut counts = keys.rows.values().chain(keys.rows.otherwise);
        if !counts.all(|rows| rows <= matrix.rows) {
            refuse("keys.rows: a code gives more rows than the matrix has")?;
        }
        if !keys.pins_taken(matrix.rows).all(|pin| self.has_pin(pin)) {
            refuse("keys: a pin is past the chip's pins")?;
        }
        if Some(keys.read_address) == self.write_address {
            refuse("keys: read-address must differ from write-address")?;
        }
        if keys.max_read_hz.0 == 0 {
            refuse("keys: max-read-hz must be above 0")?;
        }
        if keys.request_clocks == 0 || keys.request_clocks > keys.rescan_clocks {
            refuse("keys: give 0 < request-clocks <= rescan-clocks")?;
        }
        keys.key_frame()
            .map(drop)
            .map_err(|error| error.within("keys.frame"))
    }
}

fn check_choice<T>(name: &str, choice: &CodeTable<T>) -> Result<(), ChipError> {
    let width = choice.bits.0.len();
    let fits = !choice.codes.is_empty() && choice.codes.keys().all(|code| code.width == width);
    if !fits {
        refuse(&format!(
            "{name}: give codes of {width} digits, one digit for each bit"
        ))?;
    }
    Ok(())
}

fn check_rate(name: &str, rate: &Rate) -> Result<(), ChipError> {
    let fits =
        (1..=rate.bits.codes()).contains(&rate.dividers.len()) && !rate.dividers.contains(&0);
    if !fits {
        refuse(&format!(
            "{name}: give 1 to {} dividers, each above 0",
            rate.bits.codes()
        ))?;
    }
    Ok(())
}
