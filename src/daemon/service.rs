//! Everything that a running daemon holds, and how it starts, reloads and stops.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use sd_notify::NotifyState;
use tracing::{debug, error, info, warn};

use super::driver::Driver;
use super::health::Health;
use super::state_file::StateFile;
use super::uinput::InputDevice;
use crate::daemon::engine::{Audience, Dropped, Engine, Event, KeyEvent};
use crate::model::panel::{Panel, Reason, RequestError};
use crate::platform::files::{FileError, load_for_real_pins, load_panel, require_regular};
use crate::platform::hardware::{Board, Fault, LinuxBoard, Trace, this_pi};
use crate::platform::sim::Simulator;
use crate::util::time::{Clock, Moment, earliest, monotonic_now};
use crate::util::{counted, list, printable, quoted};

const LISTED_DROPS: usize = 20;

/// A panel on its board, with the files and the input device that go with it.
pub struct Daemon {
    pub(super) driver: Driver,
    pub(super) simulator: Option<Simulator>,
    pub(super) input: InputDevice,
    pub(super) state_file: StateFile,
    /// Absent for the demo, whose config is built in.
    pub(super) config: Option<PathBuf>,
    pub(super) reloads: u64,
    logged_health: Health,
}

/// Reads a config, and refuses one that may not reach real pins unless it is to be simulated.
pub(super) fn load(path: &Path, simulate: bool) -> Result<Rc<Panel>, FileError> {
    if simulate {
        load_panel(path)
    } else {
        load_for_real_pins(path, this_pi())
    }
    .map(Rc::new)
}

fn log_dropped(event: &str, dropped: &[Dropped]) {
    if dropped.is_empty() {
        return;
    }
    let names = list(
        dropped
            .iter()
            .take(LISTED_DROPS)
            .map(|one| format!("{} ({})", quoted(&one.name), one.reason)),
    );
    warn!(
        segmentd_event = event,
        "dropped {} that the config cannot show: {names}",
        counted(dropped.len(), "value")
    );
}

impl Daemon {
    pub(super) fn new(panel: Rc<Panel>, simulate: bool, trace: Trace) -> Self {
        let clock: Clock = Rc::new(monotonic_now);
        let simulator =
            simulate.then(|| Simulator::new(&panel, Rc::clone(&clock), fastrand::u64(..)));
        let board: Rc<dyn Board> = match &simulator {
            Some(simulator) => Rc::new(simulator.clone()),
            None => Rc::new(LinuxBoard),
        };
        Self {
            driver: Driver::new(Engine::new(panel, clock()), board, clock, trace),
            input: InputDevice::default(),
            state_file: StateFile::default(),
            config: None,
            reloads: 0,
            logged_health: Health::Ok,
            simulator,
        }
    }

    /// A lit, simulated panel that touches no file.
    pub fn simulated(panel: Panel) -> Result<Self, Fault> {
        let mut daemon = Self::new(Rc::new(panel), true, Trace::default());
        daemon.driver.connect()?;
        Ok(daemon)
    }

    /// Takes up what the last run left in this folder, and keeps the state there from now on.
    pub(super) fn restore(&mut self, folder: &Path) {
        let (state_file, saved) = StateFile::open(folder);
        self.state_file = state_file;
        let Some(saved) = saved else { return };
        let (engine, dropped) = Engine::restored(
            Rc::clone(self.driver.engine.panel()),
            saved,
            self.driver.now(),
        );
        self.driver.engine = engine;
        info!(
            segmentd_event = "state-restored",
            "showing what the last run showed"
        );
        log_dropped("state-ignored", &dropped);
    }

    pub(super) fn panel(&self) -> &Panel {
        self.engine().panel()
    }

    pub(super) fn engine(&self) -> &Engine {
        &self.driver.engine
    }

    /// What is changed through this reaches the chips at the next [`Driver::flush`].
    pub(super) fn engine_mut(&mut self) -> &mut Engine {
        &mut self.driver.engine
    }

    pub(super) fn now(&self) -> Moment {
        self.driver.now()
    }

    /// After the panel is lit, at the start and on each reload.
    pub(super) fn panel_is_ready(&mut self) {
        for chip in &self.panel().chips {
            info!(
                segmentd_event = "chip",
                chip = chip.label(),
                "{}: {}",
                chip.label(),
                chip.summary()
            );
        }
        for warning in &self.panel().warnings {
            warn!(
                segmentd_event = "config-warning",
                "config line {}",
                printable(&warning.to_string())
            );
        }
        // A simulated KEY_POWER must not turn off the developer's machine.
        if self.simulator.is_none() {
            self.input
                .configure(self.driver.engine.panel(), self.driver.now());
        }
    }

    pub(super) fn health(&self) -> Health {
        match self.driver.health() {
            Health::Ok => self
                .input
                .failure()
                .cloned()
                .map_or(Health::Ok, Health::NoInputDevice),
            fault => fault,
        }
    }

    /// When the event loop must next wake by itself.
    pub(super) fn deadline(&self) -> Option<Moment> {
        earliest([
            self.driver.deadline(),
            self.state_file.deadline(),
            self.input.deadline(),
        ])
    }

    /// Follows any request or timer.
    pub(super) fn run_housekeeping(&mut self) {
        let now = self.driver.now();
        self.state_file.write_if_due(&self.driver.engine, now);
        self.input.retry_if_due(now);
    }

    /// Gives the events for the bus, once the input device, the log and systemd have had their share.
    pub(super) fn take_events(&mut self) -> Vec<Event> {
        let events = self.driver.engine.take_events();
        for event in &events {
            let Event::Key(KeyEvent {
                action,
                key,
                at,
                audience,
                ..
            }) = event
            else {
                continue;
            };
            debug!(
                segmentd_event = "key",
                key = key.name,
                "{} {}",
                action.signal(),
                key.name
            );
            // A key that a layer has taken is for that layer alone.
            if *audience == Audience::Everyone
                && let Some(code) = key.code
            {
                self.input.report(code, *action, *at);
            }
        }
        let health = self.health();
        if health.word() != self.logged_health.word() {
            health.log_after(&self.logged_health);
            _ = sd_notify::notify(&[NotifyState::Status(&format!(
                "Health: {} {}",
                health.word(),
                health.detail()
            ))]);
            self.logged_health = health;
        }
        events
    }

    /// If the new config is refused, the old one keeps running.
    pub(super) fn reload(&mut self) -> Result<(), RequestError> {
        let result = self.try_reload();
        match &result {
            Ok(()) => info!(segmentd_event = "reloaded", "the new config is running"),
            Err(refusal) => error!(
                segmentd_event = "reload-refused",
                "the old config keeps running: {refusal}"
            ),
        }
        result
    }

    fn try_reload(&mut self) -> Result<(), RequestError> {
        let path = self
            .config
            .as_ref()
            .ok_or_else(|| Reason::Unsupported.because("the demo has no config file"))?;
        let panel = require_regular(path).and_then(|()| load(path, self.simulator.is_some()));
        let panel = panel.map_err(|why| Reason::BadConfig.because(why))?;
        let replace_panel = |panel: &Panel| {
            if let Some(simulator) = &self.simulator {
                simulator.circuit().replace_panel(panel);
            }
        };
        let dropped = self
            .driver
            .reconfigure(panel, replace_panel)
            .map_err(|fault| Reason::Hardware.because(fault))?;
        log_dropped("values-dropped", &dropped);
        self.reloads += 1;
        self.panel_is_ready();
        Ok(())
    }

    /// Saves the state, and leaves the stop screen or a dark panel.
    pub(super) fn stop(&mut self) {
        self.state_file.write(&self.driver.engine);
        self.driver.stop();
    }
}
