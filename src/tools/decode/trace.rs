//! Reads a line of `segmentd --trace`.

use super::error::BadRecord;
use super::recording::{Exchange, seconds};
use crate::model::chip::Transaction;

/// Longer than any frame that a layout can have.
const MAX_LINE_BYTES: usize = 4096;

/// Gives the line's time, if it has one, and its exchange.
pub fn trace_line(line: &str) -> (Option<f64>, Result<Exchange, BadRecord>) {
    if line.len() > MAX_LINE_BYTES {
        return (None, Err(BadRecord::LongLine(MAX_LINE_BYTES)));
    }
    let (line, chip) = match line.split_once('#') {
        Some((line, name)) => (line, Some(name.trim().to_owned())),
        None => (line, None),
    };
    let (first, rest) = line
        .trim()
        .split_once(char::is_whitespace)
        .unwrap_or_default();
    // Two digits are an address.
    let seconds = if first.len() == 2 {
        None
    } else {
        seconds(first)
    };
    let bytes = if seconds.is_some() { rest } else { line };
    let exchange = |sent: Transaction| Exchange {
        answer: Some(sent.payload.clone()),
        clocks: sent.payload.len() * 8,
        clock_idle: None,
        sent,
        chip,
    };
    (
        seconds,
        bytes
            .parse()
            .map(exchange)
            .map_err(BadRecord::NoTransaction),
    )
}
