//! The display bits of every chip, painted from the sheets. Only what changed or moves is painted again.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use super::sheets::{Sheets, Slot};
use crate::chip::DisplayBits;
use crate::moment::{Moment, earliest};
use crate::panel::{ElementId, Field, Kind, Look, Panel, Segment};
use crate::text::{Shown, Strokes};

pub struct Picture {
    pub bits: Vec<DisplayBits>,
    stale: BTreeSet<ElementId>,
    /// When each scrolling or blinking element next changes.
    moving: BTreeMap<ElementId, Moment>,
    blinking: BTreeSet<ElementId>,
    /// All blinking counts from here, and so is in phase.
    blink_start: Moment,
}

impl Picture {
    pub fn new(chips: usize) -> Self {
        Self {
            bits: vec![DisplayBits::default(); chips],
            stale: BTreeSet::new(),
            moving: BTreeMap::new(),
            blinking: BTreeSet::new(),
            blink_start: Moment::default(),
        }
    }

    pub fn touch(&mut self, element: ElementId) {
        self.stale.insert(element);
    }

    pub fn deadline(&self) -> Option<Moment> {
        self.moving.values().copied().min()
    }

    pub fn paint(&mut self, panel: &Panel, sheets: &Sheets, animate: bool, now: Moment) {
        self.stale.extend(self.moving.iter().filter(|(_, due)| animate && **due <= now).map(|(element, _)| element));
        while let Some(element) = self.stale.pop_first() {
            let (_, slot) = sheets.visible(element);
            let (segments, scrolls_at) = segments(&panel[element].kind, &slot, now);
            let blinks = slot.blink == Some(true) && segments.iter().any(|(_, lit)| *lit);
            let (hidden, blinks_at) = self.blink(element, blinks, panel.blink / 2, now);
            for (segment, lit) in segments {
                self.bits[segment.chip.0].set(segment.bit, lit && !hidden);
            }
            match earliest([scrolls_at, blinks_at]) {
                Some(due) => self.moving.insert(element, due),
                None => self.moving.remove(&element),
            };
        }
    }

    /// Whether the element is in its dark half, and when that changes.
    fn blink(&mut self, element: ElementId, blinks: bool, half: Duration, now: Moment) -> (bool, Option<Moment>) {
        if !blinks {
            self.blinking.remove(&element);
            return (false, None);
        }
        if self.blinking.is_empty() {
            self.blink_start = now;
        }
        self.blinking.insert(element);
        let into_period = remainder(now.since(self.blink_start), half * 2);
        (into_period >= half, Some(now + (half - remainder(into_period, half))))
    }
}

fn remainder(span: Duration, period: Duration) -> Duration {
    Duration::from_micros((span.as_micros() % period.as_micros().max(1)) as u64)
}

/// Each segment of an element with its state, and when the element next scrolls.
fn segments(kind: &Kind, slot: &Slot, now: Moment) -> (Vec<(Segment, bool)>, Option<Moment>) {
    match (kind, slot.content.as_ref().map(|content| &content.look)) {
        (Kind::Field(field), Some(Look::Cells { shown: Shown::Still(strokes), .. })) => (cells(field, strokes), None),
        (Kind::Field(field), Some(Look::Cells { shown: Shown::Scrolling(scroll), .. })) => {
            let (step, left) = scroll_step(field, scroll.last_step(), now.since(slot.since));
            (cells(field, &field.line.scrolled(scroll, step)), (scroll.last_step() > 0).then(|| now + left))
        }
        (Kind::Bar(steps), Some(Look::Level(fraction))) => {
            let lit = (fraction * steps.len() as f64).round() as usize;
            let steps = steps.iter().enumerate();
            (steps.flat_map(|(index, step)| step.iter().map(move |&segment| (segment, index < lit))).collect(), None)
        }
        (kind, look) => {
            let lit = look == Some(&Look::On(true));
            (kind.segments().into_iter().map(|segment| (segment, lit)).collect(), None)
        }
    }
}

fn cells(field: &Field, strokes: &[Strokes]) -> Vec<(Segment, bool)> {
    let cells = field.wiring.iter().zip(strokes);
    cells.flat_map(|(cell, lit)| cell.iter().map(|&(strokes, segment)| (segment, lit.contains(strokes)))).collect()
}

/// The step on show, and how long it still has. The first and the last pause.
fn scroll_step(field: &Field, last: usize, elapsed: Duration) -> (usize, Duration) {
    let (step, pause) = (field.scroll_step, field.scroll_pause.max(field.scroll_step));
    let travel = step * last.saturating_sub(1) as u32;
    let cycle = pause + travel + pause;
    match remainder(elapsed, cycle) {
        at if at < pause => (0, pause - at),
        at if at < pause + travel => {
            (1 + ((at - pause).as_micros() / step.as_micros()) as usize, step - remainder(at - pause, step))
        }
        at => (last, cycle - at),
    }
}
