//! The keys that are held: who got each press, and when it repeats.

use std::collections::BTreeMap;

use crate::api::KeyAction;
use crate::daemon::engine::event::{Audience, Event, KeyEvent};
use crate::model::panel::{Key, KeyId, KeyTiming};
use crate::util::time::{Moment, earliest};

/// A key that is down.
#[derive(Clone)]
struct Held {
    key: Key,
    /// Who got its press. Nobody gets one that only woke the panel.
    audience: Option<Audience>,
    repeat_at: Option<Moment>,
    hold_at: Option<Moment>,
    was_held: bool,
}

impl Held {
    fn event(&self, action: KeyAction, at: Moment) -> Option<KeyEvent> {
        Some(KeyEvent {
            action,
            key: self.key.clone(),
            at,
            audience: self.audience.clone()?,
            is_cancelled: false,
            is_tap: action == KeyAction::Released && !self.was_held,
        })
    }

    fn send_event(&self, action: KeyAction, at: Moment, events: &mut Vec<Event>) {
        events.extend(self.event(action, at).map(Event::Key));
    }

    fn cancel(&self, at: Moment, events: &mut Vec<Event>) {
        if let Some(release) = self.event(KeyAction::Released, at) {
            events.push(Event::Key(KeyEvent {
                is_cancelled: true,
                is_tap: false,
                ..release
            }));
        }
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

    /// Each with whoever got its press.
    pub fn held(&self) -> impl Iterator<Item = (&Key, Option<&Audience>)> {
        self.held
            .values()
            .map(|held| (&held.key, held.audience.as_ref()))
    }

    /// With no audience, nobody hears of this press or of its release.
    pub fn press(
        &mut self,
        id: KeyId,
        key: &Key,
        audience: Option<Audience>,
        timing: KeyTiming,
        at: Moment,
        events: &mut Vec<Event>,
    ) {
        let held = Held {
            key: key.clone(),
            audience,
            repeat_at: timing.repeat.is_some().then(|| at + timing.repeat_delay),
            hold_at: key.hold_time(timing.hold).map(|hold| at + hold),
            was_held: false,
        };
        held.send_event(KeyAction::Pressed, at, events);
        self.held.insert(id, held);
    }

    pub fn release(&mut self, id: KeyId, at: Moment, events: &mut Vec<Event>) {
        if let Some(held) = self.held.remove(&id) {
            held.send_event(KeyAction::Released, at, events);
        }
    }

    /// Releases a key that nobody has let go of.
    pub fn cancel(&mut self, id: KeyId, at: Moment, events: &mut Vec<Event>) {
        if let Some(held) = self.held.remove(&id) {
            held.cancel(at, events);
        }
    }

    /// Keeps the held keys that are among `keys`, under their new numbers, and cancels the rest.
    pub fn keep_only(&mut self, keys: &[Key], now: Moment, events: &mut Vec<Event>) {
        for held in std::mem::take(&mut self.held).into_values() {
            match keys.iter().position(|key| *key == held.key) {
                Some(index) => _ = self.held.insert(KeyId(index), held),
                None => held.cancel(now, events),
            }
        }
    }

    /// Makes the repeats and the holds that are due.
    pub fn advance(&mut self, timing: KeyTiming, now: Moment, events: &mut Vec<Event>) {
        for held in self.held.values_mut() {
            if let Some(due) = held.repeat_at.take_if(|due| *due <= now) {
                held.send_event(KeyAction::Repeated, due, events);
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
                held.was_held = true;
                held.send_event(KeyAction::Held, due, events);
            }
        }
    }

    /// When a held key next repeats, or counts as held.
    pub fn deadline(&self) -> Option<Moment> {
        earliest(
            self.held
                .values()
                .flat_map(|held| [held.repeat_at, held.hold_at]),
        )
    }
}
