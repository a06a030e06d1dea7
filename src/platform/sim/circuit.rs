//! The chips on their wires, and the faults that can be injected into them.

use std::path::Path;
use std::time::Duration;

use fastrand::Rng;

use super::dc_meter::DcTime;
use super::device::Device;
use super::switches::Switches;
use super::violation::Violation;
use crate::model::chip::{ChipId, Edge, Hertz, Image, KeyPosition, Level, LineName};
use crate::model::panel::{Input, Panel};
use crate::platform::hardware::Fault;
use crate::util::keywords;
use crate::util::time::{Clock, Moment, earliest};

const KEPT_VIOLATIONS: usize = 100;
const MOST_SPIKES: u128 = 500;
const NOISE_PERIOD: Duration = Duration::from_micros(200);

keywords! {
    /// A fault that the simulated board can have.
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
        /// The lines of the buttons and knobs do.
        LinesChatter = "lines-chatter",
    }
}

/// The state behind a simulator's handles.
pub struct Circuit {
    pub violations: Vec<String>,
    pub calls: u64,
    /// Devices opened in an earlier epoch have vanished.
    pub epoch: u32,
    /// No SDO reaches MISO, which then reads high.
    pub is_miso_cut: bool,
    devices: Vec<Device>,
    switches: Switches,
    inputs: Vec<Input>,
    held_lines: Vec<LineName>,
    high_lines: Vec<LineName>,
    /// When the last wait ended. A test's clock does not move by itself.
    waited_until: Moment,
    fault: Injected,
    coming_fault: Option<(Injected, u64)>,
    fault_began: Moment,
    /// When each noisy line was last read.
    noise_taken: Vec<(LineName, Moment)>,
    clock: Clock,
    random: Rng,
}

impl Circuit {
    pub fn new(clock: Clock, seed: u64) -> Self {
        Self {
            violations: Vec::new(),
            calls: 0,
            epoch: 0,
            is_miso_cut: false,
            devices: Vec::new(),
            switches: Switches::default(),
            inputs: Vec::new(),
            held_lines: Vec::new(),
            high_lines: Vec::new(),
            waited_until: Moment::default(),
            fault: Injected::None,
            coming_fault: None,
            fault_began: clock(),
            noise_taken: Vec::new(),
            clock,
            random: Rng::with_seed(seed),
        }
    }

    /// Chips of the same model on the same wires keep their state. Others are new, and just powered on.
    pub fn replace_panel(&mut self, panel: &Panel) {
        self.switches.replace_panel(&panel.inputs, &self.inputs);
        self.inputs.clone_from(&panel.inputs);
        let mut old = std::mem::take(&mut self.devices);
        for chip in panel.chips.iter().cloned() {
            let same = old
                .iter()
                .position(|old| old.chip.wiring == chip.wiring && old.chip.model == chip.model);
            let mut device = same.map_or_else(
                || Device::powered_on(chip.clone(), &mut self.random),
                |index| old.remove(index),
            );
            let is_inhibited = chip
                .wiring
                .inhb
                .as_ref()
                .is_some_and(|inhb| !self.is_high(inhb));
            if let Some(line) = &chip.wiring.clock_line {
                device.switch_clock(self.is_high(line), (self.clock)());
            }
            device.replace_panel(chip);
            device.set_inhibited(is_inhibited, (self.clock)());
            self.devices.push(device);
        }
    }

    fn catch_up(&mut self) -> Moment {
        let now = (self.clock)();
        for device in &mut self.devices {
            device.catch_up(now);
        }
        now
    }

    pub fn set_key(&mut self, chip: ChipId, key: KeyPosition, down: bool) {
        let now = self.catch_up();
        if let Some(device) = self.devices.get_mut(chip.0) {
            device.set_key(key, down, now);
        }
    }

    /// Moves a button's contact.
    pub fn set_contact(&mut self, line: &LineName, level: Level) {
        if let Some(contact) = self.switches.contact(line) {
            contact.set_contact(level, (self.clock)(), &mut self.random);
        }
    }

    /// Sets a button's or a knob's line, with no bounce.
    pub fn set_line(&mut self, line: &LineName, level: Level) {
        if let Some(contact) = self.switches.contact(line) {
            contact.set_cleanly(level, (self.clock)());
        }
    }

    /// Clockwise if positive, at a hundred clicks a second. False if that would take over a minute.
    pub fn turn(&mut self, knob: &Input, clicks: i32) -> bool {
        self.switches
            .turn(knob, clicks, (self.clock)(), &mut self.random)
    }

    /// Whether the driver has set this output high.
    pub fn is_high(&self, line: &LineName) -> bool {
        self.high_lines.contains(line)
    }

    /// Remembers that the driver has slept, which a test's clock does not show.
    pub fn record_wait(&mut self, span: Duration) {
        self.waited_until = (self.clock)() + span;
    }

    /// Takes a line, which only one may do.
    pub fn hold(&mut self, line: &LineName) -> Result<(), Fault> {
        if self.held_lines.contains(line) {
            return Err(Fault::new(format!("the simulated line {line} is busy")));
        }
        self.held_lines.push(line.clone());
        Ok(())
    }

    /// Whoever lets go of SCE may also cut a chip's external clock.
    pub fn release(&mut self, line: &LineName) {
        self.held_lines.retain(|held| held != line);
        let now = (self.clock)().max(self.waited_until);
        let on_it = self
            .devices
            .iter()
            .filter(|device| device.chip.wiring.sce == *line);
        let violations = on_it.filter_map(|device| device.lose_clock(now)).collect();
        self.record(violations);
    }

    fn spoil_transfers(&mut self) {
        for device in &mut self.devices {
            device.spoil_transfer();
        }
    }

    /// Every chip loses all that it was sent.
    pub fn power_cycle(&mut self) {
        for device in &mut self.devices {
            device.power_cycle(&mut self.random);
        }
    }

    /// The fault starts after this many more device calls.
    pub fn inject(&mut self, fault: Injected, after_calls: u64) {
        self.coming_fault = (after_calls > 0).then_some((fault, self.calls + after_calls));
        if after_calls == 0 {
            self.fault = fault;
            self.epoch += u32::from(fault == Injected::Gone);
            self.fault_began = (self.clock)();
            self.noise_taken.clear();
            self.spoil_transfers();
        }
    }

    pub fn image(&self, chip: ChipId) -> Option<Image> {
        let device = self.devices.get(chip.0)?;
        device
            .chip
            .wiring
            .inhb
            .iter()
            .all(|line| self.high_lines.contains(line))
            .then(|| device.image.clone())
    }

    pub fn dc_time(&self, chip: ChipId) -> DcTime {
        let device = self.devices.get(chip.0);
        device
            .map(|device| device.dc_meter.read((self.clock)()))
            .unwrap_or_default()
    }

    #[cfg(test)]
    pub fn set_quirks(&mut self, quirks: super::Quirks) {
        for device in &mut self.devices {
            device.quirks = quirks;
        }
    }

    pub fn any_chip_is_selected(&self) -> bool {
        self.devices.iter().any(|device| {
            Level::high_if(self.is_high(&device.chip.wiring.sce))
                != device.chip.model.resting_select()
        })
    }

    /// What an injected fault causes is no fault of the daemon's.
    fn record(&mut self, violations: Vec<Violation>) {
        if self.fault == Injected::None {
            let room = KEPT_VIOLATIONS.saturating_sub(self.violations.len());
            self.violations
                .extend(violations.iter().take(room).map(Violation::to_string));
        }
    }

    /// Counts a call on a device of this epoch, and fails it under the fault `fails_under`.
    pub fn call(&mut self, epoch: u32, fails_under: Option<Injected>) -> Result<Moment, Fault> {
        if let Some((fault, _)) = self.coming_fault.filter(|(_, at)| *at <= self.calls) {
            self.inject(fault, 0);
        }
        self.calls += 1;
        if epoch != self.epoch || self.fault == Injected::Gone {
            return Err(Fault::new("the simulated device is gone"));
        }
        if fails_under == Some(self.fault) {
            self.spoil_transfers();
            return Err(Fault::new(format!(
                "a simulated {} call failed",
                self.fault
            )));
        }
        Ok(self.catch_up())
    }

    /// The bytes are as a controller shifts them, highest bit first.
    pub fn exchange(&mut self, bus: &Path, clock: Hertz, words: &mut [u8]) {
        let mut violations = Vec::new();
        let mut miso = vec![u8::MAX; words.len()];
        for device in self
            .devices
            .iter_mut()
            .filter(|device| device.chip.wiring.spi.as_os_str() == bus.as_os_str())
        {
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
            _ if self.is_miso_cut => words.fill(u8::MAX),
            _ => words.copy_from_slice(&miso),
        }
        self.record(violations);
    }

    /// An output goes to this level.
    pub fn drive(&mut self, line: &LineName, high: bool, now: Moment) {
        if self.high_lines.contains(line) == high {
            return;
        }
        self.high_lines.retain(|other| other != line);
        if high {
            self.high_lines.push(line.clone());
        }
        let mut violations = Vec::new();
        for device in &mut self.devices {
            if device.chip.wiring.sce == *line {
                violations.extend(
                    if Level::high_if(high) == device.chip.model.resting_select() {
                        device.deselect(now)
                    } else {
                        device.select(&mut self.random)
                    },
                );
            }
            if device.chip.wiring.clock_line.as_ref() == Some(line) {
                violations.extend(device.switch_clock(high, now.max(self.waited_until)));
            }
            if device.chip.wiring.inhb.as_ref() == Some(line) {
                device.set_inhibited(!high, now);
                if high && !device.has_all_frames() {
                    violations.push(Violation::InhbTooEarly);
                }
            }
        }
        self.record(violations);
    }

    /// Every chip's SDO goes to its bus's MISO, so all the `sdo` lines of one bus are one net.
    fn on_sdo(&self, line: &LineName) -> impl Iterator<Item = &Device> {
        let owner = self
            .devices
            .iter()
            .find(|device| device.chip.wiring.sdo.as_ref() == Some(line));
        let bus = owner.map(|device| device.chip.wiring.spi.as_os_str());
        self.devices.iter().filter(move |device| {
            Some(device.chip.wiring.spi.as_os_str()) == bus
                || device.chip.wiring.sdo.as_ref() == Some(line)
        })
    }

    /// What an input reads, under the present fault.
    pub fn is_low(&mut self, line: &LineName, now: Moment) -> bool {
        if let Some(contact) = self.switches.contact(line) {
            return contact.level(now) == Level::Low;
        }
        match self.fault {
            Injected::SdoLow => true,
            Injected::SdoFloats => self.random.bool(),
            Injected::SdoChatters if self.random.u8(..10) == 0 => true,
            _ => self.on_sdo(line).any(Device::pulls_sdo_low),
        }
    }

    fn next_noise(&self, line: &LineName) -> Option<Moment> {
        let is_noisy = match self.fault {
            Injected::SdoLow | Injected::SdoFloats | Injected::SdoChatters => {
                !self.switches.has(line)
            }
            Injected::LinesChatter => self.switches.has(line),
            _ => false,
        };
        let taken = self.noise_taken.iter().find(|(noisy, _)| noisy == line);
        is_noisy.then(|| taken.map_or(self.fault_began, |(_, at)| *at) + NOISE_PERIOD)
    }

    /// When an input will next move by itself.
    pub fn next_edge(&self, line: &LineName) -> Option<Moment> {
        let falls = self
            .on_sdo(line)
            .map(|device| device.falls.first().copied().or(device.scan.due()));
        earliest(falls.chain([self.next_noise(line), self.switches.next_edge(line)]))
    }

    /// The edges of an input up to now, with the noise of the present fault.
    pub fn take_edges(&mut self, line: &LineName, now: Moment) -> Vec<Edge> {
        let mut edges = self.switches.take_edges(line, now);
        let buses: Vec<_> = self
            .on_sdo(line)
            .map(|device| device.chip.wiring.spi.clone())
            .collect();
        for device in self
            .devices
            .iter_mut()
            .filter(|device| buses.contains(&device.chip.wiring.spi))
        {
            edges.extend(device.falls.drain(..).map(|at| Edge {
                at,
                level: Level::Low,
            }));
        }
        let Some(first) = self.next_noise(line).filter(|&at| at <= now) else {
            return edges;
        };
        // A line that sticks low falls only once.
        let taken = if self.fault == Injected::SdoLow {
            Moment::NEVER
        } else {
            now
        };
        self.noise_taken.retain(|(noisy, _)| noisy != line);
        self.noise_taken.push((line.clone(), taken));
        let Some(level) = self
            .switches
            .contact(line)
            .map(|contact| contact.level(now))
        else {
            edges.push(Edge {
                at: now,
                level: Level::Low,
            });
            return edges;
        };
        let spikes = 1 + (now.since(first).as_micros() / NOISE_PERIOD.as_micros()).min(MOST_SPIKES);
        for _ in 0..spikes {
            edges.extend([
                Edge {
                    at: now,
                    level: level.opposite(),
                },
                Edge { at: now, level },
            ]);
        }
        edges
    }
}
