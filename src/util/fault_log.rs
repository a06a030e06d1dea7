//! Logs each trouble when it begins and when it ends, however long it lasts.

use std::collections::BTreeSet;

use tracing::{info, warn};

use super::messages::quoting::printable;

/// The subjects that are in trouble now.
#[derive(Default)]
pub struct Troubles(BTreeSet<String>);

impl Troubles {
    pub fn begin(&mut self, subject: &str, why: impl std::fmt::Display) {
        if !self.0.contains(subject) {
            self.0.insert(subject.to_owned());
            warn!("{}", printable(&format!("{subject}: {why}")));
        }
    }

    pub fn end(&mut self, subject: &str) {
        if self.0.remove(subject) {
            info!("{}: works again", printable(subject));
        }
    }
}
