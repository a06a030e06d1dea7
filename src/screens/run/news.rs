//! What the tasks beside the main loop tell it, and the log.

use std::collections::BTreeSet;
use std::io::Write;

use crate::screens::error::SourceError;
use crate::screens::players::track::{PlayerId, Track};
use crate::words::printable;

pub type Teller = tokio::sync::mpsc::UnboundedSender<News>;

pub enum News {
    Reading(usize, Result<String, SourceError>),
    ClockIsSynchronized,
    /// With `None`, the player has left or hangs.
    Player(PlayerId, Option<Track>),
    /// A player has taken this volume.
    Volume(f64),
    /// The action of this binding has ended.
    Done(usize),
}

/// Under systemd, standard error is the journal.
pub fn log(message: &str) {
    _ = writeln!(std::io::stderr(), "{}", printable(message));
}

/// Logs each trouble when it begins and when it ends, however long it lasts.
#[derive(Default)]
pub struct Troubles(BTreeSet<String>);

impl Troubles {
    pub fn begin(&mut self, subject: &str, why: impl std::fmt::Display) {
        if !self.0.contains(subject) {
            self.0.insert(subject.to_owned());
            log(&format!("{subject}: {why}"));
        }
    }

    pub fn end(&mut self, subject: &str) {
        if self.0.remove(subject) {
            log(&format!("{subject}: works again"));
        }
    }
}
