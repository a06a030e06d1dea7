//! One timerfd for every deadline. It is exact to microseconds, and silent while unarmed.

use std::io;
use std::os::fd::OwnedFd;
use std::task::{Context, Poll};

use rustix::time::{Itimerspec, TimerfdClockId, TimerfdFlags, TimerfdTimerFlags, Timespec};
use tokio::io::Interest;
use tokio::io::unix::AsyncFd;

use crate::moment::Moment;

/// Fires at a moment of the monotonic clock.
pub struct Timer {
    fd: AsyncFd<OwnedFd>,
    armed: Option<Moment>,
}

impl Timer {
    #[expect(deprecated, reason = "its successor is unsafe, and this descriptor is owned and never swapped")]
    pub fn new() -> io::Result<Self> {
        let fd =
            rustix::time::timerfd_create(TimerfdClockId::Monotonic, TimerfdFlags::NONBLOCK | TimerfdFlags::CLOEXEC)?;
        Ok(Self { fd: AsyncFd::with_interest(fd, Interest::READABLE)?, armed: None })
    }

    pub fn arm(&mut self, deadline: Option<Moment>) -> io::Result<()> {
        if deadline != self.armed {
            // A time of zero disarms it.
            let micros = deadline.map_or(0, |deadline| deadline.micros().max(1));
            let it_value = Timespec { tv_sec: (micros / 1_000_000) as _, tv_nsec: (micros % 1_000_000 * 1000) as _ };
            let setting = Itimerspec { it_interval: Timespec::default(), it_value };
            rustix::time::timerfd_settime(&self.fd, TimerfdTimerFlags::ABSTIME, &setting)?;
            self.armed = deadline;
        }
        Ok(())
    }

    pub fn poll(&mut self, context: &mut Context) -> Poll<()> {
        if let Ok(mut guard) = std::task::ready!(self.fd.poll_read_ready(context)) {
            guard.clear_ready();
        }
        self.armed = None;
        Poll::Ready(())
    }
}
