//! Turns one chip's key requests into the set of keys that are down, and sees through a faulty SDO line.
//!
//! A chip asks again and again while a key is held, and never reports a release.

use std::time::Duration;

use crate::api::KeyFault;
use crate::model::chip::{KeyData, KeySet, Keypad};
use crate::util::time::{Moment, earliest};

/// This many bad looks, each soon after the last, make a fault.
const STRIKES_FOR_FAULT: u32 = 8;
/// This long without a bad look ends the doubt.
const CALM: Duration = Duration::from_secs(2);
const PAUSE_AFTER_GLITCH: Duration = Duration::from_millis(2);
const PAUSE_IN_FAULT: Duration = Duration::from_millis(200);
/// More keys than this going down in one scan are more likely noise than fingers.
const SUDDEN_KEYS: u32 = 3;
/// Allows for the time between the chip's request and our seeing it.
const RELEASE_MARGIN: Duration = Duration::from_millis(2);

/// What a look at SDO found.
#[derive(Clone, Copy, Debug)]
pub enum Sdo {
    High,
    /// High, though it had fallen since the last look.
    Glitch,
    /// Low, so the keys were read.
    Request(KeyData),
}

/// Recent bad looks, which may add up to a fault.
#[derive(Clone, Copy, Debug)]
struct Suspicion {
    strikes: u32,
    until: Moment,
    kind: KeyFault,
}

/// What is known of one chip's keys.
#[derive(Clone, Debug, Default)]
pub struct Scanner {
    /// Until then, a request may be any age: a chip keeps it until it is read.
    has_looked: bool,
    down: KeySet,
    last_read: KeySet,
    release_at: Option<Moment>,
    ignore_edges_until: Moment,
    next_poll: Option<Moment>,
    suspicion: Option<Suspicion>,
    /// A look has been bad since the last good read.
    is_blind: bool,
}

impl Scanner {
    /// A request that is already waiting makes no edge, so it starts with a look.
    pub fn new(now: Moment) -> Self {
        Self {
            next_poll: Some(now),
            ..Self::default()
        }
    }

    pub fn down(&self) -> KeySet {
        self.down
    }

    pub fn next_poll(&self) -> Option<Moment> {
        self.next_poll
    }

    pub fn poll_soon(&mut self, now: Moment) {
        self.next_poll = earliest([self.next_poll, Some(now.max(self.ignore_edges_until))]);
    }

    /// While it does not, edges wait for the next look, so a chattering line cannot keep the daemon busy.
    pub fn listens(&self, now: Moment) -> bool {
        now >= self.ignore_edges_until
    }

    pub fn fault(&self) -> Option<KeyFault> {
        self.suspicion
            .filter(|suspicion| suspicion.strikes >= STRIKES_FOR_FAULT)
            .map(|suspicion| suspicion.kind)
    }

    /// Takes one look at SDO, and plans the next. `rows` is how many rows the chip scans.
    pub fn handle_poll(
        &mut self,
        sdo: Sdo,
        keypad: &Keypad,
        rows: u8,
        is_polled: bool,
        now: Moment,
    ) {
        self.suspicion.take_if(|suspicion| suspicion.until <= now);
        let verdict = match sdo {
            Sdo::High => Ok(()),
            Sdo::Glitch => Err(KeyFault::Noisy),
            Sdo::Request(data) => self.take(data, keypad, rows, now),
        };
        self.has_looked = true;
        match verdict {
            Err(kind) => self.suspect(kind, now),
            Ok(()) if matches!(sdo, Sdo::Request(_)) => self.is_blind = false,
            Ok(()) => {}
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
            earliest([
                self.release_at,
                self.suspicion.map(|suspicion| suspicion.until),
            ])
        } else {
            Some(self.ignore_edges_until)
        };
    }

    /// Whether a key that has gone from [`Scanner::down`] may in truth still be held.
    pub fn is_unsure(&self) -> bool {
        self.is_blind || self.fault().is_some()
    }

    fn suspect(&mut self, kind: KeyFault, now: Moment) {
        self.is_blind = true;
        let strikes = self
            .suspicion
            .map_or(0, |suspicion| suspicion.strikes)
            .saturating_add(1);
        // A fault keeps its first name, or noise would flip it back and forth.
        let kind = self.fault().unwrap_or(kind);
        self.suspicion = Some(Suspicion {
            strikes,
            until: now + CALM,
            kind,
        });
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
        let noisy = self
            .suspicion
            .is_some_and(|suspicion| suspicion.kind == KeyFault::Noisy);
        // So does one that may have waited. Only a key that is still down asks again.
        let may_be_old = !self.has_looked || self.fault().is_some();
        if keys != before && (sudden || noisy || may_be_old) {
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
