//! Version 1 of the kernel's GPIO interface, through gpio-cdev.

use std::io::{self, ErrorKind};

use embedded_hal::digital::{ErrorType, OutputPin};
use gpio_cdev::{EventRequestFlags, EventType, Line, LineEventHandle, LineRequestFlags};
use linux_embedded_hal::CdevPin;

use super::edges::{EdgeSource, edge_time};
use super::find::{fault, io_kind, refused};
use super::polled::ReadLevel;
use crate::model::chip::{Edge, Level, LineName, Pull};
use crate::platform::hardware::board::{Fault, Watch};

/// GPIOHANDLE_REQUEST_BIAS_*, which gpio-cdev does not name.
fn bias(pull: Pull) -> LineRequestFlags {
    LineRequestFlags::from_bits_retain(match pull {
        Pull::Up => 1 << 5,
        Pull::Down => 1 << 6,
        Pull::None => 1 << 7,
    })
}

pub fn input(
    line: &Line,
    watch: Watch,
    consumer: &str,
) -> Result<LineEventHandle, gpio_cdev::Error> {
    let Some(pull) = watch.pull() else {
        return line.events(
            LineRequestFlags::INPUT,
            EventRequestFlags::FALLING_EDGE,
            consumer,
        );
    };
    let request = |flags| line.events(flags, EventRequestFlags::BOTH_EDGES, consumer);
    // Kernels before 5.5 have no pulls.
    request(LineRequestFlags::INPUT | bias(pull)).or_else(|_| request(LineRequestFlags::INPUT))
}

/// Without edges. `None` if the line cannot be had even so.
pub fn plain_input(line: &Line, watch: Watch, consumer: &str) -> Option<ReadLevel> {
    let request = |flags| line.request(flags, 0, consumer);
    let pull = watch.pull().map_or(LineRequestFlags::empty(), bias);
    let handle = request(LineRequestFlags::INPUT | pull)
        .or_else(|_| request(LineRequestFlags::INPUT))
        .ok()?;
    Some(Box::new(move || {
        Ok(Level::high_if(
            handle.get_value().map_err(io::Error::other)? != 0,
        ))
    }))
}

impl EdgeSource for LineEventHandle {
    const QUEUE: usize = 16;

    fn is_high(&self) -> io::Result<bool> {
        Ok(self.get_value().map_err(io::Error::other)? != 0)
    }

    fn next_edge(&mut self) -> io::Result<Option<Edge>> {
        match self.get_event() {
            Ok(event) => {
                let level = Level::high_if(event.event_type() == EventType::RisingEdge);
                Ok(Some(Edge {
                    at: edge_time(event.timestamp()),
                    level,
                }))
            }
            Err(error) if io_kind(&error) == Some(ErrorKind::WouldBlock) => Ok(None),
            Err(error) => Err(io::Error::other(error)),
        }
    }
}

/// An output line.
pub struct V1Output {
    pin: CdevPin,
    name: LineName,
}

impl V1Output {
    pub fn request(
        line: &Line,
        name: &LineName,
        first: Level,
        consumer: &str,
    ) -> Result<Self, Fault> {
        let handle = line.request(
            LineRequestFlags::OUTPUT,
            (first == Level::High).into(),
            consumer,
        );
        let pin = handle
            .and_then(CdevPin::new)
            .map_err(|error| refused(name, error))?;
        Ok(Self {
            pin,
            name: name.clone(),
        })
    }
}

impl ErrorType for V1Output {
    type Error = Fault;
}

impl OutputPin for V1Output {
    fn set_low(&mut self) -> Result<(), Fault> {
        self.pin.set_low().map_err(|error| fault(&self.name, error))
    }

    fn set_high(&mut self) -> Result<(), Fault> {
        self.pin
            .set_high()
            .map_err(|error| fault(&self.name, error))
    }
}
