//! One simulated chip. Its methods give back the protocol violation that they see, if any.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::dc_meter::DcMeter;
use super::quirks::Quirks;
use super::scan::{Scan, ScanView};
use super::violation::Violation;
use crate::model::chip::{
    Address, Bit, Chip, ClockIdle, Hertz, Image, KeyPosition, KeySet, Settings,
};
use crate::util::time::Moment;

/// As in the kernel's queue.
const QUEUED_FALLS: usize = 16;

/// What goes on while SCE selects the chip.
enum Transfer {
    Write(Vec<u8>),
    Read { data: Vec<u8>, sent: usize },
    ForAnother,
}

/// A chip, as its pins see the world.
pub struct Device {
    pub chip: Chip,
    pub image: Image,
    pub scan: Scan,
    pub falls: Vec<Moment>,
    pub quirks: Quirks,
    pub dc_meter: DcMeter,
    pressed: KeySet,
    was_asleep_at_press: bool,
    /// INHb is low, which stops the oscillator and grounds every pin.
    is_inhibited: bool,
    /// Its `external-clock-line` is low.
    is_clock_stopped: bool,
    /// Absent until every frame has come.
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
    /// In the datasheet's reset state, with anything in its display memory.
    pub fn powered_on(chip: Chip, random: &mut Rng) -> Self {
        let model = &chip.model;
        let sleep = model.sleep.values().max();
        let reset = Settings {
            segments_on: false,
            sleep,
            ..model.plain_settings(chip.settings.duty)
        };
        let memory = (1..=model.display_bits(reset.duty))
            .filter_map(Bit::new)
            .filter(|_| random.bool())
            .collect();
        Self {
            image: model.image(&reset, &memory),
            quirks: Quirks::default(),
            dc_meter: DcMeter::default(),
            pressed: KeySet::default(),
            was_asleep_at_press: true,
            is_inhibited: chip.wiring.inhb.is_some(),
            is_clock_stopped: chip.wiring.clock_line.is_some(),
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
    pub fn replace_panel(&mut self, chip: Chip) {
        self.chip = chip;
        for payload in self.latched.values_mut() {
            payload.clear();
        }
    }

    /// Loses its memory and settings. Held keys stay held.
    pub fn power_cycle(&mut self, random: &mut Rng) {
        let lost_image = if self.has_all_frames() {
            Some(self.image.clone())
        } else {
            self.lost_image.take()
        };
        *self = Self {
            pressed: self.pressed,
            is_inhibited: self.is_inhibited,
            is_clock_stopped: self.is_clock_stopped,
            quirks: self.quirks,
            lost_image,
            ..Self::powered_on(self.chip.clone(), random)
        };
    }

    pub fn set_key(&mut self, key: KeyPosition, down: bool, now: Moment) {
        if down {
            self.was_asleep_at_press = self
                .settings
                .as_ref()
                .is_none_or(|settings| settings.sleep.is_some());
        }
        self.pressed.set(key, down);
        self.rescan(now);
    }

    pub fn set_inhibited(&mut self, is_inhibited: bool, now: Moment) {
        if self.is_inhibited != is_inhibited {
            self.is_inhibited = is_inhibited;
            self.rescan(now);
            self.meter_dc(now);
        }
    }

    /// Follows the `external-clock-line`.
    pub fn switch_clock(&mut self, runs: bool, now: Moment) -> Option<Violation> {
        self.is_clock_stopped = !runs;
        self.rescan(now);
        self.meter_dc(now);
        let settings = self.chip.model.settings(&self.image).ok()?;
        match (runs, settings.external_clock) {
            (true, false) => Some(Violation::ClockOnAnOutput),
            (false, true) if settings.sleep.is_none() => Some(Violation::ClockLostTooEarly),
            (false, true) => self.lose_clock(now),
            _ => None,
        }
    }

    fn has_external_clock(&self) -> bool {
        self.chip.settings.external_clock && !self.is_clock_stopped
    }

    /// The external clock may stop now.
    pub fn lose_clock(&self, now: Moment) -> Option<Violation> {
        let is_early = self.needs_clock_until.is_some_and(|until| now < until);
        is_early.then_some(Violation::ClockLostTooEarly)
    }

    /// Whether each frame has come since power-on.
    pub fn has_all_frames(&self) -> bool {
        self.latched.len() >= self.chip.layout.frame_count()
    }

    /// Lets the key scan run until now.
    pub fn catch_up(&mut self, now: Moment) {
        if let Some(at) = self.scan.catch_up(now)
            && self.transfer.is_none()
        {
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

    /// The rate that the chip runs at under these settings. `None` while its clock stands still.
    fn clock(&self, settings: &Settings) -> Option<Hertz> {
        let source = match (settings.external_clock, self.has_external_clock()) {
            _ if self.is_inhibited => None,
            (false, _) => self.chip.model.oscillator,
            (true, true) => self.chip.clock,
            (true, false) => None,
        };
        source.map(|source| source.typical_hz)
    }

    /// After the keys, the settings or INHb have changed.
    fn rescan(&mut self, now: Moment) {
        let (Some(keypad), Some(keys), Some(settings)) =
            (&self.chip.keypad, &self.chip.model.keys, &self.settings)
        else {
            return;
        };
        let Some(clock) = self.clock(settings) else {
            return self.scan.stop();
        };
        let rows = settings
            .sleep
            .unwrap_or(settings.key_rows)
            .min(settings.key_rows);
        let pressed = self.pressed.within(keypad.matrix.keys_in_last_rows(rows));
        let view = ScanView {
            keys: if keypad.diodes {
                pressed
            } else {
                keypad.matrix.with_ghosts(pressed)
            },
            asleep: if self.quirks.latches_sleep_flag {
                self.was_asleep_at_press
            } else {
                settings.sleep.is_some()
            },
            request_time: clock.time_for(keys.request_clocks),
            rescan_time: clock.time_for(keys.rescan_clocks),
        };
        self.scan.see(view, now);
    }

    /// Takes a byte with its first bit on the wire as bit 0, and gives the byte on SDO.
    pub fn clock_byte(&mut self, byte: u8, clock: Hertz) -> (u8, Option<Violation>) {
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
                limit = self
                    .chip
                    .model
                    .keys
                    .as_ref()
                    .map_or(limit, |keys| keys.max_read_hz);
                *sent += 1;
                data.get(*sent - 1).copied().unwrap_or(u8::MAX)
            }
            Some(Transfer::ForAnother) => return (u8::MAX, None),
        };
        (
            out,
            (clock > limit).then_some(Violation::ClockTooFast { clock, limit }),
        )
    }

    /// Takes the last byte as the address, if it has one, and begins a write or a read.
    pub fn select(&mut self, random: &mut Rng) -> Option<Violation> {
        let address = Address(self.last_byte);
        let Some(keypad) = self
            .chip
            .keypad
            .as_ref()
            .filter(|keypad| keypad.address == address)
        else {
            let is_ours = self
                .chip
                .model
                .write_address
                .is_none_or(|own| own == address);
            self.transfer = Some(if is_ours {
                Transfer::Write(Vec::new())
            } else {
                Transfer::ForAnother
            });
            return None;
        };
        let data = match self.scan.request() {
            Some(request) => keypad.frame.encode(request, ClockIdle::Low),
            None => (0..keypad.frame.bytes()).map(|_| random.u8(..)).collect(),
        };
        self.transfer = Some(Transfer::Read { data, sent: 0 });
        self.scan
            .request()
            .is_none()
            .then_some(Violation::UnaskedRead)
    }

    /// Forgets a transfer that a fault has cut.
    pub fn spoil_transfer(&mut self) {
        if let Some(transfer) = &mut self.transfer {
            *transfer = Transfer::ForAnother;
        }
        self.woke_early = false;
    }

    /// Ends the transfer, and latches a frame that was written.
    pub fn deselect(&mut self, now: Moment) -> Option<Violation> {
        let violation = match self.transfer.take()? {
            Transfer::Write(payload) => self.receive(payload, now).err(),
            Transfer::Read { data, sent } => {
                // The data bits themselves make edges.
                self.fall(now);
                self.scan.was_read(now);
                (sent != data.len()).then_some(Violation::ReadLength {
                    sent,
                    wanted: data.len(),
                })
            }
            Transfer::ForAnother => None,
        };
        if self.pulls_sdo_low() {
            self.fall(now);
        }
        violation
    }

    /// A chip takes any frame of the right length, so a violation does not keep the frame out.
    fn receive(&mut self, mut payload: Vec<u8>, now: Moment) -> Result<(), Violation> {
        let model = &self.chip.model;
        if model.reset().is_some_and(|reset| reset.payload == payload) {
            self.image.control = [model.segments_off_bit].into();
            self.latched.clear();
            self.settings = None;
            return Ok(());
        }
        // Most frames of an update hold nothing new.
        if self.settings.is_some() && self.latched.values().any(|last| *last == payload) {
            return Ok(());
        }
        let layout = &self.chip.layout;
        let well_formed = layout
            .identify(&payload)
            .and_then(|frame| layout.check_fixed_bits(frame, &payload));
        if layout.frame_bytes().all(|bytes| bytes != payload.len()) {
            self.quirks
                .wrong_length
                .fit(&mut payload, layout.frame_bytes().max().unwrap_or(0));
        }
        let latched = match layout.identify(&payload) {
            Ok(frame) => self.latch(frame, payload, now),
            Err(_) => Ok(()),
        };
        well_formed?;
        latched
    }

    fn latch(&mut self, frame: usize, payload: Vec<u8>, now: Moment) -> Result<(), Violation> {
        let control_changed = self.chip.layout.store(frame, &payload, &mut self.image);
        self.latched.insert(frame, payload);
        if control_changed {
            self.meter_dc(now);
        }
        if !self.has_all_frames() {
            let is_lit = self
                .chip
                .model
                .settings(&self.image)
                .is_ok_and(|set| set.sleep.is_none() && set.segments_on);
            self.woke_early |= is_lit && !self.is_inhibited;
            return Ok(());
        }
        let mut harm = None;
        if self.settings.is_none() || control_changed {
            let settings = self.chip.model.settings(&self.image)?;
            harm = self.dc_on_glass(&settings);
            let was_awake = self
                .settings
                .as_ref()
                .is_some_and(|before| before.sleep.is_none());
            if was_awake || settings.sleep.is_none() {
                self.needs_clock_until = settings
                    .sleep
                    .and(self.chip.external_frame())
                    .map(|span| now + span);
            }
            self.settings = Some(settings);
            self.rescan(now);
        }
        // A change that is written just after a power loss is excused: nothing tells a driver of the loss.
        let was_refresh = self.lost_image.take().is_none_or(|lost| lost == self.image);
        if std::mem::take(&mut self.woke_early) && was_refresh {
            return Err(Violation::LitTooEarly);
        }
        harm.map_or(Ok(()), Err)
    }

    /// DC comes from a chip that is awake with no clock, and from a key row or a live port on a pin of the glass.
    fn meter_dc(&mut self, now: Moment) {
        let Ok(settings) = self.chip.model.settings(&self.image) else {
            return;
        };
        let board = &self.chip.settings;
        let is_awake = settings.sleep.is_none();
        let lacks_clock = settings.external_clock && !self.has_external_clock();
        let has_extra_ports = settings.ports.len() > board.ports.len();
        let high_rows = settings.key_rows.min(settings.sleep.unwrap_or(u8::MAX));
        let is_at_dc = high_rows > board.key_rows || (is_awake && (lacks_clock || has_extra_ports));
        self.dc_meter.set(is_at_dc && !self.is_inhibited, now);
    }

    /// Any pin that the config leaves to the glass may have glass on it, and key rows and ports hold a steady level.
    fn dc_on_glass(&self, new: &Settings) -> Option<Violation> {
        let configured = &self.chip.settings;
        let old = self.settings.as_ref();
        let more_rows = new.key_rows > configured.key_rows
            && old.is_none_or(|old| old.key_rows != new.key_rows);
        let more_ports = new.ports.len() > configured.ports.len()
            && old.is_none_or(|old| old.ports.len() != new.ports.len());
        if !more_rows && !more_ports {
            return None;
        }
        let model = &self.chip.model;
        model.segment_pins(configured).find_map(|pin| {
            Some(Violation::PinOfTheGlass {
                pin,
                other_use: model.other_use(new, pin)?,
            })
        })
    }
}
