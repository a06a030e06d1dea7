//! Moments, the monotonic clock, timers, and signs of life that are due by a time.

mod clock;
mod heartbeat;
mod moment;
mod timer;

pub use clock::{Clock, monotonic_now};
pub use heartbeat::{Heartbeat, Watchdog};
pub use moment::{Moment, earliest};
pub use timer::{Timer, runtime};
