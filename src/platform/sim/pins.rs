//! The simulator as embedded-hal devices.

use std::path::{Path, PathBuf};
use std::time::Duration;

use embedded_hal::digital::{ErrorType, InputPin, OutputPin};

use super::circuit::Injected;
use super::handle::Simulator;
use crate::model::chip::{Edge, Hertz, Level, LineName};
use crate::platform::hardware::{
    Board, Fault, InputLine, OutputLine, Spi, Watch, spi_bus_by_exchange,
};
use crate::util::time::Moment;

/// What a Pi's spidev runs at until it is told otherwise.
const DEFAULT_CLOCK: Hertz = Hertz(125_000_000);

/// A simulated spidev node.
struct SimSpi {
    simulator: Simulator,
    epoch: u32,
    path: PathBuf,
    clock: Hertz,
}

/// A simulated GPIO line, in either direction.
struct SimLine {
    simulator: Simulator,
    epoch: u32,
    name: LineName,
}

impl Simulator {
    fn open(&self) -> Result<u32, Fault> {
        let mut circuit = self.circuit();
        let epoch = circuit.epoch;
        circuit.call(epoch, None).map(|_| epoch)
    }

    fn line(&self, name: &LineName) -> Result<SimLine, Fault> {
        let epoch = self.open()?;
        self.circuit().hold(name)?;
        Ok(SimLine {
            simulator: self.clone(),
            epoch,
            name: name.clone(),
        })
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

    fn identify(&self, name: &LineName) -> Result<LineName, Fault> {
        Ok(name.clone())
    }

    fn output(&self, name: &LineName, first: Level) -> Result<Box<OutputLine>, Fault> {
        let mut line = self.line(name)?;
        line.drive(first == Level::High)?;
        Ok(Box::new(line))
    }

    fn input(&self, name: &LineName, _: Watch) -> Result<Box<dyn InputLine>, Fault> {
        let mut line = self.line(name)?;
        // A line has no edges from before it was requested.
        line.take_edges()?;
        Ok(Box::new(line))
    }

    fn wait(&self, span: Duration) {
        self.circuit().record_wait(span);
        std::thread::sleep(span);
    }
}

impl SimSpi {
    fn exchange(&mut self, words: &mut [u8]) -> Result<(), Fault> {
        let mut circuit = self.simulator.circuit();
        let fails_under = circuit.any_chip_is_selected().then_some(Injected::Spi);
        circuit.call(self.epoch, fails_under)?;
        circuit.exchange(&self.path, self.clock, words);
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
        let mut circuit = self.simulator.circuit();
        let now = circuit.call(self.epoch, Some(Injected::Gpio))?;
        circuit.drive(&self.name, high, now);
        Ok(())
    }
}

impl Drop for SimLine {
    fn drop(&mut self) {
        self.simulator.circuit().release(&self.name);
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
        let mut circuit = self.simulator.circuit();
        let now = circuit.call(self.epoch, Some(Injected::Gpio))?;
        Ok(circuit.is_low(&self.name, now))
    }
}

impl InputLine for SimLine {
    fn take_edges(&mut self) -> Result<Vec<Edge>, Fault> {
        let mut circuit = self.simulator.circuit();
        let now = circuit.call(self.epoch, Some(Injected::Gpio))?;
        Ok(circuit.take_edges(&self.name, now))
    }

    fn next_edge(&self) -> Option<Moment> {
        self.simulator.circuit().next_edge(&self.name)
    }
}
