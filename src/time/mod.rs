//! Moments, the monotonic clock and timers.

mod clock;
mod moment;
mod timer;

pub use clock::{Clock, monotonic_now};
pub use moment::{Moment, earliest};
pub use timer::{Timer, runtime};
