//! The real board: spidev and gpiochip.

use std::path::Path;
use std::time::Duration;

use super::board::{Board, Fault, InputLine, OutputLine, Spi, Watch};
use super::{gpio, spi};
use crate::model::chip::{Level, LineName};

/// It opens each device when asked, and keeps nothing itself.
pub struct LinuxBoard;

impl Board for LinuxBoard {
    fn spi(&self, path: &Path) -> Result<Box<dyn Spi>, Fault> {
        Ok(Box::new(spi::LinuxSpi::open(path)?))
    }

    fn identify(&self, line: &LineName) -> Result<LineName, Fault> {
        gpio::identify(line)
    }

    fn output(&self, line: &LineName, first: Level) -> Result<Box<OutputLine>, Fault> {
        gpio::request_output(line, first)
    }

    fn input(&self, line: &LineName, watch: Watch) -> Result<Box<dyn InputLine>, Fault> {
        gpio::request_input(line, watch)
    }

    fn wait(&self, span: Duration) {
        std::thread::sleep(span);
    }
}
