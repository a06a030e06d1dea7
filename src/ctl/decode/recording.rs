//! Reads a trace or an analyser's CSV into one stream of records.

use super::analyser;
use crate::chip::{ClockIdle, Transaction};

/// Longer than any frame that a layout can have.
const MAX_LINE_BYTES: usize = 4096;
/// How far down a file its first transaction or its headings may be.
pub const TITLE_ROWS: usize = 100;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Place {
    pub line: usize,
    pub seconds: Option<f64>,
}

#[derive(Debug, PartialEq)]
pub struct Exchange {
    /// The address and what followed it on SDI.
    pub sent: Transaction,
    /// What followed it on SDO, if that was recorded.
    pub answer: Option<Vec<u8>>,
    pub clocks: usize,
    pub clock_idle: Option<ClockIdle>,
    /// Which chip it was for, where several share the address.
    pub chip: Option<String>,
}

/// An exchange, or why this part of the file is none.
pub type Record = (Place, Result<Exchange, String>);

pub fn read<'a>(text: &'a str, columns: &[String]) -> Result<Box<dyn Iterator<Item = Record> + 'a>, String> {
    let is_transaction = |line: &str| trace_line(line).1.is_ok_and(|exchange| exchange.clocks > 0);
    match analyser::read(text, columns) {
        Ok(records) => Ok(Box::new(records)),
        Err(_) if columns.is_empty() && text.lines().take(TITLE_ROWS).any(is_transaction) => {
            let lines =
                (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty() && !line.trim().starts_with('#'));
            Ok(Box::new(lines.map(|(line, text)| {
                let (seconds, exchange) = trace_line(text);
                (Place { line, seconds }, exchange)
            })))
        }
        Err(why) => Err(format!("it is not a trace, with lines such as \"0.25 41 00 7F\"; as a CSV, {why}")),
    }
}

/// A decimal comma is read too.
pub fn seconds(text: &str) -> Option<f64> {
    text.trim().replace(',', ".").parse().ok().filter(|seconds: &f64| seconds.is_finite())
}

fn trace_line(line: &str) -> (Option<f64>, Result<Exchange, String>) {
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
    (seconds, if seconds.is_some() { rest } else { line }.parse().map(exchange))
}
