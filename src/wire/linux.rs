//! The real board: spidev, gpiochip and the monotonic clock.

use std::path::Path;
use std::time::Duration;

use rustix::time::{ClockId, clock_gettime};

use super::{gpio, spi};
use crate::chip::LineName;
use crate::hal::{Board, Fault, Input, Output, Spi};
use crate::moment::Moment;

pub struct LinuxBoard;

/// The clock that stamps the kernel's edge events.
pub fn monotonic_now() -> Moment {
    Moment::default() + Duration::try_from(clock_gettime(ClockId::Monotonic)).unwrap_or_default()
}

impl Board for LinuxBoard {
    fn spi(&self, path: &Path) -> Result<Box<dyn Spi>, Fault> {
        Ok(Box::new(spi::LinuxSpi::open(path)?))
    }

    fn output(&self, line: &LineName) -> Result<Box<Output>, Fault> {
        Ok(Box::new(gpio::OutputLine::request(line)?))
    }

    fn input(&self, line: &LineName) -> Result<Box<dyn Input>, Fault> {
        Ok(Box::new(gpio::EdgeLine::request(line)?))
    }

    fn wait(&self, span: Duration) {
        std::thread::sleep(span);
    }
}
