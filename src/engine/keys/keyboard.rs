//! The keys that are held: who got each press, and when it repeats.

use std::collections::BTreeMap;

use crate::engine::event::{Audience, Event, KeyAction, KeyEvent};
use crate::panel::{Key, KeyId, KeyTiming};
use crate::time::{Moment, earliest};

/// A key that is down, and who got its press.
#[derive(Clone)]
struct Held {
    key: Key,
    audience: Audience,
    repeat_at: Option<Moment>,
    hold_at: Option<Moment>,
}

impl Held {
    fn event(&self, action: KeyAction, at: Moment) -> Event {
        Event::Key(KeyEvent {
            action,
            key: self.key.clone(),
            at,
            audience: self.audience.clone(),
        })
    }
}

/// The keys that are down.
#[derive(Clone, Default)]
pub struct Keyboard {
    held: BTreeMap<KeyId, Held>,
}

impl Keyboard {
    pub fn is_down(&self, id: KeyId) -> bool {
        self.held.contains_key(&id)
    }

    pub fn held(&self) -> impl Iterator<Item = (&Key, &Audience)> {
        self.held.values().map(|held| (&held.key, &held.audience))
    }

    pub fn press(
        &mut self,
        id: KeyId,
        key: &Key,
        audience: Audience,
        timing: KeyTiming,
        at: Moment,
    ) -> Event {
        let repeat_at = timing.repeat.map(|_| at + timing.repeat_delay);
        let held = Held {
            key: key.clone(),
            audience,
            repeat_at,
            hold_at: timing.hold.map(|hold| at + hold),
        };
        self.held
            .entry(id)
            .or_insert(held)
            .event(KeyAction::Pressed, at)
    }

    pub fn release(&mut self, id: KeyId, at: Moment) -> Option<Event> {
        Some(self.held.remove(&id)?.event(KeyAction::Released, at))
    }

    /// Keeps the held keys that are among `keys`, under their new numbers, and releases the rest.
    pub fn keep_only(&mut self, keys: &[Key], now: Moment, events: &mut Vec<Event>) {
        for held in std::mem::take(&mut self.held).into_values() {
            match keys.iter().position(|key| *key == held.key) {
                Some(index) => _ = self.held.insert(KeyId(index), held),
                None => events.push(held.event(KeyAction::Released, now)),
            }
        }
    }

    /// Makes the repeats and the holds that are due.
    pub fn advance(&mut self, timing: KeyTiming, now: Moment, events: &mut Vec<Event>) {
        for held in self.held.values_mut() {
            if let Some(due) = held.repeat_at.filter(|&due| due <= now) {
                events.push(held.event(KeyAction::Repeated, due));
                // Repeats that were missed are not made up in a burst.
                held.repeat_at = timing.repeat.map(|period| {
                    if due + period > now {
                        due + period
                    } else {
                        now + period
                    }
                });
            }
            if let Some(due) = held.hold_at.take_if(|due| *due <= now) {
                events.push(held.event(KeyAction::Held, due));
            }
        }
    }

    pub fn deadline(&self) -> Option<Moment> {
        earliest(
            self.held
                .values()
                .flat_map(|held| [held.repeat_at, held.hold_at]),
        )
    }
}
