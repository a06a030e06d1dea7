//! The lights, each on its way to the level that the layers give it.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use super::fade::Fade;
use super::stack::LayerStack;
use crate::model::panel::{Content, ElementId, Light, Mode, Panel, Rendered};
use crate::util::time::{Moment, earliest};

/// Where a light stands with its `min-off-ms`.
#[derive(Clone, Copy, PartialEq)]
enum Rest {
    On,
    OffSince(Moment),
}

/// Every light of a panel.
#[derive(Clone)]
pub struct Lights {
    fades: BTreeMap<ElementId, (Light, Fade)>,
    /// For each light that has been on. A reload may give any of them a `min-off-ms`.
    rests: BTreeMap<ElementId, Rest>,
    /// The highest level of a PWM light while the panel is dimmed.
    dim_level: f64,
    pub is_dimmed: bool,
    /// Those that blinking has put out for now.
    pub in_dark_half: BTreeSet<ElementId>,
}

impl Lights {
    /// All are dark.
    pub fn new(panel: &Panel) -> Self {
        let fades = panel
            .element_ids()
            .filter_map(|id| Some((id, (panel[id].light()?, Fade::default()))));
        Self {
            fades: fades.collect(),
            rests: BTreeMap::new(),
            dim_level: panel.power.dim_level,
            is_dimmed: false,
            in_dark_half: BTreeSet::new(),
        }
    }

    /// Goes on with the fades of another config, whose elements have other ids.
    pub fn continue_from(&mut self, old: &Self, new_id: impl Fn(ElementId) -> Option<ElementId>) {
        for (&old_id, (_, old_fade)) in &old.fades {
            if let Some((_, fade)) = new_id(old_id).and_then(|id| self.fades.get_mut(&id)) {
                *fade = *old_fade;
            }
            if let (Some(id), Some(&rest)) = (new_id(old_id), old.rests.get(&old_id)) {
                self.rests.insert(id, rest);
            }
        }
    }

    /// At a start, nothing says how long ago a light went off.
    pub fn rest_all(&mut self, now: Moment) {
        self.rests = self
            .fades
            .keys()
            .map(|&id| (id, Rest::OffSince(now)))
            .collect();
    }

    /// Notes which lights go on and off now. `works` says whether a light can be on at all.
    pub fn time_rests(&mut self, works: impl Fn(&Light) -> bool, now: Moment) {
        for (&id, (light, fade)) in &self.fades {
            if self.rest_ends(id, now).is_some() {
                continue;
            }
            if works(light) && fade.duty_cycle(now) > 0.0 {
                self.rests.insert(id, Rest::On);
            } else if self.rests.get(&id) == Some(&Rest::On) {
                self.rests.insert(id, Rest::OffSince(now));
            }
        }
    }

    /// `None` unless the light must still stay off.
    pub fn rest_ends(&self, id: ElementId, now: Moment) -> Option<Moment> {
        let Rest::OffSince(since) = *self.rests.get(&id)? else {
            return None;
        };
        let (light, _) = self.fades.get(&id)?;
        Some(since + light.min_off?).filter(|&end| end > now)
    }

    pub fn ids(&self) -> Vec<ElementId> {
        self.fades.keys().copied().collect()
    }

    /// Sends a light to its visible level. With no `span`, one that is already on its way there is left alone.
    pub fn set_target(
        &mut self,
        element: ElementId,
        stack: &LayerStack,
        span: Option<Duration>,
        now: Moment,
    ) {
        let Some((light, fade)) = self.fades.get_mut(&element) else {
            return;
        };
        let mut level = match stack.visible(element).entry.content.as_deref() {
            Some(Content {
                rendered: Rendered::Level(level),
                ..
            }) => *level,
            _ => 0.0,
        };
        let can_dim = light.mode == Mode::Pwm;
        if can_dim && self.is_dimmed {
            level = level.min(self.dim_level);
        }
        let target = light.duty_cycle(level);
        if span.is_none() && fade.to == target {
            return;
        }
        let span = if can_dim {
            span.unwrap_or_default()
        } else {
            Duration::ZERO
        };
        fade.set_target(target, span, now);
    }

    /// Each light, with the share of time that it is on.
    pub fn duty_cycles(&self, now: Moment) -> impl Iterator<Item = (Light, f64)> {
        self.fades
            .iter()
            .map(move |(&id, (light, fade))| match self.rest_ends(id, now) {
                None if !self.in_dark_half.contains(&id) => (*light, fade.duty_cycle(now)),
                _ => (*light, 0.0),
            })
    }

    /// When a light that is wanted may come on again.
    pub fn next_end_of_rest(&self, now: Moment) -> Option<Moment> {
        let wanted = self.fades.iter().filter(|(_, (_, fade))| fade.to > 0.0);
        earliest(wanted.map(|(&id, _)| self.rest_ends(id, now)))
    }

    /// When a fade next moves.
    pub fn next_step(&self, now: Moment) -> Option<Moment> {
        earliest(self.fades.values().map(|(_, fade)| fade.next_step(now)))
    }
}
