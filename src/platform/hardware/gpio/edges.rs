//! An input line in the event loop, the same for both of the kernel's interfaces.

use std::io;
use std::os::fd::{AsFd, AsRawFd};
use std::task::{Context, Poll};

use embedded_hal::digital::{ErrorType, InputPin};
use tokio::io::Interest;
use tokio::io::unix::AsyncFd;

use super::find::fault;
use crate::model::chip::{Edge, LineName};
use crate::platform::hardware::board::{Fault, InputLine};
use crate::util::time::{Moment, monotonic_now};

/// A requested input.
pub trait EdgeSource: AsFd + AsRawFd {
    /// The length of the kernel's queue.
    const QUEUE: usize;

    fn is_high(&self) -> io::Result<bool>;
    /// `None` once the queue is empty.
    fn next_edge(&mut self) -> io::Result<Option<Edge>>;
}

/// Kernels before 5.7 stamp with the wall clock, which is far ahead of this one.
pub fn edge_time(nanos: u64) -> Moment {
    Moment::from_micros(nanos / 1000).min(monotonic_now())
}

/// An input that can wake the event loop.
pub struct WatchedLine<S: EdgeSource> {
    source: AsyncFd<S>,
    name: LineName,
}

impl<S: EdgeSource> WatchedLine<S> {
    #[expect(
        deprecated,
        reason = "its successor is unsafe, and this descriptor is owned and never swapped"
    )]
    pub fn new(source: S, name: &LineName) -> Result<Self, Fault> {
        rustix::io::ioctl_fionbio(&source, true).map_err(|error| fault(name, error))?;
        let source = AsyncFd::with_interest(source, Interest::READABLE)
            .map_err(|error| fault(name, error))?;
        Ok(Self {
            source,
            name: name.clone(),
        })
    }
}

impl<S: EdgeSource> ErrorType for WatchedLine<S> {
    type Error = Fault;
}

impl<S: EdgeSource> InputPin for WatchedLine<S> {
    fn is_high(&mut self) -> Result<bool, Fault> {
        self.source
            .get_ref()
            .is_high()
            .map_err(|error| fault(&self.name, error))
    }

    fn is_low(&mut self) -> Result<bool, Fault> {
        Ok(!self.is_high()?)
    }
}

impl<S: EdgeSource> InputLine for WatchedLine<S> {
    fn take_edges(&mut self) -> Result<Vec<Edge>, Fault> {
        let mut edges = Vec::new();
        // A chattering line may refill the queue as fast as it is read.
        while edges.len() < S::QUEUE {
            match self
                .source
                .get_mut()
                .next_edge()
                .map_err(|error| fault(&self.name, error))?
            {
                Some(edge) => edges.push(edge),
                None => break,
            }
        }
        Ok(edges)
    }

    fn poll_edge(&mut self, context: &mut Context) -> Poll<()> {
        if let Ok(mut guard) = std::task::ready!(self.source.poll_read_ready(context)) {
            guard.clear_ready();
        }
        Poll::Ready(())
    }
}
