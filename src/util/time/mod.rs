//! Moments, the monotonic clock, timers, and signs of life that are due by a time.

mod heartbeat;
mod moment;
mod timer;

pub use heartbeat::{Heartbeat, Watchdog};
pub use moment::{Moment, earliest};
pub use timer::{Clock, monotonic_now};
pub use timer::{Timer, runtime};
