//! Gives up chips and lines safely, at a reload and at a stop.

use std::rc::Rc;

use super::{Driver, WireState};
use crate::daemon::engine::Dropped;
use crate::model::chip::{Chip, ChipId, Level};
use crate::model::panel::Panel;
use crate::platform::hardware::{Fault, Wire};

impl Driver {
    /// Lines that keep their role are never let go. If a new one cannot be opened, the old panel goes on.
    /// `replace_panel` tells a simulated board which panel is on it.
    pub fn reconfigure(
        &mut self,
        panel: Rc<Panel>,
        replace_panel: impl Fn(&Panel),
    ) -> Result<Vec<Dropped>, Fault> {
        let must_close = match &self.wire_state {
            WireState::Up(wire) => wire.conflicts_with(&*self.board, &panel)?,
            WireState::Down { .. } => false,
        };
        if must_close {
            self.release_unused(&panel, None);
            self.wire_state = WireState::closed(self.now());
        }
        let opened = Wire::open(&*self.board, &panel, self.wire().ok());
        let wire = opened.inspect_err(|_| {
            if must_close {
                self.engine.lose_chips(self.now());
                _ = self.connect();
            }
        })?;
        self.release_unused(&panel, Some(&wire));
        replace_panel(&panel);
        let (engine, dropped) = self.engine.reloaded(panel, self.now());
        self.engine = engine;
        if self.fault().is_some() {
            self.engine.handle_inhibited();
        }

        _ = self.start_output(wire);
        Ok(dropped)
    }

    /// Darkens the chips that `panel` does not have, and the lines that `successor` has not taken over.
    fn release_unused(&mut self, panel: &Panel, successor: Option<&Wire>) {
        let old = Rc::clone(self.engine.panel());
        let mut darkened = Vec::new();
        for id in old.chip_ids() {
            let loses_its_clock = successor.is_none() && old[id].settings.external_clock;
            let must_sleep = loses_its_clock || !self.is_kept_in(panel, &old[id]);
            // A chip that is dropped may well be dropped because it no longer works.
            if must_sleep && self.send(id, &old[id].dark_frames()).is_ok() {
                darkened.push(id);
            }
        }
        self.let_fall_asleep(&darkened);
        if let WireState::Up(wire) = &self.wire_state {
            wire.lower_outputs(successor);
        }
    }

    /// Whether `panel` has a chip that takes this one's frames.
    fn is_kept_in(&self, panel: &Panel, chip: &Chip) -> bool {
        panel.chips.iter().any(|new| {
            new.wiring.spi == chip.wiring.spi
                && self.board.identify(&new.wiring.sce) == self.board.identify(&chip.wiring.sce)
                && new.answers_to(chip.model.write_address)
                && new.wiring.clock_line == chip.wiring.clock_line
        })
    }

    /// An external clock must outlast the order to sleep. We stop it then, or else whoever supplies it may.
    fn let_fall_asleep(&self, chips: &[ChipId]) {
        let Ok(wire) = self.wire() else { return };
        let spans = chips
            .iter()
            .filter_map(|&chip| self.engine.panel()[chip].time_to_sleep());
        if let Some(span) = spans.max() {
            self.board.wait(span);
        }
        for &chip in chips {
            // A clock that runs on harms nothing.
            _ = wire.chip_bus(chip).set_clock_line(Level::Low);
        }
    }

    /// Leaves the stop screen, or a dark panel.
    pub fn stop(&mut self) {
        self.engine.shut_down(self.now());
        let sent = if self.fault().is_some() {
            self.connect()
        } else {
            self.send_frames()
        };
        if sent.is_ok() && !self.engine.panel().stop.is_empty() {
            return;
        }
        if sent.is_ok() {
            self.let_fall_asleep(&Vec::from_iter(self.engine.panel().chip_ids()));
        }
        if let WireState::Up(wire) = &self.wire_state {
            wire.lower_outputs(None);
        }
    }
}
