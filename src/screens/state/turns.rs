//! Which screen is on show, and when the next one's turn comes.

use std::collections::BTreeMap;
use std::time::Duration;

use super::showing::Facts;
use crate::panel::{Content, ElementId, Field, Look};
use crate::screens::plan::Screen;
use crate::text::{Placed, Scroll};
use crate::time::Moment;

/// A text that scrolls, and until when its screen waits for it.
struct Pass {
    scroll: Scroll,
    waits_until: Option<Moment>,
}

#[derive(Default)]
pub struct Turns {
    pub current: Option<usize>,
    since: Moment,
    /// The screens that may show now.
    eligible: Vec<usize>,
    passes: BTreeMap<ElementId, Pass>,
}

impl Turns {
    /// While any screen's condition holds, only such screens take turns.
    pub fn advance(&mut self, screens: &[Screen], facts: &Facts) {
        let holds = |index: &usize| {
            screens[*index]
                .condition
                .as_ref()
                .is_some_and(|condition| facts.holds(condition) == Some(true))
        };
        self.eligible = (0..screens.len()).filter(holds).collect();
        if self.eligible.is_empty() {
            self.eligible = (0..screens.len())
                .filter(|&index| screens[index].condition.is_none())
                .collect();
        }
        if self
            .current
            .is_none_or(|current| !self.eligible.contains(&current))
        {
            self.show(self.eligible.first().copied(), facts.now);
        } else if self.deadline(screens).is_some_and(|due| due <= facts.now) {
            self.step(1, facts.now);
        }
    }

    pub fn step(&mut self, by: isize, now: Moment) {
        let Some(place) = self
            .eligible
            .iter()
            .position(|&index| Some(index) == self.current)
        else {
            return;
        };
        let next = (place as isize + by).rem_euclid(self.eligible.len() as isize);
        self.show(Some(self.eligible[next as usize]), now);
    }

    fn show(&mut self, screen: Option<usize>, now: Moment) {
        self.current = screen;
        self.since = now;
        self.passes.clear();
    }

    pub fn deadline(&self, screens: &[Screen]) -> Option<Moment> {
        let stay = screens[self.current.filter(|_| self.eligible.len() > 1)?].stay;
        self.passes
            .values()
            .filter_map(|pass| pass.waits_until)
            .chain([self.since + stay])
            .max()
    }

    /// Text with new words gets a whole pass.
    pub fn note_text(&mut self, element: ElementId, field: &Field, content: &Content, now: Moment) {
        let Look::Cells {
            placed: Placed::Scrolling(scroll),
            ..
        } = &content.look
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

    pub fn note_pass_finished(&mut self, element: ElementId) {
        if let Some(pass) = self.passes.get_mut(&element) {
            pass.waits_until = None;
        }
    }
}
