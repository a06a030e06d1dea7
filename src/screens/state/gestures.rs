//! Turns key signals into gestures. One gesture does one thing, and a tap waits only if its key may yet do another.

use std::collections::BTreeMap;
use std::time::Duration;

use crate::api::{KeyAction, KeySignal};
use crate::screens::program::{Action, Binding, Gesture, Program};
use crate::screens::signature::Signature;
use crate::util::time::Moment;

/// From a tap's release to the second press of a double click.
const DOUBLE_CLICK: Duration = Duration::from_millis(350);
/// A key that repeats is fast once it has been down this long.
const LONG_HOLD: Duration = Duration::from_millis(1500);
/// A knob is fast once this many clicks in a row have each come this soon after the last.
const FAST_CLICKS: u32 = 3;
const FAST_CLICK: Duration = Duration::from_millis(70);

/// An action that a gesture calls for.
#[derive(Clone, Copy)]
pub struct ActionCall<'a> {
    pub action: &'a Action,
    pub is_fast: bool,
}

/// One press. It keeps the bindings of the screen that it began on.
struct Press {
    key: String,
    with: Option<String>,
    screen: Option<Signature>,
    began: Moment,
    stage: Stage,
    /// It has begun something, which its `released` action must end, whatever else happens.
    has_acted: bool,
}

#[derive(PartialEq)]
enum Stage {
    /// It may still become a tap.
    Undecided,
    /// It has been a tap, a hold or a repeat.
    Decided,
    /// It was part of a combination or a double click, and does nothing more.
    Spent,
}

#[derive(Default)]
pub struct Gestures {
    down: BTreeMap<String, Press>,
    /// A tap that waits for a second click, and until when.
    waiting: Option<(Press, Moment)>,
    /// The key of the last press, its time, and how many quick ones led to it.
    run: (String, Moment, u32),
    distrusted_until: Moment,
}

/// The screen's bindings, and then those of `[key]`. There are none for a screen that a reload has removed.
fn scopes(program: &Program, screen: Option<Signature>) -> impl Iterator<Item = &Vec<Binding>> {
    let mut screens = program.screens.iter();
    let own = screens.find(|own| Some(own.signature) == screen);
    let count = if own.is_some() == screen.is_some() {
        2
    } else {
        0
    };
    let own = own.map(|screen| &screen.bindings).into_iter();
    own.chain([&program.bindings]).take(count)
}

impl Press {
    fn bindings<'a>(&self, program: &'a Program) -> Vec<&'a Binding> {
        for scope in scopes(program, self.screen) {
            for key in [Some(&self.key), None] {
                let is_own =
                    |binding: &&Binding| binding.key.as_ref() == key && binding.with == self.with;
                let own: Vec<&Binding> = scope.iter().filter(is_own).collect();
                if !own.is_empty() {
                    return own;
                }
            }
        }
        Vec::new()
    }

    fn calls<'a>(
        &self,
        program: &'a Program,
        gesture: Gesture,
        is_fast: bool,
    ) -> Vec<ActionCall<'a>> {
        let bindings = self
            .bindings(program)
            .into_iter()
            .filter(|binding| binding.on.contains(&gesture));
        bindings
            .map(|binding| ActionCall {
                action: &binding.action,
                is_fast,
            })
            .collect()
    }

    /// A tap that has waited does both at once.
    fn tap<'a>(&self, program: &'a Program) -> Vec<ActionCall<'a>> {
        [Gesture::Pressed, Gesture::Released]
            .map(|gesture| self.calls(program, gesture, false))
            .concat()
    }

    /// For a press that ends as no tap.
    fn cancel<'a>(&self, program: &'a Program) -> Vec<ActionCall<'a>> {
        if !self.has_acted {
            return Vec::new();
        }
        self.calls(program, Gesture::Released, false)
    }

    fn has(&self, program: &Program, gesture: Gesture) -> bool {
        !self.calls(program, gesture, false).is_empty()
    }

    fn must_wait(&self, program: &Program) -> bool {
        let is_rival = |binding: &&Binding| {
            let is_longer = binding
                .on
                .iter()
                .any(|on| matches!(on, Gesture::Held | Gesture::Repeated | Gesture::Double));
            is_longer && !binding.on.contains(&Gesture::Pressed)
        };
        let mut all = scopes(program, self.screen).flatten();
        self.bindings(program).iter().any(is_rival)
            || all.any(|binding| binding.with.as_ref() == Some(&self.key))
    }
}

impl Gestures {
    /// A button that reads as down from the daemon's start is stuck or miswired, and nobody holds it.
    pub fn distrust_presses_until(&mut self, panel_came: Moment) {
        self.distrusted_until = panel_came;
    }

    /// When a tap stops waiting for a second click.
    pub fn deadline(&self) -> Option<Moment> {
        self.waiting.as_ref().map(|(_, until)| *until)
    }

    /// Gives a waiting tap whose time is up, or that a press of another key has overtaken.
    pub fn expire_pending_tap<'a>(
        &mut self,
        program: &'a Program,
        next: Option<&KeySignal>,
        now: Moment,
    ) -> Vec<ActionCall<'a>> {
        let is_overtaken = |press: &Press| {
            next.is_some_and(|next| next.action == KeyAction::Pressed && next.key != press.key)
        };
        match self
            .waiting
            .take_if(|(press, until)| *until <= now || is_overtaken(press))
        {
            Some((press, _)) => press.tap(program),
            None => Vec::new(),
        }
    }

    /// Forgets every key. A tap that was whole still counts.
    pub fn cancel_all<'a>(&mut self, program: &'a Program) -> Vec<ActionCall<'a>> {
        let mut calls = self
            .waiting
            .take()
            .map_or(Vec::new(), |(press, _)| press.tap(program));
        for press in std::mem::take(&mut self.down).into_values() {
            calls.extend(press.cancel(program));
        }
        calls
    }

    /// Before a reload, which may remove the action that would end what a key has begun. Other keys stay down.
    pub fn end_what_was_begun<'a>(&mut self, program: &'a Program) -> Vec<ActionCall<'a>> {
        let mut calls = Vec::new();
        self.down.retain(|_, press| {
            let own = press.cancel(program);
            calls.extend(&own);
            own.is_empty()
        });
        calls
    }

    /// `screen` is the one on show. Call `expire_pending_tap` first.
    pub fn handle_key<'a>(
        &mut self,
        program: &'a Program,
        screen: Option<Signature>,
        signal: &KeySignal,
        at: Moment,
    ) -> Vec<ActionCall<'a>> {
        let gesture = match signal.action {
            KeyAction::Pressed => return self.press(program, screen, &signal.key, at),
            KeyAction::Released => return self.release(program, signal, at),
            KeyAction::Held => Gesture::Held,
            KeyAction::Repeated => Gesture::Repeated,
        };
        match self.down.get_mut(&signal.key) {
            Some(press) if press.began < self.distrusted_until => Vec::new(),
            Some(press) if press.stage != Stage::Spent && press.has(program, gesture) => {
                press.stage = Stage::Decided;
                press.has_acted = true;
                press.calls(program, gesture, at.since(press.began) >= LONG_HOLD)
            }
            _ => Vec::new(),
        }
    }

    fn press<'a>(
        &mut self,
        program: &'a Program,
        screen: Option<Signature>,
        key: &str,
        at: Moment,
    ) -> Vec<ActionCall<'a>> {
        let (last_key, last_at, count) = &self.run;
        let count = if last_key == key && at.since(*last_at) < FAST_CLICK {
            count.saturating_add(1)
        } else {
            0
        };
        self.run = (key.to_owned(), at, count);

        let combinations = scopes(program, screen)
            .flatten()
            .filter(|binding| binding.key.as_deref() == Some(key));
        let with = combinations
            .filter_map(|binding| binding.with.clone())
            .find(|with| self.down.contains_key(with));
        if let Some(held) = with.as_ref().and_then(|with| self.down.get_mut(with)) {
            held.stage = Stage::Spent;
        }

        let mut press = Press {
            key: key.to_owned(),
            with,
            screen,
            began: at,
            stage: Stage::Undecided,
            has_acted: false,
        };
        let mut calls = Vec::new();
        if let Some((first, _)) = self.waiting.take() {
            press.stage = Stage::Spent;
            calls = first.calls(program, Gesture::Double, false);
        } else if !press.must_wait(program) {
            press.stage = Stage::Decided;
            calls = press.calls(program, Gesture::Pressed, count >= FAST_CLICKS);
        }
        press.has_acted = !calls.is_empty();
        // The release of its last press may have gone with a daemon that was killed.
        let lost = self.down.insert(key.to_owned(), press);
        [lost.map_or(Vec::new(), |lost| lost.cancel(program)), calls].concat()
    }

    fn release<'a>(
        &mut self,
        program: &'a Program,
        signal: &KeySignal,
        now: Moment,
    ) -> Vec<ActionCall<'a>> {
        let Some(press) = self.down.remove(&signal.key) else {
            return Vec::new();
        };
        match press.stage {
            _ if signal.is_cancelled => press.cancel(program),
            Stage::Spent => press.cancel(program),
            Stage::Decided => press.calls(program, Gesture::Released, false),
            Stage::Undecided if press.has(program, Gesture::Double) => {
                // Two keys may be let go together.
                let earlier = self.waiting.replace((press, now + DOUBLE_CLICK));
                earlier.map_or(Vec::new(), |(press, _)| press.tap(program))
            }
            Stage::Undecided => press.tap(program),
        }
    }
}
