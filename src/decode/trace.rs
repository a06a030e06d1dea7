//! Reads a line of `segmentd --trace`.

use super::recording::{Exchange, seconds};
use crate::chip::Transaction;

/// Longer than any frame that a layout can have.
const MAX_LINE_BYTES: usize = 4096;

pub fn trace_line(line: &str) -> (Option<f64>, Result<Exchange, String>) {
    if line.len() > MAX_LINE_BYTES {
        return (None, Err(format!("the line is longer than {MAX_LINE_BYTES} bytes")));
    }
    let (line, chip) = line.split_once('#').map_or((line, None), |(line, name)| (line, Some(name.trim().to_owned())));
    let (first, rest) = line.trim().split_once(char::is_whitespace).unwrap_or_default();
    let seconds = seconds(first).filter(|_| first.len() != 2);
    let exchange = |sent: Transaction| Exchange {
        answer: Some(sent.payload.clone()),
        clocks: sent.payload.len() * 8,
        clock_idle: None,
        sent,
        chip,
    };
    (seconds, if seconds.is_some() { rest } else { line }.parse().map(exchange).map_err(|error| error.to_string()))
}
