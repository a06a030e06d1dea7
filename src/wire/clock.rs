//! The monotonic clock.

use std::time::Duration;

use rustix::time::{ClockId, clock_gettime};

use crate::moment::Moment;

/// The clock that stamps the kernel's edge events.
pub fn monotonic_now() -> Moment {
    Moment::default() + Duration::try_from(clock_gettime(ClockId::Monotonic)).unwrap_or_default()
}
