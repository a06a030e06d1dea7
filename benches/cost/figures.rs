//! Prints figures, and remembers whether any missed its target.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

pub static MISSED: AtomicBool = AtomicBool::new(false);

pub fn figure(name: &str, value: f64, unit: &str) -> f64 {
    println!("  {name:52}{value:10.1} {unit}");
    value
}

pub fn at_most(name: &str, value: f64, limit: f64) {
    MISSED.fetch_or(value > limit, Ordering::Relaxed);
    println!(
        "  {name:52}{value:11.2}  at most {limit}: {}",
        if value <= limit { "holds" } else { "MISSED" }
    );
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
