//! The display bits of every chip, painted from the layers. Only what changed or moves is painted again.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::blinking::{Blinking, Half};
use super::scrolling::ScrollPlace;
use super::stack::{Entry, LayerId, LayerStack, Visible};
use crate::model::chip::DisplayBits;
use crate::model::panel::{Blink, Content, ElementId, Field, Kind, Panel, Rendered, Segment};
use crate::model::text::{Placed, Scroll, Strokes};
use crate::util::time::{Moment, earliest};

/// What is lit, and when that changes by itself.
pub struct Framebuffer {
    pub bits: Vec<DisplayBits>,
    pub motion: Motion,
    /// The lights that blink, and are in the dark half.
    pub dark_lights: BTreeSet<ElementId>,
    stale: BTreeSet<ElementId>,
    /// When each scrolling or blinking element next changes.
    moving: BTreeMap<ElementId, Moment>,
}

/// How far the scrolling and the blinking have got.
#[derive(Clone, Default)]
pub struct Motion {
    pub fields: BTreeMap<ElementId, MovingField>,
    pub blinking: Blinking,
}

/// A field that scrolls or blinks, as it was last painted.
#[derive(Clone)]
pub struct MovingField {
    layer_id: LayerId,
    content: Rc<Content>,
    place: Option<ScrollPlace>,
    /// The lit strokes of each cell that blink.
    blinking: Vec<Strokes>,
    /// They changed in a dark half, and stay lit for the rest of it.
    lit_until: Moment,
}

fn scroll_of(content: &Content) -> Option<&Scroll> {
    match &content.rendered {
        Rendered::Cells {
            placed: Placed::Scrolling(scroll),
            ..
        } => Some(scroll),
        _ => None,
    }
}

impl MovingField {
    /// Its place in `scroll`, if that is the text on show with at most other numbers.
    fn place_in(
        &self,
        layer_id: LayerId,
        content: &Rc<Content>,
        scroll: &Scroll,
    ) -> Option<ScrollPlace> {
        let (old, place) = scroll_of(&self.content).zip(self.place)?;
        let is_same = Rc::ptr_eq(&self.content, content)
            || (self.layer_id == layer_id && old.has_the_words_of(scroll));
        is_same.then(|| place.carried(old, scroll))
    }
}

impl Motion {
    /// The same for a panel in which the elements have other ids.
    pub fn renumbered(self, new_id: impl Fn(ElementId) -> Option<ElementId>) -> Self {
        let fields = self
            .fields
            .into_iter()
            .filter_map(|(id, field)| Some((new_id(id)?, field)))
            .collect();
        let mut blinking = self.blinking;
        blinking.elements = blinking
            .elements
            .iter()
            .filter_map(|&id| new_id(id))
            .collect();
        Self { fields, blinking }
    }
}

impl Framebuffer {
    pub fn new(chips: usize) -> Self {
        Self {
            bits: vec![DisplayBits::default(); chips],
            motion: Motion::default(),
            dark_lights: BTreeSet::new(),
            stale: BTreeSet::new(),
            moving: BTreeMap::new(),
        }
    }

    /// Has the element painted again.
    pub fn touch(&mut self, element: ElementId) {
        self.stale.insert(element);
    }

    /// When something next scrolls or blinks.
    pub fn deadline(&self) -> Option<Moment> {
        self.moving.values().copied().min()
    }

    /// Forgets every scroll's place, and all blinking but that which `goes_on`.
    pub fn stop_motion(&mut self, goes_on: impl Fn(ElementId) -> bool) {
        self.motion.fields.clear();
        self.motion.blinking.elements.retain(|&id| goes_on(id));
        self.stale
            .extend(self.moving.keys().filter(|&&id| !goes_on(id)));
        self.moving.retain(|&id, _| goes_on(id));
    }

    /// Gives the fields whose scroll has ended a pass, with the layers that they show.
    pub fn paint(
        &mut self,
        panel: &Panel,
        stack: &LayerStack,
        now: Moment,
    ) -> Vec<(LayerId, ElementId)> {
        self.stale.extend(
            self.moving
                .iter()
                .filter(|(_, due)| **due <= now)
                .map(|(element, _)| element),
        );
        let mut finished = Vec::new();
        while let Some(element) = self.stale.pop_first() {
            let visible = stack.visible(element);
            let due = match &panel[element].kind {
                Kind::Field(field) => {
                    self.paint_field(panel, element, field, visible, now, &mut finished)
                }
                Kind::Light(_) => self.paint_light(panel, element, &visible.entry, now),
                kind => self.paint_marks(panel, element, kind, &visible.entry, now),
            };
            match due {
                Some(due) => self.moving.insert(element, due),
                None => self.moving.remove(&element),
            };
        }
        finished
    }

    fn set(&mut self, segment: Segment, lit: bool) {
        self.bits[segment.chip.0].set(segment.bit, lit);
    }

    /// The half of the blinking that an element is in, if it blinks.
    fn blink_half(
        &mut self,
        panel: &Panel,
        id: ElementId,
        blinks: bool,
        now: Moment,
    ) -> Option<Half> {
        if !blinks {
            self.motion.blinking.elements.remove(&id);
            return None;
        }
        Some(self.motion.blinking.join(id, panel.blink, now))
    }

    /// Gives when it next changes.
    fn paint_light(
        &mut self,
        panel: &Panel,
        id: ElementId,
        entry: &Entry,
        now: Moment,
    ) -> Option<Moment> {
        let is_lit = entry
            .content
            .as_ref()
            .is_some_and(|content| content.value != panel[id].dark());
        let blinks =
            is_lit && entry.blink == Some(Blink::Whole) && panel[id].check_can_blink().is_ok();
        let half = self.blink_half(panel, id, blinks, now);
        if half.is_some_and(|half| half.is_dark) {
            self.dark_lights.insert(id);
        } else {
            self.dark_lights.remove(&id);
        }
        half.map(|half| half.ends)
    }

    /// An icon or a bar. Gives when it next changes.
    fn paint_marks(
        &mut self,
        panel: &Panel,
        id: ElementId,
        kind: &Kind,
        entry: &Entry,
        now: Moment,
    ) -> Option<Moment> {
        let steps = match kind {
            Kind::Icon(segments) => std::slice::from_ref(segments),
            Kind::Bar(steps) => steps,
            Kind::Field(_) | Kind::Light(_) => return None,
        };
        let lit_steps = match entry.content.as_ref().map(|content| &content.rendered) {
            Some(Rendered::On(on)) => usize::from(*on),
            Some(Rendered::Level(fraction)) => (fraction * steps.len() as f64).round() as usize,
            _ => 0,
        };
        let blinks = lit_steps > 0 && entry.blink == Some(Blink::Whole);
        let half = self.blink_half(panel, id, blinks, now);
        let is_dark = half.is_some_and(|half| half.is_dark);
        for (index, step) in steps.iter().enumerate() {
            for &segment in step {
                self.set(segment, index < lit_steps && !is_dark);
            }
        }
        half.map(|half| half.ends)
    }

    /// Gives when it next changes.
    fn paint_field(
        &mut self,
        panel: &Panel,
        id: ElementId,
        field: &Field,
        Visible { layer_id, entry }: Visible,
        now: Moment,
        finished: &mut Vec<(LayerId, ElementId)>,
    ) -> Option<Moment> {
        let before = self.motion.fields.remove(&id);
        let mut strokes = vec![Strokes::NONE; field.wiring.len()];
        let mut place = None;
        let mut scrolls_at = None;
        if let Some(content) = &entry.content {
            if let Some(scroll) = scroll_of(content) {
                let before = before.as_ref();
                let kept = before.and_then(|before| before.place_in(layer_id, content, scroll));
                let place = place.insert(kept.unwrap_or(ScrollPlace::start(now)));
                if place.advance(field, scroll, now) {
                    finished.push((layer_id, id));
                }
                strokes = field.line.scrolled(scroll, place.step);
                scrolls_at = Some(place.due(field, scroll));
            } else if let Rendered::Cells {
                placed: Placed::Still(still),
                ..
            } = &content.rendered
            {
                strokes.clone_from(still);
            }
        }

        let blinking = entry
            .blink
            .map_or(Vec::new(), |blink| blink.among(&strokes));
        let blinks = blinking.iter().any(|strokes| !strokes.is_empty());
        let half = self.blink_half(panel, id, blinks, now);
        let mut lit_until = before.as_ref().map_or(Moment::default(), |it| it.lit_until);
        if let Some(dark) = half
            && dark.is_dark
        {
            // All that blinks shows with a changed cell, or 12 to 13 would read as 3.
            if let (Some(before), Some(content)) = (&before, &entry.content)
                && before.blinking != blinking
                && *content != before.content
            {
                lit_until = dark.ends;
            }
            if lit_until <= now {
                for (lit, blinking) in strokes.iter_mut().zip(&blinking) {
                    *lit = lit.without(*blinking);
                }
            }
        }

        self.set_strokes(field, strokes);
        let is_moving = place.is_some() || !blinking.is_empty();
        if is_moving && let Some(content) = entry.content {
            let moving = MovingField {
                layer_id,
                content,
                place,
                blinking,
                lit_until,
            };
            self.motion.fields.insert(id, moving);
        }
        earliest([scrolls_at, half.map(|half| half.ends)])
    }

    fn set_strokes(&mut self, field: &Field, lit: Vec<Strokes>) {
        for (cell, lit) in field.wiring.iter().zip(lit) {
            for &(strokes, segment) in cell {
                self.set(segment, lit.contains(strokes));
            }
        }
    }
}
