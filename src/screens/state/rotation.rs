//! Which screen is on show, and when the next one's turn comes.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::context::Context;
use crate::model::panel::{Content, ElementId, Field, Rendered};
use crate::model::text::{Placed, Scroll};
use crate::screens::program::{Destination, Screen};
use crate::screens::signature::Signature;
use crate::util::time::Moment;

/// A text that scrolls, and until when its screen waits for it.
struct Pass {
    scroll: Scroll,
    waits_until: Option<Moment>,
    /// A screen with a name may be asking something, so it does not wait for a text of `[show]`.
    is_awaited: bool,
}

/// Why a screen is on show, and since when.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Stay {
    /// An action has opened it, though it takes no turns now. It closes after its stay.
    pub is_visit: bool,
    since: Moment,
}

/// The screens' turns.
#[derive(Default)]
pub struct ScreenRotation {
    on_show: Option<usize>,
    stay: Stay,
    /// The screens that take turns now.
    eligible: Vec<usize>,
    /// The ordinary screens, while others hold and keep them from their turns.
    waiting: Vec<usize>,
    passes: BTreeMap<ElementId, Pass>,
}

impl ScreenRotation {
    /// The place of the screen on show in the program's list.
    pub fn current(&self) -> Option<usize> {
        self.on_show
    }

    pub fn saved(&self, screens: &[Screen]) -> Option<(Signature, Stay)> {
        Some((screens[self.on_show?].signature, self.stay))
    }

    /// Goes on with these screens.
    pub fn restore(
        &mut self,
        saved: Option<(Signature, Stay)>,
        screens: &[Screen],
        context: &Context,
    ) {
        self.sort(screens, context);
        let (signature, stay) = saved.unzip();
        self.on_show = screens
            .iter()
            .position(|own| Some(own.signature) == signature);
        self.stay = stay.unwrap_or_default();
    }

    /// While any screen's condition holds, only such screens take turns. Gives those that took turns before.
    fn sort(&mut self, screens: &[Screen], context: &Context) -> Vec<usize> {
        let before = std::mem::take(&mut self.eligible);
        self.waiting.clear();
        for (index, screen) in screens.iter().enumerate() {
            match &screen.condition {
                Some(condition) if context.holds(condition) == Some(true) => {
                    self.eligible.push(index)
                }
                None if !screen.is_named => self.waiting.push(index),
                _ => {}
            }
        }
        if self.eligible.is_empty() {
            self.eligible = std::mem::take(&mut self.waiting);
        }
        before
    }

    pub fn advance(&mut self, screens: &[Screen], context: &Context) {
        let before = self.sort(screens, context);
        let Some(screen) = self.on_show else {
            return self.go_to(Destination::Home, context.now);
        };
        self.stay.is_visit &= self.eligible == before || screens[screen].is_named;
        let is_over = self.deadline(screens).is_some_and(|due| due <= context.now);
        match (self.stay.is_visit, self.eligible.contains(&screen), is_over) {
            (true, _, false) | (false, true, false) => {}
            (false, true, true) => self.show(self.neighbour(&self.eligible, 1), context.now),
            _ => self.go_to(Destination::Home, context.now),
        }
    }

    pub fn go_to(&mut self, destination: Destination, now: Moment) {
        let screen = match destination {
            Destination::Home => self.eligible.first().copied(),
            Destination::Named(index) => Some(index),
            Destination::Step(by) => {
                self.neighbour(&[&self.eligible[..], &self.waiting].concat(), by)
            }
        };
        self.show(screen, now);
    }

    /// Gives the screen that gets the key. One that an action opened stays open, unless its stay had ended by then.
    pub fn handle_key(&mut self, screens: &[Screen], at: Moment) -> Option<Signature> {
        if self.stay.is_visit {
            if self.deadline(screens).is_some_and(|due| due <= at) {
                self.go_to(Destination::Home, at);
            }
            self.stay.since = self.stay.since.max(at);
        }
        Some(screens[self.current()?].signature)
    }

    /// From a screen that is not in the ring, it is the first.
    fn neighbour(&self, ring: &[usize], by: isize) -> Option<usize> {
        let place = ring.iter().position(|&index| Some(index) == self.current());
        let next = place.map_or(0, |place| {
            (place as isize + by).rem_euclid(ring.len() as isize)
        });
        ring.get(next as usize).copied()
    }

    fn show(&mut self, screen: Option<usize>, now: Moment) {
        self.on_show = screen;
        self.stay.is_visit = screen.is_some_and(|screen| !self.eligible.contains(&screen));
        self.stay.since = now;
        self.passes.clear();
    }

    /// When the screen on show gives way, if it ever does.
    pub fn deadline(&self, screens: &[Screen]) -> Option<Moment> {
        let screen = &screens[self.on_show?];
        if !self.stay.is_visit && self.eligible.len() < 2 {
            return None;
        }
        let passes = self.passes.values().filter(|pass| pass.is_awaited);
        let ends = passes.filter_map(|pass| pass.waits_until);
        ends.chain([self.stay.since + screen.stay]).max()
    }

    /// Text with new words gets a whole pass.
    pub fn handle_text(
        &mut self,
        element: ElementId,
        field: &Field,
        content: &Content,
        is_awaited: bool,
        now: Moment,
    ) {
        let Rendered::Cells {
            placed: Placed::Scrolling(scroll),
            ..
        } = &content.rendered
        else {
            self.passes.remove(&element);
            return;
        };
        if self
            .passes
            .get(&element)
            .is_some_and(|pass| pass.scroll.has_the_words_of(scroll))
        {
            return;
        }
        // The daemon says when a pass ends, but not while the field is covered, so the wait has an end.
        let pass = field.scroll_step * (scroll.last_step() as u32 + 1) + field.scroll_pause * 2;
        let waits_until = Some(now + pass * 2 + Duration::from_secs(1));
        // A text that never stops changing must not keep its screen for ever.
        let is_first = self
            .passes
            .get(&element)
            .is_none_or(|pass| pass.waits_until.is_none());
        let waits_until = if is_first || now.since(self.stay.since) < pass * 2 {
            waits_until
        } else {
            None
        };
        self.passes.insert(
            element,
            Pass {
                scroll: scroll.clone(),
                waits_until,
                is_awaited,
            },
        );
    }

    /// For a new layer, whose texts start again.
    pub fn forget_passes(&mut self) {
        self.passes.clear();
    }

    pub fn handle_pass_finished(&mut self, element: ElementId) {
        if let Some(pass) = self.passes.get_mut(&element) {
            pass.waits_until = None;
        }
    }
}
