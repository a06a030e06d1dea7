//! Chips behind the same traits as the real board, fed only pin levels and bytes.

mod bench;
mod device;
mod pins;
mod scan;

use std::cell::RefCell;
use std::rc::Rc;

pub use bench::Injected;

use crate::chip::{Chip, ChipId, Image, KeyPosition};
use crate::hal::Clock;
use bench::Bench;

/// A handle on the simulated board. Clones share it.
#[derive(Clone)]
pub struct Simulator(Rc<RefCell<Bench>>);

impl Simulator {
    pub fn new(chips: &[Chip], clock: Clock, seed: u64) -> Self {
        let simulator = Self(Rc::new(RefCell::new(Bench::new(clock, seed))));
        simulator.refit(chips);
        simulator
    }

    /// Chips of the same model on the same wires keep their state. Others are new, and just powered on.
    pub fn refit(&self, chips: &[Chip]) {
        self.0.borrow_mut().refit(chips);
    }

    pub fn set_key(&self, chip: ChipId, key: KeyPosition, down: bool) {
        self.0.borrow_mut().set_key(chip, key, down);
    }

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

#[cfg(test)]
mod tests;
