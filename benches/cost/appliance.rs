//! The daemon and `segmentctl screens` on one bus, as their units run them.

use std::collections::BTreeMap;
use std::fs;
use std::thread::sleep;
use std::time::Duration;

use zbus::{OwnedVariant, Variant};

use crate::bus::{Process, wait_until};
use crate::mpd::{start_mpd, tell_mpd, write_track};
use crate::service::{SEGMENTCTL, Service, add_watchdog};

pub const CLOCK_RADIO: &str = include_str!("../../config/clock-radio.toml");
pub const RADIO_SCREENS: &str = include_str!("../../config/screens/clock-radio.toml");
pub const SCREENS: [&str; 5] = ["--session", "screens", "screens.toml", "--state-dir", "."];
const TAP: Duration = Duration::from_millis(100);

pub struct Appliance {
    pub screens: Process,
    pub daemon: Service,
    _mpd: Option<Process>,
}

impl Appliance {
    /// Waits until the field `clock` shows something.
    pub fn start(daemon: Service, screens_file: &str) -> Self {
        let bus = &daemon.bus;
        fs::write(bus.path("screens.toml"), screens_file).unwrap();
        let mut command = bus.command(SEGMENTCTL);
        add_watchdog(command.args(SCREENS), bus, 150);
        let mut appliance = Self {
            screens: Process::spawn(&mut command),
            daemon,
            _mpd: None,
        };
        wait_until("the screens", || !appliance.shown("clock").is_empty());
        appliance
    }

    /// A form of the shipped clock radio, beside an MPD that is paused.
    pub fn radio(config: &str, screens_file: &str) -> Self {
        let daemon = Service::daemon(config);
        let bus = &daemon.bus;
        let mpd = start_mpd(bus, "software");
        write_track(bus, "track.wav");
        let track = bus.path("track.wav");
        tell_mpd(bus, &format!("add \"{}\"\nplay\npause 1", track.display()));
        // This machine may have no NTP. The alarm is set to a time that no run reaches.
        let hour = std::time::UNIX_EPOCH.elapsed().unwrap().as_secs() / 3600;
        let screens_file = screens_file
            .replace("synchronized-clock = true", "time-zone = 'UTC'")
            .replace("\"07:00\"", &format!("'{}:00'", (hour + 12) % 24))
            .replace("localhost:6600", "sesame@./mpd.socket");
        let mut radio = Self {
            _mpd: Some(mpd),
            ..Self::start(daemon, &screens_file)
        };
        radio.await_shown("pause", "true");
        radio
    }

    pub fn shown(&mut self, name: &str) -> String {
        let shown: BTreeMap<String, OwnedVariant> = self.daemon.client.ask("Monitor.GetShown", &());
        match shown.get(name).map(|value| &**value) {
            Some(Variant::Str(text)) => text.trim().to_owned(),
            Some(Variant::Bool(on)) => on.to_string(),
            _ => String::new(),
        }
    }

    pub fn await_shown(&mut self, name: &str, wanted: &str) {
        wait_until(wanted, || self.shown(name) == wanted);
    }

    pub fn tap(&mut self, key: &str) {
        for down in [true, false] {
            self.daemon.client.call("Simulator.SetKey", &(key, down));
            sleep(TAP);
        }
    }

    pub fn stored_value(&self, name: &str) -> serde_json::Value {
        let file = fs::read(self.daemon.bus.path("values.json")).unwrap();
        serde_json::from_slice::<serde_json::Value>(&file).unwrap()["values"][name].take()
    }

    /// Without the bus's.
    pub fn own_private_kib(&self) -> f64 {
        self.daemon.process.private_kib() + self.screens.private_kib()
    }
}
