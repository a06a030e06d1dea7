//! A button on a line that has no interrupt, as on many I/O expanders.

use std::io;
use std::time::Duration;

use embedded_hal::digital::{ErrorType, InputPin};

use super::find::fault;
use crate::model::chip::{Edge, Level, LineName};
use crate::platform::hardware::board::{Fault, InputLine};
use crate::util::time::{Moment, monotonic_now};

/// As often as a chip's keys are polled by default.
const PERIOD: Duration = Duration::from_millis(20);

/// Reads a requested line.
pub type ReadLevel = Box<dyn Fn() -> io::Result<Level>>;

/// Makes edges of the changes that it sees.
pub struct PolledLine {
    read: ReadLevel,
    name: LineName,
    last_level: Level,
    last_poll: Moment,
}

impl PolledLine {
    pub fn new(read: ReadLevel, name: &LineName) -> Result<Self, Fault> {
        let last_level = read().map_err(|error| fault(name, error))?;
        Ok(Self {
            read,
            name: name.clone(),
            last_level,
            last_poll: monotonic_now(),
        })
    }
}

impl ErrorType for PolledLine {
    type Error = Fault;
}

impl InputPin for PolledLine {
    fn is_high(&mut self) -> Result<bool, Fault> {
        let level = (self.read)().map_err(|error| fault(&self.name, error))?;
        Ok(level == Level::High)
    }

    fn is_low(&mut self) -> Result<bool, Fault> {
        Ok(!self.is_high()?)
    }
}

impl InputLine for PolledLine {
    fn take_edges(&mut self) -> Result<Vec<Edge>, Fault> {
        self.last_poll = monotonic_now();
        let level = Level::high_if(self.is_high()?);
        if std::mem::replace(&mut self.last_level, level) == level {
            return Ok(Vec::new());
        }
        Ok(vec![Edge {
            at: self.last_poll,
            level,
        }])
    }

    fn next_edge(&self) -> Option<Moment> {
        Some(self.last_poll + PERIOD)
    }
}
