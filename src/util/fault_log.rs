//! Logs each fault when it begins and when it ends, however long it lasts.

use std::collections::BTreeSet;

use tracing::{info, warn};

use super::messages::quoting::printable;

/// The subjects that are at fault now.
#[derive(Default)]
pub struct FaultLog(BTreeSet<String>);

impl FaultLog {
    /// Logs why, unless the subject is at fault already.
    pub fn raise(&mut self, subject: &str, why: impl std::fmt::Display) {
        if !self.0.contains(subject) {
            self.0.insert(subject.to_owned());
            warn!("{}", printable(&format!("{subject}: {why}")));
        }
    }

    /// Logs the recovery, if the subject was at fault.
    pub fn clear(&mut self, subject: &str) {
        if self.0.remove(subject) {
            info!("{}: works again", printable(subject));
        }
    }
}
