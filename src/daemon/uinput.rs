//! Shows the keys that have a `code` as a Linux input device. The kernel lifts every key when it goes away.

use std::collections::BTreeSet;
use std::io::{self, ErrorKind};
use std::time::Duration;

use evdev::uinput::VirtualDevice;
use evdev::{AttributeSet, BusType, EventType, InputEvent, InputId};

use crate::api::KeyAction;
use crate::model::panel::{KeyCode, Panel};
use crate::util::time::Moment;

/// The package's udev rule matches this.
const NAME: &str = "segmentd keys";
const RETRY: Duration = Duration::from_secs(5);

/// The values of a key's input event.
const UP: i32 = 0;
const DOWN: i32 = 1;
const REPEAT: i32 = 2;

/// The input device, which exists only while some key has a code.
#[derive(Default)]
pub struct InputDevice {
    codes: BTreeSet<KeyCode>,
    device: Option<VirtualDevice>,
    /// Once for each key that holds it, since keys may share a code.
    held: Vec<KeyCode>,
    failure: Option<(String, Moment)>,
}

impl InputDevice {
    /// The device stays if its codes do.
    pub fn configure(&mut self, panel: &Panel, now: Moment) {
        let codes = panel.keys.iter().filter_map(|key| key.code).collect();
        if codes != self.codes {
            *self = Self {
                codes,
                ..Self::default()
            };
            self.create(now);
        }
    }

    fn create(&mut self, now: Moment) {
        if self.codes.is_empty() {
            return;
        }
        let keys: AttributeSet<_> = self
            .codes
            .iter()
            .map(|code| evdev::KeyCode(code.0))
            .collect();
        let id = InputId::new(BusType::BUS_SPI, 0, 0, 1);
        let build = || {
            VirtualDevice::builder()?
                .name(NAME)
                .input_id(id)
                .with_keys(&keys)?
                .build()
        };
        match build() {
            Ok(device) => {
                self.device = Some(device);
                self.failure = None;
            }
            Err(error) => self.fail(&error, now),
        }
    }

    fn fail(&mut self, error: &io::Error, now: Moment) {
        let fix = match error.kind() {
            ErrorKind::PermissionDenied => {
                "add the daemon's user to the group that owns it, which is usually uinput"
            }
            _ => "load it with `modprobe uinput`",
        };
        self.failure = Some((
            format!("keys reach D-Bus only; cannot use /dev/uinput: {error}; {fix}"),
            now + RETRY,
        ));
        self.device = None;
        self.held.clear();
    }

    /// Why there is no input device, if one is wanted.
    pub fn failure(&self) -> Option<&String> {
        self.failure.as_ref().map(|(why, _)| why)
    }

    pub fn deadline(&self) -> Option<Moment> {
        self.failure.as_ref().map(|(_, retry_at)| *retry_at)
    }

    pub fn retry_if_due(&mut self, now: Moment) {
        if self.deadline().is_some_and(|due| due <= now) {
            self.create(now);
        }
    }

    /// Passes a key's event on to the kernel.
    pub fn report(&mut self, code: KeyCode, action: KeyAction, now: Moment) {
        let Some(device) = &mut self.device else {
            return;
        };
        let place = self.held.iter().position(|&held| held == code);
        // The kernel drops a value that changes nothing, such as a second key going down on one code.
        let value = match (action, place) {
            (KeyAction::Pressed, _) => {
                self.held.push(code);
                DOWN
            }
            (KeyAction::Released, Some(place)) => {
                self.held.remove(place);
                if self.held.contains(&code) { DOWN } else { UP }
            }
            (KeyAction::Repeated, Some(_)) => REPEAT,
            _ => return,
        };
        if let Err(error) = device.emit(&[InputEvent::new(EventType::KEY.0, code.0, value)]) {
            self.fail(&error, now);
        }
    }
}
