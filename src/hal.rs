//! What the wire needs of a board, on top of embedded-hal. Linux and the simulator both provide it.

use std::fmt;
use std::path::Path;
use std::rc::Rc;
use std::task::{Context, Poll};
use std::time::Duration;

use embedded_hal::{digital, spi};

use crate::chip::{Hertz, LineName};
use crate::moment::Moment;

pub type Clock = Rc<dyn Fn() -> Moment>;
pub type Output = dyn digital::OutputPin<Error = Fault>;

/// A failed call to a device, in words that name the cause and the fix.
#[derive(Clone, Debug, PartialEq)]
pub struct Fault(pub String);

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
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

pub trait Input: digital::InputPin<Error = Fault> {
    /// Empties the queue of falling edges, and gives the first one later than `after`.
    fn take_fall(&mut self, after: Moment) -> Result<Option<Moment>, Fault>;

    /// Ready when the queue may have grown.
    fn poll_fall(&mut self, _: &mut Context) -> Poll<()> {
        Poll::Pending
    }

    /// A line that cannot wake a task says when to come back.
    fn next_fall(&self) -> Option<Moment> {
        None
    }
}

pub trait Board {
    fn spi(&self, path: &Path) -> Result<Box<dyn Spi>, Fault>;
    /// The line starts low.
    fn output(&self, line: &LineName) -> Result<Box<Output>, Fault>;
    fn input(&self, line: &LineName) -> Result<Box<dyn Input>, Fault>;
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
