//! Everything that a running daemon holds, and how it starts, reloads and stops.

use std::path::PathBuf;
use std::rc::Rc;

use tracing::{error, info};

use super::driver::Driver;
use super::files::load_panel;
use super::health::Health;
use super::state_file::StateFile;
use super::trace::Trace;
use super::uinput::InputDevice;
use crate::engine::Engine;
use crate::hal::{Board, Clock, Fault};
use crate::moment::{Moment, earliest};
use crate::panel::{Panel, Reason, Refusal};
use crate::sim::Simulator;
use crate::wire::{LinuxBoard, monotonic_now, refuse_real_pins};

pub struct Daemon {
    pub(super) driver: Driver,
    pub(super) simulator: Option<Simulator>,
    pub(super) input: InputDevice,
    pub(super) state_file: StateFile,
    /// Absent for the demo, whose config is built in.
    pub(super) config: Option<PathBuf>,
    pub(super) reloads: u64,
}

/// Reads a config, and refuses one that may not reach real pins unless it is to be simulated.
pub(super) fn load(path: &std::path::Path, simulate: bool) -> Result<Rc<Panel>, String> {
    let panel = load_panel(path).map_err(|error| error.to_string())?;
    let refusals = panel.chips.iter().filter(|_| !simulate).filter_map(refuse_real_pins);
    let refusals: Vec<_> = refusals.map(|why| format!("{}: {why}", path.display())).collect();
    if refusals.is_empty() { Ok(Rc::new(panel)) } else { Err(refusals.join("\n\n")) }
}

impl Daemon {
    pub(super) fn new(panel: Rc<Panel>, simulate: bool, trace: Trace) -> Self {
        let clock: Clock = Rc::new(monotonic_now);
        let simulator = simulate.then(|| Simulator::new(&panel.chips, Rc::clone(&clock), fastrand::u64(..)));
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
            simulator,
        }
    }

    /// A lit, simulated panel that touches no file.
    pub fn simulated(panel: Panel) -> Result<Self, Fault> {
        let mut daemon = Self::new(Rc::new(panel), true, Trace::default());
        daemon.driver.connect()?;
        Ok(daemon)
    }

    pub(super) fn panel(&self) -> &Panel {
        self.driver.engine.panel()
    }

    /// After the panel is lit, at the start and on each reload.
    pub(super) fn panel_is_ready(&mut self) {
        for chip in &self.panel().chips {
            info!(segmentd_event = "chip", chip = chip.label(), "{}: {}", chip.label(), chip.summary());
        }
        // A simulated KEY_POWER must not turn off the developer's machine.
        if self.simulator.is_none() {
            self.input.configure(self.driver.engine.panel(), self.driver.now());
        }
    }

    pub(super) fn health(&self) -> Health {
        match self.driver.health() {
            Health::Ok => self.input.failure().cloned().map_or(Health::Ok, Health::NoInputDevice),
            fault => fault,
        }
    }

    pub(super) fn deadline(&self) -> Option<Moment> {
        earliest([self.driver.deadline(), self.state_file.deadline(), self.input.deadline()])
    }

    /// The chores that follow any request or timer.
    pub(super) fn keep_up(&mut self) {
        let now = self.driver.now();
        self.state_file.keep_up(&self.driver.engine, now);
        self.input.keep_up(now);
    }

    pub(super) fn reload(&mut self) -> Result<(), Refusal> {
        self.try_reload().inspect(|()| info!(segmentd_event = "reloaded", "the new config is running")).inspect_err(
            |refusal| {
                error!(segmentd_event = "reload-refused", "the old config keeps running: {}", refusal.message);
            },
        )
    }

    fn try_reload(&mut self) -> Result<(), Refusal> {
        let path = self.config.as_ref().ok_or_else(|| Reason::Unsupported.because("the demo has no config file"))?;
        let panel = load(path, self.simulator.is_some()).map_err(|why| Reason::BadConfig.because(why))?;
        self.simulator.iter().for_each(|simulator| simulator.refit(&panel.chips));
        if let Err(fault) = self.driver.reconfigure(panel) {
            self.simulator.iter().for_each(|simulator| simulator.refit(&self.panel().chips));
            return Err(Reason::Hardware.because(fault.0));
        }
        self.reloads += 1;
        self.panel_is_ready();
        Ok(())
    }

    pub(super) fn stop(&mut self) {
        self.state_file.write(&self.driver.engine);
        self.driver.stop();
    }
}
