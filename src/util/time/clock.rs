//! The monotonic clock.

use std::rc::Rc;
use std::time::Duration;

use rustix::time::{ClockId, clock_gettime};

use super::moment::Moment;

/// Tells the time. Tests pass one that they move by hand.
pub type Clock = Rc<dyn Fn() -> Moment>;

/// The clock that stamps the kernel's edge events.
pub fn monotonic_now() -> Moment {
    Moment::default() + Duration::try_from(clock_gettime(ClockId::Monotonic)).unwrap_or_default()
}
