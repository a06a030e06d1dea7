//! What a test or a client can do to the simulated board.

use std::cell::{RefCell, RefMut};
use std::rc::Rc;

use super::circuit::Circuit;
use super::dc_meter::DcTime;
use crate::model::chip::{ChipId, Image, Level, LineName};
use crate::model::panel::Panel;
use crate::util::time::Clock;

/// A handle on the simulated board. Clones share it.
#[derive(Clone)]
pub struct Simulator(Rc<RefCell<Circuit>>);

impl Simulator {
    /// `seed` decides the bounce, the noise and what the chips hold at power-on.
    pub fn new(panel: &Panel, clock: Clock, seed: u64) -> Self {
        let simulator = Self(Rc::new(RefCell::new(Circuit::new(clock, seed))));
        simulator.circuit().replace_panel(panel);
        simulator
    }

    /// The board itself, to press its keys, inject faults and look at its chips.
    pub fn circuit(&self) -> RefMut<'_, Circuit> {
        self.0.borrow_mut()
    }

    /// What an output was last set to.
    pub fn level(&self, line: &LineName) -> Level {
        Level::high_if(self.0.borrow().is_high(line))
    }

    /// What a chip holds. `None` while INHb keeps it dark.
    pub fn image(&self, chip: ChipId) -> Option<Image> {
        self.0.borrow().image(chip)
    }

    /// How long that chip's glass has been at DC.
    pub fn dc_time(&self, chip: ChipId) -> DcTime {
        self.0.borrow().dc_time(chip)
    }

    /// The breaches of the chips' rules so far, in words.
    pub fn violations(&self) -> Vec<String> {
        self.0.borrow().violations.clone()
    }

    /// The transfers and line accesses so far. On Linux each is one kernel call.
    pub fn calls(&self) -> u64 {
        self.0.borrow().calls
    }
}
