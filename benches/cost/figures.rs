//! Prints figures, and remembers whether any missed its target.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rustix::time::{ClockId, clock_gettime};

pub static MISSED: AtomicBool = AtomicBool::new(false);

pub fn figure(name: &str, value: f64, unit: &str) -> f64 {
    println!("  {name:52}{value:10.1} {unit}");
    value
}

pub fn at_most(name: &str, value: f64, limit: f64) {
    // A ratio of nothing to nothing must not pass.
    let holds = value.is_finite() && value <= limit;
    MISSED.fetch_or(!holds, Ordering::Relaxed);
    let verdict = if holds { "holds" } else { "MISSED" };
    println!("  {name:52}{value:12.3}  at most {limit}: {verdict}");
}

/// For a ratio that the machine's noise can carry past any fair limit. It is printed, and decides nothing.
pub fn with_spread(name: &str, samples: &[f64], baseline: f64) {
    let [low, middle, high] = [25, 50, 75].map(|percent| percentile(samples, percent) / baseline);
    println!("  {name:52}{middle:12.3}  quartiles {low:.2} to {high:.2}");
}

/// The clock of the key signals' times.
pub fn monotonic_now() -> Duration {
    Duration::try_from(clock_gettime(ClockId::Monotonic)).unwrap()
}

pub fn micros(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64() * 1e6
}

pub fn percentile(samples: &[f64], percent: usize) -> f64 {
    let mut sorted = samples.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[sorted.len() * percent / 100]
}

pub fn median(name: &str, samples: &[f64]) -> f64 {
    figure(&format!("{name}, median"), percentile(samples, 50), "µs")
}
