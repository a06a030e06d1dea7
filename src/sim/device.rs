//! One simulated chip. Its methods give back the protocol violation that they see, if any.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::scan::{Scan, View};
use crate::chip::{Address, Bit, Chip, ClockIdle, Hertz, Image, KeySet, Settings};
use crate::moment::Moment;

/// As in the kernel's queue.
const QUEUED_FALLS: usize = 16;

/// What goes on while SCE is high.
enum Transfer {
    Write(Vec<u8>),
    Read { data: Vec<u8>, sent: usize },
    ForAnother,
}

/// A chip, as its pins see the world.
pub struct Device {
    pub chip: Chip,
    pub image: Image,
    pub pressed: KeySet,
    pub scan: Scan,
    pub falls: Vec<Moment>,
    settings: Option<Settings>,
    /// The last payload of each frame that has come since power-on.
    latched: BTreeMap<usize, Vec<u8>>,
    /// What it held when it lost power.
    lost_image: Option<Image>,
    /// It has been lit while some frames were still missing.
    woke_early: bool,
    /// Until when it needs its external clock to get to sleep.
    needs_clock_until: Option<Moment>,
    last_byte: u8,
    transfer: Option<Transfer>,
}

impl Device {
    pub fn powered_on(chip: Chip, random: &mut Rng) -> Self {
        let model = &chip.model;
        let sleep = model.sleep.values().max();
        let reset = Settings { segments_on: false, sleep, ..model.plain_settings(chip.settings.duty) };
        let memory = (1..=model.display_bits(reset.duty)).filter_map(Bit::new).filter(|_| random.bool()).collect();
        Self {
            image: model.image(&reset, &memory),
            pressed: KeySet::default(),
            scan: Scan::default(),
            falls: Vec::new(),
            settings: None,
            latched: BTreeMap::new(),
            lost_image: None,
            woke_early: false,
            needs_clock_until: None,
            last_byte: 0,
            transfer: None,
            chip,
        }
    }

    /// It stays powered, but the same bytes may now mean other bits.
    pub fn refit(&mut self, chip: Chip) {
        self.chip = chip;
        for payload in self.latched.values_mut() {
            payload.clear();
        }
    }

    pub fn power_cycle(&mut self, random: &mut Rng) {
        let lost_image = if self.has_all_frames() { Some(self.image.clone()) } else { self.lost_image.take() };
        *self = Self { pressed: self.pressed, lost_image, ..Self::powered_on(self.chip.clone(), random) };
    }

    pub fn lose_clock(&self, now: Moment) -> Option<String> {
        let is_early = self.needs_clock_until.is_some_and(|until| now < until);
        is_early.then(|| "DC on the glass: the external clock may stop less than a frame after sleep was set".into())
    }

    pub fn has_all_frames(&self) -> bool {
        self.latched.len() >= self.chip.layout.frame_count()
    }

    pub fn catch_up(&mut self, now: Moment) {
        if let Some(at) = self.scan.catch_up(now).filter(|_| self.transfer.is_none()) {
            self.fall(at);
        }
    }

    fn fall(&mut self, at: Moment) {
        if self.falls.len() < QUEUED_FALLS {
            self.falls.push(at);
        }
    }

    /// SDO is open-drain, and lets go while SCE is high.
    pub fn pulls_sdo_low(&self) -> bool {
        self.transfer.is_none() && self.scan.request().is_some()
    }

    /// After the keys or the settings have changed.
    pub fn rescan(&mut self, now: Moment) {
        let Chip { keypad: Some(keypad), clock: Some(clock), model, .. } = &self.chip else { return };
        let Some((keys, settings)) = model.keys.as_ref().zip(self.settings.as_ref()) else { return };
        let rows = settings.sleep.unwrap_or(settings.key_rows).min(settings.key_rows);
        let pressed = self.pressed.within(keypad.matrix.keys_in_last_rows(rows));
        let seen = if keypad.diodes { pressed } else { keypad.matrix.with_ghosts(pressed) };

        let view = View {
            keys: seen,

            asleep: settings.sleep.is_some(),
            request_time: clock.typical_hz.time_for(keys.request_clocks),
            rescan_time: clock.typical_hz.time_for(keys.rescan_clocks),
        };
        self.scan.see(view, now);
    }

    /// Takes a byte with its first bit on the wire as bit 0, and gives the byte on SDO.
    pub fn clock_byte(&mut self, byte: u8, clock: Hertz) -> (u8, Option<String>) {
        let mut limit = self.chip.model.max_write_hz;
        let out = match &mut self.transfer {
            None => {
                self.last_byte = byte;
                if self.pulls_sdo_low() { 0 } else { u8::MAX }
            }
            Some(Transfer::Write(payload)) => {
                payload.push(byte);
                u8::MAX
            }
            Some(Transfer::Read { data, sent }) => {
                limit = self.chip.model.keys.as_ref().map_or(limit, |keys| keys.max_read_hz);
                *sent += 1;
                data.get(*sent - 1).copied().unwrap_or(u8::MAX)
            }
            Some(Transfer::ForAnother) => return (u8::MAX, None),
        };
        (out, (clock > limit).then(|| format!("a clock of {clock}, above the limit of {limit}")))
    }

    pub fn sce_rose(&mut self, random: &mut Rng) -> Option<String> {
        let address = Address(self.last_byte);
        let Some(keypad) = self.chip.keypad.as_ref().filter(|keypad| keypad.address == address) else {
            let is_ours = address == self.chip.model.write_address;
            self.transfer = Some(if is_ours { Transfer::Write(Vec::new()) } else { Transfer::ForAnother });
            return None;
        };
        let data = match self.scan.request() {
            Some(request) => keypad.frame.encode(request, ClockIdle::Low),
            None => (0..keypad.frame.bytes()).map(|_| random.u8(..)).collect(),
        };
        self.transfer = Some(Transfer::Read { data, sent: 0 });
        self.scan.request().is_none().then(|| "a read while SDO is high".to_owned())
    }

    /// Forgets a transfer that a fault has cut.
    pub fn spoil_transfer(&mut self) {
        if let Some(transfer) = &mut self.transfer {
            *transfer = Transfer::ForAnother;
        }
        self.woke_early = false;
    }

    pub fn sce_fell(&mut self, now: Moment, is_inhibited: bool) -> Option<String> {
        let violation = match self.transfer.take()? {
            Transfer::Write(payload) => self.latch(payload, now, is_inhibited).err(),
            Transfer::Read { data, sent } => {
                // The data bits themselves make edges.
                self.fall(now);
                self.scan.was_read(now);
                (sent != data.len()).then(|| format!("a read of {sent} bytes, not {}", data.len()))
            }
            Transfer::ForAnother => None,
        };
        if self.pulls_sdo_low() {
            self.fall(now);
        }
        violation
    }

    fn latch(&mut self, payload: Vec<u8>, now: Moment, is_inhibited: bool) -> Result<(), String> {
        // Most frames of an update hold nothing new.
        if self.settings.is_some() && self.latched.values().any(|last| *last == payload) {
            return Ok(());
        }
        let control = self.image.control.clone();
        let frame = self.chip.layout.decode(&payload, &mut self.image).map_err(|error| error.to_string())?;
        self.latched.insert(frame, payload);
        if !self.has_all_frames() {
            let is_lit = self.chip.model.settings(&self.image).is_ok_and(|set| set.sleep.is_none() && set.segments_on);
            self.woke_early |= is_lit && !is_inhibited;
            return Ok(());
        }
        let mut harm = None;
        if self.settings.is_none() || control != self.image.control {
            let settings = self.chip.model.settings(&self.image).map_err(|error| error.to_string())?;
            harm = self.dc_on_glass(&settings);
            let was_awake = self.settings.as_ref().is_some_and(|before| before.sleep.is_none());
            if was_awake || settings.sleep.is_none() {
                self.needs_clock_until = settings.sleep.and(self.chip.time_to_sleep()).map(|span| now + span);
            }
            self.settings = Some(settings);
            self.rescan(now);
        }
        // A change that is written just after a power loss is excused: nothing tells a driver of the loss.
        let was_refresh = self.lost_image.take().is_none_or(|lost| lost == self.image);
        if std::mem::take(&mut self.woke_early) && was_refresh {
            return Err("it was lit while its memory was undefined".into());
        }
        harm.map_or(Ok(()), Err)
    }

    /// Any pin that the config leaves to the glass may have glass on it, and key rows and ports hold a steady level.
    fn dc_on_glass(&self, new: &Settings) -> Option<String> {
        let (configured, old) = (&self.chip.settings, self.settings.as_ref());
        let more_rows = new.key_rows > configured.key_rows && old.is_none_or(|old| old.key_rows != new.key_rows);
        let more_ports =
            new.ports.len() > configured.ports.len() && old.is_none_or(|old| old.ports.len() != new.ports.len());
        if !more_rows && !more_ports {
            return None;
        }
        let model = &self.chip.model;
        model
            .segment_pins(configured)
            .find_map(|pin| Some(format!("DC on the glass: {pin} is {}", model.other_use(new, pin)?)))
    }
}
