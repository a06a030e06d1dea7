//! One timerfd for every deadline. It is exact to microseconds, and silent while unarmed.

use std::io;
use std::os::fd::OwnedFd;
use std::rc::Rc;
use std::task::{Context, Poll};
use std::time::Duration;

use rustix::time::{ClockId, clock_gettime};
use rustix::time::{Itimerspec, TimerfdClockId, TimerfdFlags, TimerfdTimerFlags, Timespec};
use tokio::io::Interest;
use tokio::io::unix::AsyncFd;

use super::moment::Moment;

/// Fires at a reading of its clock.
pub struct Timer {
    fd: AsyncFd<OwnedFd>,
    armed: Option<Duration>,
}

impl Timer {
    pub fn new() -> io::Result<Self> {
        Self::on(TimerfdClockId::Monotonic)
    }

    pub fn on_wall_clock() -> io::Result<Self> {
        Self::on(TimerfdClockId::Realtime)
    }

    #[expect(
        deprecated,
        reason = "its successor is unsafe, and this descriptor is owned and never swapped"
    )]
    fn on(clock: TimerfdClockId) -> io::Result<Self> {
        let fd =
            rustix::time::timerfd_create(clock, TimerfdFlags::NONBLOCK | TimerfdFlags::CLOEXEC)?;
        Ok(Self {
            fd: AsyncFd::with_interest(fd, Interest::READABLE)?,
            armed: None,
        })
    }

    /// `None` disarms it.
    pub fn arm(&mut self, deadline: Option<Moment>) -> io::Result<()> {
        self.set(
            deadline.map(|deadline| Duration::from_micros(deadline.micros().max(1))),
            TimerfdTimerFlags::ABSTIME,
        )
    }

    /// For a timer on the wall clock. It also fires when someone sets that clock.
    pub fn arm_for_time_of_day(&mut self, since_1970: Option<Duration>) -> io::Result<()> {
        self.set(
            since_1970,
            TimerfdTimerFlags::ABSTIME | TimerfdTimerFlags::CANCEL_ON_SET,
        )
    }

    fn set(&mut self, reading: Option<Duration>, flags: TimerfdTimerFlags) -> io::Result<()> {
        if std::mem::replace(&mut self.armed, reading) == reading {
            return Ok(());
        }
        // A time of zero disarms it.
        let it_value = Timespec::try_from(reading.unwrap_or_default()).map_err(io::Error::other)?;
        match rustix::time::timerfd_settime(
            &self.fd,
            flags,
            &Itimerspec {
                it_interval: Timespec::default(),
                it_value,
            },
        ) {
            // This only tells that the clock was set. The timer is armed all the same.
            Ok(_) | Err(rustix::io::Errno::CANCELED) => Ok(()),
            Err(error) => Err(error.into()),
        }
    }

    /// Ready once it has fired, which also disarms it.
    pub fn poll(&mut self, context: &mut Context) -> Poll<()> {
        if let Ok(mut guard) = std::task::ready!(self.fd.poll_read_ready(context)) {
            guard.clear_ready();
        }
        self.armed = None;
        Poll::Ready(())
    }
}

/// The runtime that timers need. Both programs run on one thread.
pub fn runtime() -> io::Result<tokio::runtime::Runtime> {
    tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
}

/// Tells the time. Tests pass one that they move by hand.
pub type Clock = Rc<dyn Fn() -> Moment>;

/// The clock that stamps the kernel's edge events.
pub fn monotonic_now() -> Moment {
    Moment::default() + Duration::try_from(clock_gettime(ClockId::Monotonic)).unwrap_or_default()
}
