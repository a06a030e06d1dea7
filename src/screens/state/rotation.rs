//! Which screen is on show, and when the next one's turn comes.

use std::collections::BTreeMap;
use std::time::Duration;

use super::context::Context;
use crate::model::panel::{Content, ElementId, Field, Rendered};
use crate::model::text::{Placed, Scroll};
use crate::screens::program::{Destination, Screen};
use crate::util::time::Moment;

/// A text that scrolls, and until when its screen waits for it.
struct Pass {
    scroll: Scroll,
    waits_until: Option<Moment>,
}

/// Why a screen is on show.
#[derive(Clone, Copy, Default)]
enum OnShow {
    #[default]
    Nothing,
    /// It is this screen's turn.
    Turn(usize),
    /// An action has opened a screen that takes no turns now. It closes after its stay.
    Visit(usize),
}

/// The screens' turns.
#[derive(Default)]
pub struct ScreenRotation {
    on_show: OnShow,
    since: Moment,
    /// The screens that take turns now.
    eligible: Vec<usize>,
    /// The ordinary screens, while others hold and keep them from their turns.
    waiting: Vec<usize>,
    passes: BTreeMap<ElementId, Pass>,
}

impl ScreenRotation {
    /// The place of the screen on show in the program's list.
    pub fn current(&self) -> Option<usize> {
        match self.on_show {
            OnShow::Nothing => None,
            OnShow::Turn(screen) | OnShow::Visit(screen) => Some(screen),
        }
    }

    /// While any screen's condition holds, only such screens take turns.
    pub fn advance(&mut self, screens: &[Screen], context: &Context) {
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
        if let OnShow::Visit(screen) = self.on_show
            && self.eligible != before
            && !screens[screen].is_named
        {
            self.on_show = OnShow::Turn(screen);
        }

        let is_over = self.deadline(screens).is_some_and(|due| due <= context.now);
        match self.on_show {
            OnShow::Visit(_) if !is_over => {}
            OnShow::Turn(screen) if self.eligible.contains(&screen) => {
                if is_over {
                    self.show(self.neighbour(&self.eligible, 1), context.now);
                }
            }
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

    /// Before a key: a screen whose stay had ended by then must not get it.
    pub fn close_if_over(&mut self, screens: &[Screen], at: Moment) {
        if matches!(self.on_show, OnShow::Visit(_))
            && self.deadline(screens).is_some_and(|due| due <= at)
        {
            self.go_to(Destination::Home, at);
        }
    }

    /// A key keeps a screen open that an action opened.
    pub fn handle_key(&mut self, now: Moment) {
        if let OnShow::Visit(_) = self.on_show {
            self.since = self.since.max(now);
        }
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
        self.on_show = match screen {
            None => OnShow::Nothing,
            Some(screen) if self.eligible.contains(&screen) => OnShow::Turn(screen),
            Some(screen) => OnShow::Visit(screen),
        };
        self.since = now;
        self.passes.clear();
    }

    /// When the screen on show gives way, if it ever does.
    pub fn deadline(&self, screens: &[Screen]) -> Option<Moment> {
        let screen = match self.on_show {
            OnShow::Visit(screen) => &screens[screen],
            OnShow::Turn(screen) if self.eligible.len() > 1 => &screens[screen],
            _ => return None,
        };
        let mut end = self.since + screen.stay;
        for (element, pass) in &self.passes {
            // A screen with a name may be asking something, so it waits only for its own text.
            if !screen.is_named || screen.items.iter().any(|item| item.element == *element) {
                end = end.max(pass.waits_until.unwrap_or(end));
            }
        }
        Some(end)
    }

    /// Text with new words gets a whole pass.
    pub fn handle_text(
        &mut self,
        element: ElementId,
        field: &Field,
        content: &Content,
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
        let waits_until = if is_first || now.since(self.since) < pass * 2 {
            waits_until
        } else {
            None
        };
        self.passes.insert(
            element,
            Pass {
                scroll: scroll.clone(),
                waits_until,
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
