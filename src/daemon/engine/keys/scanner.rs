//! Turns one chip's key requests into the set of keys that are down, and sees through a faulty SDO line.
//!
//! A chip asks again and again while a key is held, and never reports a release.

use std::time::Duration;

use crate::api::KeyFault;
use crate::model::chip::{KeyData, KeySet, Keypad};
use crate::util::time::{Moment, earliest};

/// This many bad polls, each soon after the last, make a fault.
const STRIKES_FOR_FAULT: u32 = 8;
/// This long without a bad poll ends the doubt.
const CALM: Duration = Duration::from_secs(2);
const PAUSE_AFTER_GLITCH: Duration = Duration::from_millis(2);
const PAUSE_IN_FAULT: Duration = Duration::from_millis(200);
/// More keys than this going down in one scan are more likely noise than fingers.
const SUDDEN_KEYS: u32 = 3;
/// Allows for the time between the chip's request and our seeing it.
const RELEASE_MARGIN: Duration = Duration::from_millis(2);

/// What a poll of SDO found.
#[derive(Clone, Copy, Debug)]
pub enum Sdo {
    High,
    /// High, though it had fallen since the last poll.
    Glitch,
    /// Low, so the keys were read.
    Request(KeyData),
}

/// How far the SDO line is believed.
#[derive(Clone, Copy, Debug, Default)]
enum Trust {
    /// Not polled yet. A request may be any age, since a chip keeps it until it is read.
    #[default]
    Unpolled,
    Sound,
    /// There have been bad polls, each soon after the last. The doubt ends at `until`.
    Doubted {
        kind: KeyFault,
        strikes: u32,
        until: Moment,
    },
    /// They have added up to a fault. It keeps its first name, or noise would flip that back and forth.
    Faulty {
        kind: KeyFault,
        until: Moment,
    },
}

impl Trust {
    fn doubt_ends(self) -> Option<Moment> {
        match self {
            Self::Doubted { until, .. } | Self::Faulty { until, .. } => Some(until),
            Self::Unpolled | Self::Sound => None,
        }
    }

    fn after_bad_poll(self, kind: KeyFault, now: Moment) -> Self {
        let until = now + CALM;
        let strikes = match self {
            Self::Faulty { kind, .. } => return Self::Faulty { kind, until },
            Self::Doubted { strikes, .. } => strikes + 1,
            Self::Unpolled | Self::Sound => 1,
        };
        match strikes {
            STRIKES_FOR_FAULT => Self::Faulty { kind, until },
            _ => Self::Doubted {
                kind,
                strikes,
                until,
            },
        }
    }
}

/// What is known of one chip's keys.
#[derive(Clone, Debug, Default)]
pub struct Scanner {
    trust: Trust,
    down: KeySet,
    last_read: KeySet,
    release_at: Option<Moment>,
    ignore_edges_until: Moment,
    next_poll: Option<Moment>,
    /// A poll has been bad since the last good read, so a release may have been made up.
    has_missed_a_read: bool,
}

impl Scanner {
    /// A request that is already waiting makes no edge, so it starts with a poll.
    pub fn new(now: Moment) -> Self {
        Self {
            next_poll: Some(now),
            ..Self::default()
        }
    }

    /// The keys that count as held.
    pub fn down(&self) -> KeySet {
        self.down
    }

    /// When SDO must be read, even with no edge.
    pub fn next_poll(&self) -> Option<Moment> {
        self.next_poll
    }

    /// Brings the next poll forward, in case an edge was lost.
    pub fn poll_soon(&mut self, now: Moment) {
        self.next_poll = earliest([self.next_poll, Some(now.max(self.ignore_edges_until))]);
    }

    /// While it does not, edges wait for the next poll, so a chattering line cannot keep the daemon busy.
    pub fn listens(&self, now: Moment) -> bool {
        now >= self.ignore_edges_until
    }

    /// `None` until bad polls have added up.
    pub fn fault(&self) -> Option<KeyFault> {
        match self.trust {
            Trust::Faulty { kind, .. } => Some(kind),
            _ => None,
        }
    }

    /// Takes one poll of SDO, and plans the next. `rows` is how many rows the chip scans.
    pub fn handle_poll(
        &mut self,
        sdo: Sdo,
        keypad: &Keypad,
        rows: u8,
        is_polled: bool,
        now: Moment,
    ) {
        if self.trust.doubt_ends().is_some_and(|end| end <= now) {
            self.trust = Trust::Sound;
        }
        let verdict = match sdo {
            Sdo::High => Ok(()),
            Sdo::Glitch => Err(KeyFault::Noisy),
            Sdo::Request(data) => self.take(data, keypad, rows, now),
        };
        self.trust = match (verdict, self.trust) {
            (Err(kind), trust) => trust.after_bad_poll(kind, now),
            (Ok(()), Trust::Unpolled) => Trust::Sound,
            (Ok(()), trust) => trust,
        };
        if !matches!(sdo, Sdo::High) {
            self.has_missed_a_read = verdict.is_err();
        }
        if self.release_at.is_some_and(|at| at <= now) {
            self.release_at = None;
            self.down = KeySet::default();
            self.last_read = KeySet::default();
        }

        let pause = match sdo {
            _ if verdict.is_err() && self.fault().is_some() => PAUSE_IN_FAULT,
            Sdo::High => Duration::ZERO,
            Sdo::Glitch => PAUSE_AFTER_GLITCH,
            Sdo::Request(_) => keypad.soonest_request / 2,
        };
        self.ignore_edges_until = now + pause;
        self.next_poll = if is_polled {
            Some(now + pause.max(keypad.poll))
        } else if pause.is_zero() {
            earliest([self.release_at, self.trust.doubt_ends()])
        } else {
            Some(self.ignore_edges_until)
        };
    }

    /// Whether a key that has gone from [`Scanner::down`] may in truth still be held.
    pub fn is_unsure(&self) -> bool {
        self.has_missed_a_read || self.fault().is_some()
    }

    /// Takes a key read, unless no chip could have given it.
    fn take(
        &mut self,
        data: KeyData,
        keypad: &Keypad,
        rows: u8,
        now: Moment,
    ) -> Result<(), KeyFault> {
        let keys = data.keys;
        let before = std::mem::replace(&mut self.last_read, keys);
        if keys.is_empty() {
            return Err(KeyFault::StuckLow);
        }
        let all_ones = data.asleep && keys.len() as usize == keypad.matrix.size();
        if all_ones
            || !keys
                .without(keypad.matrix.keys_in_last_rows(rows))
                .is_empty()
        {
            return Err(KeyFault::Noisy);
        }
        // Noise does not repeat itself, so a doubtful read counts once the next one agrees.
        let sudden = keys.without(before).len() > SUDDEN_KEYS;
        if sudden && !before.is_empty() && self.down.is_empty() {
            return Err(KeyFault::Noisy);
        }
        self.release_at = Some(now + keypad.latest_request + RELEASE_MARGIN);
        // So does one that may have waited. Only a key that is still down asks again.
        let needs_second_read = match self.trust {
            Trust::Sound => sudden,
            Trust::Doubted { kind, .. } => sudden || kind == KeyFault::Noisy,
            Trust::Unpolled | Trust::Faulty { .. } => true,
        };
        if keys != before && needs_second_read {
            self.down = self.down.within(keys);
        } else {
            let ghosts = if keypad.diodes {
                KeySet::default()
            } else {
                keypad.matrix.possible_ghosts(keys)
            };
            self.down = keys.without(ghosts.without(self.down));
        }
        Ok(())
    }
}
