//! What a test or a client can do to the simulated board.

use std::cell::RefCell;
use std::rc::Rc;

use super::circuit::{Circuit, Injected};
use super::dc_meter::DcTime;
use crate::model::chip::{ChipId, Image, KeyPosition, Level, LineName};
use crate::model::panel::{Input, Panel};
use crate::util::time::Clock;

/// A handle on the simulated board. Clones share it.
#[derive(Clone)]
pub struct Simulator(pub(super) Rc<RefCell<Circuit>>);

impl Simulator {
    /// `seed` decides the bounce, the noise and what the chips hold at power-on.
    pub fn new(panel: &Panel, clock: Clock, seed: u64) -> Self {
        let simulator = Self(Rc::new(RefCell::new(Circuit::new(clock, seed))));
        simulator.replace_panel(panel);
        simulator
    }

    /// Chips of the same model on the same wires keep their state. Others are new, and just powered on.
    pub fn replace_panel(&self, panel: &Panel) {
        self.0.borrow_mut().replace_panel(panel);
    }

    pub fn set_key(&self, chip: ChipId, key: KeyPosition, down: bool) {
        self.0.borrow_mut().set_key(chip, key, down);
    }

    /// Moves a button's contact.
    pub fn set_contact(&self, line: &LineName, level: Level) {
        self.0.borrow_mut().set_contact(line, level);
    }

    /// Sets a button's or a knob's line, with no bounce.
    pub fn set_line(&self, line: &LineName, level: Level) {
        self.0.borrow_mut().set_line(line, level);
    }

    /// Clockwise if positive, at a hundred clicks a second. False if that would take over a minute.
    pub fn turn(&self, knob: &Input, clicks: i32) -> bool {
        self.0.borrow_mut().turn(knob, clicks)
    }

    /// What an output was last set to.
    pub fn level(&self, line: &LineName) -> Level {
        Level::high_if(self.0.borrow().is_high(line))
    }

    /// From now on MISO reads high, as if its wire were off.
    pub fn cut_miso(&self) {
        self.0.borrow_mut().is_miso_cut = true;
    }

    /// Every chip loses all that it was sent.
    pub fn power_cycle(&self) {
        self.0.borrow_mut().power_cycle();
    }

    /// The fault starts after this many more device calls.
    pub fn inject(&self, fault: Injected, after_calls: u64) {
        self.0.borrow_mut().inject(fault, after_calls);
    }

    /// What a chip holds. `None` while INHb keeps it dark.
    pub fn image(&self, chip: ChipId) -> Option<Image> {
        self.0.borrow().image(chip)
    }

    /// How long that chip's glass has been at DC.
    pub fn dc_time(&self, chip: ChipId) -> DcTime {
        self.0.borrow().dc_time(chip)
    }

    #[cfg(test)]
    pub fn set_quirks(&self, quirks: super::Quirks) {
        self.0.borrow_mut().set_quirks(quirks);
    }

    /// The breaches of the chips' rules so far, in words.
    pub fn violations(&self) -> Vec<String> {
        self.0.borrow().violations.clone()
    }

    /// The transfers and line accesses so far. On Linux each is one kernel call.
    pub fn calls(&self) -> u64 {
        self.0.borrow().calls
    }

    #[cfg(test)]
    pub fn any_sce_is_high(&self) -> bool {
        self.0.borrow().any_sce_is_high()
    }
}
