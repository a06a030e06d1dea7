//! What the wire needs of a board, on top of embedded-hal. Linux and the simulator both provide it.

use std::path::Path;

use std::task::{Context, Poll};
use std::time::Duration;

use embedded_hal::{digital, spi};

use crate::model::chip::{Edge, Hertz, Level, LineName, Pull};
use crate::model::panel::{Input, InputKind};
use crate::util::time::Moment;

/// A requested output.
pub type OutputLine = dyn digital::OutputPin<Error = Fault>;

/// A failed call to a device, in words that name the cause and the fix.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{message}")]
pub struct Fault {
    message: String,
    /// This user may not open the device.
    pub is_denied: bool,
}

impl Fault {
    pub fn new(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            is_denied: false,
        }
    }

    /// Marks the fault as one of rights.
    pub fn denied_if(self, is_denied: bool) -> Self {
        Self { is_denied, ..self }
    }
}

/// Which of an input's edges are wanted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Watch {
    /// A chip's SDO, which has a pull-up of its own.
    Falls,
    /// A knob's contact, which moves too fast to be polled.
    BothEdges(Pull),
    /// A button's contact. It is polled if its line has no interrupt.
    Button(Pull),
}

impl Watch {
    /// The edges that a button or a knob needs.
    pub fn of(input: &Input) -> Self {
        match input.kind {
            InputKind::Button { .. } => Self::Button(input.pull),
            InputKind::Knob { .. } => Self::BothEdges(input.pull),
        }
    }

    /// `None` leaves the line's resistors as they are.
    pub fn pull(self) -> Option<Pull> {
        match self {
            Self::Falls => None,
            Self::BothEdges(pull) | Self::Button(pull) => Some(pull),
        }
    }
}

impl spi::Error for Fault {
    fn kind(&self) -> spi::ErrorKind {
        spi::ErrorKind::Other
    }
}

impl digital::Error for Fault {
    fn kind(&self) -> digital::ErrorKind {
        digital::ErrorKind::Other
    }
}

/// Mode 0, most significant bit first.
pub trait Spi: spi::SpiBus<Error = Fault> {
    /// For the transfers that follow.
    fn set_clock(&mut self, clock: Hertz);
}

/// A line whose edges are queued with their times.
pub trait InputLine: digital::InputPin<Error = Fault> {
    /// Empties the queue, oldest first.
    fn take_edges(&mut self) -> Result<Vec<Edge>, Fault>;

    /// Ready when the queue may have grown.
    fn poll_edge(&mut self, _: &mut Context) -> Poll<()> {
        Poll::Pending
    }

    /// A line that cannot wake a task says when to come back.
    fn next_edge(&self) -> Option<Moment> {
        None
    }
}

/// Hands out devices. A line can be held only once, and is free again when it is dropped.
pub trait Board {
    fn spi(&self, path: &Path) -> Result<Box<dyn Spi>, Fault>;
    /// The one name that all spellings of this line come to.
    fn identify(&self, line: &LineName) -> Result<LineName, Fault>;
    fn output(&self, line: &LineName, first: Level) -> Result<Box<OutputLine>, Fault>;
    fn input(&self, line: &LineName, watch: Watch) -> Result<Box<dyn InputLine>, Fault>;
    fn wait(&self, span: Duration);
}

/// Implements `SpiBus` for a type with `fn exchange(&mut self, &mut [u8]) -> Result<(), Fault>`.
macro_rules! spi_bus_by_exchange {
    ($bus:ty) => {
        impl embedded_hal::spi::ErrorType for $bus {
            type Error = Fault;
        }

        impl embedded_hal::spi::SpiBus for $bus {
            fn read(&mut self, words: &mut [u8]) -> Result<(), Fault> {
                self.transfer(words, &[])
            }

            fn write(&mut self, words: &[u8]) -> Result<(), Fault> {
                self.transfer(&mut [], words)
            }

            fn transfer(&mut self, read: &mut [u8], write: &[u8]) -> Result<(), Fault> {
                let mut words = write.to_vec();
                words.resize(read.len().max(write.len()), 0);
                self.exchange(&mut words)?;
                read.copy_from_slice(&words[..read.len()]);
                Ok(())
            }

            fn transfer_in_place(&mut self, words: &mut [u8]) -> Result<(), Fault> {
                self.exchange(words)
            }

            fn flush(&mut self) -> Result<(), Fault> {
                Ok(())
            }
        }
    };
}
pub(crate) use spi_bus_by_exchange;
