//! What every kind of recording comes to.

use super::error::BadRecord;
use crate::model::chip::{ClockIdle, Transaction};

/// Where in a recording something is. A file that has no lines counts its samples.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Place {
    pub line: usize,
    pub seconds: Option<f64>,
}

/// What went by while SCE was high once.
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
pub type Record = (Place, Result<Exchange, BadRecord>);

/// A decimal comma is read too.
pub fn seconds(text: &str) -> Option<f64> {
    text.trim()
        .replace(',', ".")
        .parse()
        .ok()
        .filter(|seconds: &f64| seconds.is_finite())
}

/// Takes each record as it is read.
pub type Sink<'a> = dyn FnMut(Record) -> std::io::Result<()> + 'a;
