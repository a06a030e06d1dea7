//! Logs each fault when it begins and when it ends, however long it lasts.

use std::collections::BTreeSet;

use tracing::{info, warn};

use super::messages::quoting::printable;

/// One line for the log.
#[derive(Debug)]
pub enum LogLine {
    Warning(String),
    Info(String),
}

impl LogLine {
    pub fn write(&self) {
        match self {
            Self::Warning(text) => warn!("{}", printable(text)),
            Self::Info(text) => info!("{}", printable(text)),
        }
    }
}

/// The subjects that are at fault now. The default one logs at once.
#[derive(Default)]
pub struct FaultLog {
    at_fault: BTreeSet<String>,
    held: Option<Vec<LogLine>>,
}

impl FaultLog {
    /// For code that does no I/O: its lines wait for [`FaultLog::take_lines`].
    pub fn holding() -> Self {
        Self {
            at_fault: BTreeSet::new(),
            held: Some(Vec::new()),
        }
    }

    pub fn take_lines(&mut self) -> Vec<LogLine> {
        self.held.as_mut().map(std::mem::take).unwrap_or_default()
    }

    pub fn add(&mut self, line: LogLine) {
        match &mut self.held {
            Some(held) => held.push(line),
            None => line.write(),
        }
    }

    /// For a failure that is over as soon as it happens.
    pub fn warn(&mut self, text: String) {
        self.add(LogLine::Warning(text));
    }

    /// Logs why, unless the subject is at fault already.
    pub fn raise(&mut self, subject: &str, why: impl std::fmt::Display) {
        if !self.at_fault.contains(subject) {
            self.at_fault.insert(subject.to_owned());
            self.warn(format!("{subject}: {why}"));
        }
    }

    /// Logs the recovery, if the subject was at fault.
    pub fn clear(&mut self, subject: &str) {
        if self.at_fault.remove(subject) {
            self.add(LogLine::Info(format!("{subject}: works again")));
        }
    }
}
