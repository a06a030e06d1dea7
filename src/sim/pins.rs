//! The simulator as embedded-hal devices.

use std::path::{Path, PathBuf};
use std::time::Duration;

use embedded_hal::digital::{ErrorType, InputPin, OutputPin};

use super::{Injected, Simulator};
use crate::chip::{Hertz, LineName};
use crate::hal::{Board, Fault, Input, Output, Spi, spi_bus_by_exchange};
use crate::moment::Moment;

/// What a Pi's spidev runs at until it is told otherwise.
const DEFAULT_CLOCK: Hertz = Hertz(125_000_000);

struct SimSpi {
    simulator: Simulator,
    epoch: u32,
    path: PathBuf,
    clock: Hertz,
}

struct SimLine {
    simulator: Simulator,
    epoch: u32,
    name: LineName,
}

impl Simulator {
    fn open(&self) -> Result<u32, Fault> {
        let mut bench = self.0.borrow_mut();
        let epoch = bench.epoch;
        bench.call(epoch, None).map(|_| epoch)
    }

    fn line(&self, name: &LineName) -> Result<SimLine, Fault> {
        Ok(SimLine { simulator: self.clone(), epoch: self.open()?, name: name.clone() })
    }
}

impl Board for Simulator {
    fn spi(&self, path: &Path) -> Result<Box<dyn Spi>, Fault> {
        Ok(Box::new(SimSpi {
            simulator: self.clone(),
            epoch: self.open()?,
            path: path.to_owned(),
            clock: DEFAULT_CLOCK,
        }))
    }

    fn output(&self, name: &LineName) -> Result<Box<Output>, Fault> {
        let mut line = self.line(name)?;
        line.set_low()?;
        Ok(Box::new(line))
    }

    fn input(&self, name: &LineName) -> Result<Box<dyn Input>, Fault> {
        let mut line = self.line(name)?;
        // A line has no edges from before it was requested.
        line.take_fall(Moment::default())?;
        Ok(Box::new(line))
    }

    fn wait(&self, _: Duration) {}
}

impl SimSpi {
    fn exchange(&mut self, words: &mut [u8]) -> Result<(), Fault> {
        let mut bench = self.simulator.0.borrow_mut();
        let fails_under = bench.any_sce_is_high().then_some(Injected::Spi);
        bench.call(self.epoch, fails_under)?;
        bench.exchange(&self.path, self.clock, words);
        Ok(())
    }
}

spi_bus_by_exchange!(SimSpi);

impl Spi for SimSpi {
    fn set_clock(&mut self, clock: Hertz) {
        self.clock = clock;
    }
}

impl SimLine {
    fn drive(&mut self, high: bool) -> Result<(), Fault> {
        let mut bench = self.simulator.0.borrow_mut();
        let now = bench.call(self.epoch, Some(Injected::Gpio))?;
        bench.drive(&self.name, high, now);
        Ok(())
    }
}

impl ErrorType for SimLine {
    type Error = Fault;
}

impl OutputPin for SimLine {
    fn set_low(&mut self) -> Result<(), Fault> {
        self.drive(false)
    }

    fn set_high(&mut self) -> Result<(), Fault> {
        self.drive(true)
    }
}

impl InputPin for SimLine {
    fn is_high(&mut self) -> Result<bool, Fault> {
        self.is_low().map(|low| !low)
    }

    fn is_low(&mut self) -> Result<bool, Fault> {
        let mut bench = self.simulator.0.borrow_mut();
        bench.call(self.epoch, Some(Injected::Gpio))?;
        Ok(bench.is_low(&self.name))
    }
}

impl Input for SimLine {
    fn take_fall(&mut self, after: Moment) -> Result<Option<Moment>, Fault> {
        let mut bench = self.simulator.0.borrow_mut();
        let now = bench.call(self.epoch, Some(Injected::Gpio))?;
        Ok(bench.take_fall(&self.name, after, now))
    }

    fn next_fall(&self) -> Option<Moment> {
        self.simulator.0.borrow().next_fall(&self.name)
    }
}
