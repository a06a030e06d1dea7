//! The chips on their wires, and the faults that can be injected into them.

use std::path::Path;
use std::time::Duration;

use fastrand::Rng;

use super::device::Device;
use crate::chip::{Chip, ChipId, Hertz, Image, KeyPosition, LineName};
use crate::hal::{Clock, Fault};
use crate::moment::{Moment, earliest};
use crate::words::keywords;

const KEPT_VIOLATIONS: usize = 100;
const NOISE_PERIOD: Duration = Duration::from_micros(200);

keywords! {
    Injected {
        None = "none",
        /// Transfers fail while SCE is high.
        Spi = "spi",
        /// Lines cannot be set or read.
        Gpio = "gpio",
        /// The devices vanish, and those already open never work again.
        Gone = "gone",
        SdoLow = "sdo-low",
        SdoFloats = "sdo-floats",
        SdoChatters = "sdo-chatters",
    }
}

pub struct Bench {
    pub violations: Vec<String>,
    pub calls: u64,
    /// Devices opened in an earlier epoch have vanished.
    pub epoch: u32,
    devices: Vec<Device>,
    high_lines: Vec<LineName>,
    fault: Injected,
    coming_fault: Option<(Injected, u64)>,
    noise_taken: Moment,
    clock: Clock,
    random: Rng,
}

impl Bench {
    pub fn new(clock: Clock, seed: u64) -> Self {
        Self {
            violations: Vec::new(),
            calls: 0,
            epoch: 0,
            devices: Vec::new(),
            high_lines: Vec::new(),
            fault: Injected::None,
            coming_fault: None,
            noise_taken: clock(),
            clock,
            random: Rng::with_seed(seed),
        }
    }

    pub fn refit(&mut self, chips: &[Chip]) {
        let mut old = std::mem::take(&mut self.devices);
        for chip in chips.iter().cloned() {
            let same = old.iter().position(|old| old.chip.wiring == chip.wiring && old.chip.model == chip.model);
            let mut device =
                same.map_or_else(|| Device::powered_on(chip.clone(), &mut self.random), |index| old.remove(index));
            device.chip = chip;
            self.devices.push(device);
        }
    }

    fn catch_up(&mut self) -> Moment {
        let now = (self.clock)();
        self.devices.iter_mut().for_each(|device| device.catch_up(now));
        now
    }

    pub fn set_key(&mut self, chip: ChipId, key: KeyPosition, down: bool) {
        let now = self.catch_up();
        if let Some(device) = self.devices.get_mut(chip.0) {
            device.pressed.set(key, down);
            device.rescan(now);
        }
    }

    pub fn power_cycle(&mut self) {
        for device in &mut self.devices {
            let pressed = device.pressed;
            *device = Device::powered_on(device.chip.clone(), &mut self.random);
            device.pressed = pressed;
        }
    }

    pub fn inject(&mut self, fault: Injected, after_calls: u64) {
        self.coming_fault = (after_calls > 0).then_some((fault, self.calls + after_calls));
        if after_calls == 0 {
            self.fault = fault;
            self.epoch += u32::from(fault == Injected::Gone);
            self.noise_taken = (self.clock)();
            self.devices.iter_mut().for_each(Device::spoil_transfer);
        }
    }

    pub fn image(&self, chip: ChipId) -> Option<Image> {
        let device = self.devices.get(chip.0)?;
        device.chip.wiring.inhb.iter().all(|line| self.high_lines.contains(line)).then(|| device.image.clone())
    }

    pub fn any_sce_is_high(&self) -> bool {
        self.devices.iter().any(|device| self.high_lines.contains(&device.chip.wiring.sce))
    }

    /// What an injected fault causes is no fault of the daemon's.
    fn note(&mut self, violations: Vec<String>) {
        let room = KEPT_VIOLATIONS.saturating_sub(self.violations.len());
        self.violations.extend(violations.into_iter().filter(|_| self.fault == Injected::None).take(room));
    }

    /// Counts a call on a device of this epoch, and fails it under the fault `fails_under`.
    pub fn call(&mut self, epoch: u32, fails_under: Option<Injected>) -> Result<Moment, Fault> {
        if let Some((fault, _)) = self.coming_fault.filter(|(_, at)| *at <= self.calls) {
            self.inject(fault, 0);
        }
        self.calls += 1;
        if epoch != self.epoch || self.fault == Injected::Gone {
            return Err(Fault("the simulated device is gone".into()));
        }
        if fails_under == Some(self.fault) {
            self.devices.iter_mut().for_each(Device::spoil_transfer);
            return Err(Fault(format!("a simulated {} call failed", self.fault)));
        }
        Ok(self.catch_up())
    }

    /// The bytes are as a controller shifts them, highest bit first.
    pub fn exchange(&mut self, bus: &Path, clock: Hertz, words: &mut [u8]) {
        let mut violations = Vec::new();
        let mut miso = vec![u8::MAX; words.len()];
        for device in self.devices.iter_mut().filter(|device| device.chip.wiring.spi.as_os_str() == bus.as_os_str()) {
            for (word, miso) in words.iter().zip(&mut miso) {
                let (out, violation) = device.clock_byte(word.reverse_bits(), clock);
                *miso &= out.reverse_bits();
                violations.extend(violation);
            }
        }
        match self.fault {
            Injected::SdoLow => words.fill(0),
            Injected::SdoFloats => {
                let drifts_low = words.len() == 1 && self.random.bool();
                words.fill_with(|| if drifts_low { 0 } else { self.random.u8(..) });
            }
            _ => words.copy_from_slice(&miso),
        }
        self.note(violations);
    }

    pub fn drive(&mut self, line: &LineName, high: bool, now: Moment) {
        if self.high_lines.contains(line) == high {
            return;
        }
        self.high_lines.retain(|other| other != line);
        self.high_lines.extend(high.then(|| line.clone()));
        let mut violations = Vec::new();
        for device in &mut self.devices {
            if device.chip.wiring.sce == *line {
                violations.extend(if high { device.sce_rose(&mut self.random) } else { device.sce_fell(now) });
            }
            if high && device.chip.wiring.inhb.as_ref() == Some(line) && !device.has_all_frames() {
                violations.push("INHb rose before every frame was in".into());
            }
        }
        self.note(violations);
    }

    fn on_sdo(&self, line: &LineName) -> impl Iterator<Item = &Device> {
        self.devices.iter().filter(move |device| device.chip.wiring.sdo.as_ref() == Some(line))
    }

    pub fn is_low(&mut self, line: &LineName) -> bool {
        match self.fault {
            Injected::SdoLow => true,
            Injected::SdoFloats => self.random.bool(),
            Injected::SdoChatters if self.random.u8(..10) == 0 => true,
            _ => self.on_sdo(line).any(Device::pulls_sdo_low),
        }
    }

    fn noise_fall(&self) -> Option<Moment> {
        matches!(self.fault, Injected::SdoLow | Injected::SdoFloats | Injected::SdoChatters)
            .then(|| self.noise_taken + NOISE_PERIOD)
    }

    pub fn next_fall(&self, line: &LineName) -> Option<Moment> {
        let falls = self.on_sdo(line).map(|device| device.falls.first().copied().or(device.scan.due()));
        earliest(falls.chain([self.noise_fall()]))
    }

    pub fn take_fall(&mut self, line: &LineName, after: Moment, now: Moment) -> Option<Moment> {
        let noise = self.noise_fall().filter(|&at| at <= now).map(|_| now);
        if noise.is_some() {
            // A line that sticks low falls only once.
            self.noise_taken = if self.fault == Injected::SdoLow { now + Duration::from_secs(1 << 30) } else { now };
        }
        let devices = self.devices.iter_mut().filter(|device| device.chip.wiring.sdo.as_ref() == Some(line));
        devices.flat_map(|device| device.falls.drain(..)).chain(noise).filter(|&at| at > after).min()
    }
}
