//! What every part of the core is given with an event, and where it leaves its effects.

use std::fmt::Display;
use std::rc::Rc;

use super::event::Effect;
use crate::screens::program::Program;
use crate::util::FaultLog;
use crate::util::time::Moment;

pub struct Step {
    pub program: Rc<Program>,
    /// While a key is handled, the key's own time.
    pub now: Moment,
    pub effects: Vec<Effect>,
    pub log: FaultLog,
    /// Before any other effect of this event.
    pub must_store: bool,
    pub must_remember: bool,
}

impl Step {
    pub fn warn(&mut self, place: &str, why: impl Display) {
        self.log.warn(format!("{place}: {why}"));
    }
}
