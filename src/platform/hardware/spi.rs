//! A spidev node.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use linux_embedded_hal::SpidevBus;
use spidev::{SpiModeFlags, Spidev, SpidevOptions, SpidevTransfer};

use super::board::{Fault, Spi, spi_bus_by_exchange};
use crate::model::chip::Hertz;

/// Legal for every chip, in place of the node's default of 125 MHz.
const SAFE_CLOCK: Hertz = Hertz(100_000);

/// An open node, and the clock for its next transfers.
pub struct LinuxSpi {
    bus: SpidevBus,
    path: PathBuf,
    clock: Hertz,
}

fn explain(path: &Path, error: &io::Error) -> Fault {
    let fix = match error.kind() {
        ErrorKind::NotFound => {
            "turn SPI on with dtparam=spi=on in /boot/firmware/config.txt and reboot, or correct spi"
        }
        ErrorKind::PermissionDenied => {
            "add the daemon's user to the group that owns the device, which is usually spi"
        }
        _ => "check that it is a spidev node, and see `dmesg` for its controller",
    };
    Fault::new(format!("cannot use {}: {error}; {fix}", path.display()))
        .denied_if(error.kind() == ErrorKind::PermissionDenied)
}

/// Whether the node can be opened and is a spidev. Sends nothing and changes nothing.
pub fn check_spi(path: &Path) -> Result<(), Fault> {
    Spidev::open(path)
        .and_then(|device| device.query_configuration())
        .map(drop)
        .map_err(|error| explain(path, &error))
}

impl LinuxSpi {
    pub fn open(path: &Path) -> Result<Self, Fault> {
        let mut bus = SpidevBus::open(path).map_err(|error| explain(path, error.inner()))?;
        let mut options = SpidevOptions::new();
        options
            .mode(SpiModeFlags::SPI_MODE_0)
            .bits_per_word(8)
            .max_speed_hz(SAFE_CLOCK.0);
        bus.configure(&options)
            .map_err(|error| explain(path, &error))?;
        Ok(Self {
            bus,
            path: path.to_owned(),
            clock: SAFE_CLOCK,
        })
    }

    /// The clock rides on each transfer, so changing it costs no kernel call.
    fn exchange(&mut self, words: &mut [u8]) -> Result<(), Fault> {
        let mut transfer = SpidevTransfer::read_write_in_place(words);
        transfer.speed_hz = self.clock.0;
        self.bus
            .0
            .transfer(&mut transfer)
            .map_err(|error| explain(&self.path, &error))
    }
}

spi_bus_by_exchange!(LinuxSpi);

impl Spi for LinuxSpi {
    fn set_clock(&mut self, clock: Hertz) {
        self.clock = clock;
    }
}
