//! A chip's control state in plain terms, and its control bits.

use std::collections::BTreeSet;

use super::code_table::unknown_code;
use super::error::ChipError;
use super::notation::ControlBits;
use super::{Bias, Bit, DisplayBits, Duty, Image, Inversion, Model, Pin};

/// What a port puts out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PortDrive {
    Low,
    High,
    /// High for this many of the model's PWM steps.
    Pwm(u16),
    /// Follows the external PWM input.
    External,
}

impl PortDrive {
    pub(super) fn is_pwm(self) -> bool {
        matches!(self, Self::Pwm(_))
    }
}

/// What a chip's control bits say.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub duty: Duty,
    pub bias: Bias,
    pub inversion: Inversion,
    pub external_clock: bool,
    pub frame_rate_code: u32,
    pub pwm_rate_code: u32,
    pub contrast_code: u32,
    pub segments_on: bool,
    /// In power saving, how many key rows stay awake.
    pub sleep: Option<u8>,
    pub key_rows: u8,
    pub ports: Vec<PortDrive>,
    /// The external PWM pin is wired to a source, so it is no segment even while no port follows it.
    pub external_pwm_input: bool,
    pub options: BTreeSet<String>,
}

impl Model {
    /// Awake with segments on, and as many pins as possible left to the glass.
    pub fn plain_settings(&self, duty: Duty) -> Settings {
        let ports = self
            .ports
            .as_ref()
            .and_then(|ports| ports.count.at_least(0))
            .unwrap_or(0);
        Settings {
            duty,
            bias: self.bias.values().min().unwrap_or(Bias::Third),
            inversion: Inversion::Line,
            external_clock: false,
            frame_rate_code: 0,
            pwm_rate_code: 0,
            contrast_code: 0,
            segments_on: true,
            sleep: None,
            key_rows: self
                .keys
                .as_ref()
                .and_then(|keys| keys.rows.at_least(0))
                .unwrap_or(0),
            ports: vec![PortDrive::Low; ports.into()],
            external_pwm_input: false,
            options: self
                .options
                .iter()
                .filter(|(_, option)| option.default)
                .map(|(name, _)| name.clone())
                .collect(),
        }
    }

    /// The drive nearest to a duty cycle. Off and full use a plain output where PWM cannot reach them.
    pub fn pwm_drive(&self, port: usize, duty_cycle: f64) -> PortDrive {
        if duty_cycle <= 0.0 {
            return PortDrive::Low;
        }
        let Some((pwm, word)) = self
            .pwm
            .as_ref()
            .and_then(|pwm| Some((pwm, pwm.words.get(port)?)))
        else {
            return PortDrive::High;
        };
        let steps = ((duty_cycle * f64::from(pwm.steps)).round() as u16).clamp(1, pwm.steps);
        if usize::from(steps - pwm.offset) < word.codes() {
            PortDrive::Pwm(steps)
        } else {
            PortDrive::High
        }
    }

    /// The share of time that a port is high. An external PWM counts as full.
    pub fn duty_cycle(&self, drive: PortDrive) -> f64 {
        match drive {
            PortDrive::Low => 0.0,
            PortDrive::High | PortDrive::External => 1.0,
            PortDrive::Pwm(steps) => self
                .pwm
                .as_ref()
                .map_or(0.0, |pwm| f64::from(steps) / f64::from(pwm.steps)),
        }
    }

    /// Why a pin drives no segment under these settings.
    pub fn other_use(&self, settings: &Settings, pin: Pin) -> Option<String> {
        let keys = self.keys.as_ref();
        if self.missing_pins.contains(&pin) || !(1..=self.pins).contains(&pin.0) {
            Some(format!("not a pin of the {}", self.name))
        } else if self
            .duty
            .get(&settings.duty)
            .is_some_and(|mode| mode.common_pins.contains(&pin))
        {
            Some(format!("a common at {} duty", settings.duty))
        } else if let Some(port) =
            (0..settings.ports.len()).find(|&port| self.port_pin(port) == Some(pin))
        {
            Some(format!(
                "taken by port {} (lights take the ports in order from the first)",
                port + 1
            ))
        } else if keys
            .is_some_and(|keys| keys.pins_taken(settings.key_rows).any(|taken| taken == pin))
        {
            Some(format!(
                "taken by the key matrix (keys need its last {} rows)",
                settings.key_rows
            ))
        } else if settings.external_clock
            && self
                .external_clock
                .as_ref()
                .is_some_and(|clock| clock.pin == pin)
        {
            Some("taken by the external clock".to_owned())
        } else if settings.external_pwm_input
            && self
                .external_pwm
                .as_ref()
                .is_some_and(|input| input.pin == pin)
        {
            Some("taken by the external PWM input".to_owned())
        } else {
            let (name, _) = self
                .options
                .iter()
                .find(|(_, option)| option.pins.contains(&pin))?;
            (!settings.options.contains(name)).then(|| format!("off without {name}"))
        }
    }

    /// The pins that drive glass under these settings.
    pub fn segment_pins(&self, settings: &Settings) -> impl Iterator<Item = Pin> {
        (1..=self.pins)
            .map(Pin)
            .filter(|&pin| self.other_use(settings, pin).is_none())
    }

    /// The display bits that reach the glass under these settings.
    pub fn segment_bits(&self, settings: &Settings) -> Vec<Bit> {
        let firsts = self
            .segment_pins(settings)
            .filter_map(|pin| self.bit_at(settings.duty, pin, 1));
        firsts
            .flat_map(|first| {
                (0..settings.duty.commons()).filter_map(move |n| Bit::new(first.number() + n))
            })
            .collect()
    }

    /// A plain output follows the first display bit of its pin.
    fn port_bit(&self, duty: Duty, port: usize) -> Option<Bit> {
        self.bit_at(duty, self.port_pin(port)?, 1)
    }

    /// The bits that a chip must hold for these settings and this display.
    pub fn image(&self, settings: &Settings, display: &DisplayBits) -> Image {
        let mut image = Image {
            display: *display,
            control: ControlBits::new(),
        };
        let control = &mut image.control;
        self.duty_bits.write(
            self.duty
                .get(&settings.duty)
                .map_or(0, |mode| mode.code.value),
            control,
        );
        self.bias.write(settings.bias, control);
        if settings.inversion == Inversion::Frame {
            control.extend(self.frame_inversion_bit);
        }
        if settings.external_clock
            && let Some(clock) = &self.external_clock
        {
            control.insert(clock.bit);
        }
        if !settings.segments_on {
            control.insert(self.segments_off_bit);
        }
        control.extend(
            settings
                .options
                .iter()
                .filter_map(|name| Some(self.options.get(name)?.bit)),
        );
        if let Some(rows) = settings.sleep {
            self.sleep.write(rows, control);
        }
        if let Some(rate) = &self.frame_rate {
            rate.bits.write(settings.frame_rate_code, control);
        }
        if let Some(pwm) = &self.pwm {
            pwm.rate.bits.write(settings.pwm_rate_code, control);
        }
        if let Some(contrast) = &self.contrast {
            contrast.bits.write(settings.contrast_code, control);
        }
        if let Some(keys) = &self.keys {
            keys.rows.write(settings.key_rows, control);
        }
        if let Some(ports) = &self.ports {
            ports.count.write(settings.ports.len() as u8, control);
        }
        self.write_ports(settings, &mut image);
        image
    }

    fn write_ports(&self, settings: &Settings, image: &mut Image) {
        let external_bit = |port: usize| self.external_pwm.as_ref()?.bits.0.get(port).copied();
        for (port, &drive) in settings.ports.iter().enumerate() {
            if let Some(bit) = self.port_bit(settings.duty, port) {
                image.display.set(bit, drive == PortDrive::High);
            }
            let pwm = self.pwm.as_ref().filter(|pwm| port < pwm.words.len());
            match (drive, pwm) {
                (PortDrive::External, _) => image.control.extend(external_bit(port)),
                (PortDrive::Pwm(steps), Some(pwm)) => {
                    pwm.words[port]
                        .write(steps.saturating_sub(pwm.offset).into(), &mut image.control);
                }
                (_, Some(pwm)) => _ = image.control.insert(pwm.switch_bits.0[port]),
                (_, None) => {}
            }
        }
    }

    /// What the control bits of an image say.
    pub fn settings(&self, image: &Image) -> Result<Settings, ChipError> {
        let control = &image.control;
        let duty_code = self.duty_bits.read(control);
        let duty = self
            .duty
            .iter()
            .find(|(_, mode)| mode.code.value == duty_code);
        let duty = *duty
            .ok_or_else(|| unknown_code(&self.duty_bits, duty_code))?
            .0;
        if self.zero_bits.read(control) != 0 {
            return Err(unknown_code(&self.zero_bits, self.zero_bits.read(control)));
        }
        if let Some(contrast) = &self.contrast
            && contrast.bits.read(control) > contrast.weakest_code()
        {
            return Err(unknown_code(&contrast.bits, contrast.bits.read(control)));
        }
        let ports = self
            .ports
            .as_ref()
            .map_or(Ok(0), |ports| ports.count.read(control))?;
        let inverts_frames = self
            .frame_inversion_bit
            .is_some_and(|bit| control.contains(&bit));
        let options = self
            .options
            .iter()
            .filter(|(_, option)| control.contains(&option.bit));
        let ports: Vec<_> = (0..ports.into())
            .map(|port| self.read_port(image, duty, port))
            .collect();
        Ok(Settings {
            duty,
            bias: if self.bias.is_absent() {
                Bias::Third
            } else {
                self.bias.read(control)?
            },
            inversion: if inverts_frames {
                Inversion::Frame
            } else {
                Inversion::Line
            },
            external_clock: self
                .external_clock
                .as_ref()
                .is_some_and(|clock| control.contains(&clock.bit)),
            frame_rate_code: self
                .frame_rate
                .as_ref()
                .map_or(0, |rate| rate.bits.read(control)),
            pwm_rate_code: self
                .pwm
                .as_ref()
                .map_or(0, |pwm| pwm.rate.bits.read(control)),
            contrast_code: self
                .contrast
                .as_ref()
                .map_or(0, |contrast| contrast.bits.read(control)),
            segments_on: !control.contains(&self.segments_off_bit),
            sleep: (self.sleep.bits.read(control) != 0)
                .then(|| self.sleep.read(control))
                .transpose()?,
            key_rows: self
                .keys
                .as_ref()
                .map_or(Ok(0), |keys| keys.rows.read(control))?,
            external_pwm_input: ports.contains(&PortDrive::External),
            ports,
            options: options.map(|(name, _)| name.clone()).collect(),
        })
    }

    fn read_port(&self, image: &Image, duty: Duty, port: usize) -> PortDrive {
        let pwm = self.pwm.as_ref().filter(|pwm| port < pwm.words.len());
        let is_plain = pwm.is_some_and(|pwm| image.control.contains(&pwm.switch_bits.0[port]));
        let external_bit = self
            .external_pwm
            .as_ref()
            .and_then(|external| external.bits.0.get(port));
        if !is_plain && external_bit.is_some_and(|bit| image.control.contains(bit)) {
            return PortDrive::External;
        }
        match pwm {
            Some(pwm) if !is_plain => {
                let steps = pwm.words[port].read(&image.control) + u32::from(pwm.offset);
                PortDrive::Pwm(steps.min(pwm.steps.into()) as u16)
            }
            _ if self
                .port_bit(duty, port)
                .is_some_and(|bit| image.display.get(bit)) =>
            {
                PortDrive::High
            }
            _ => PortDrive::Low,
        }
    }
}
