//! The lights, each on its way to the level that the layers give it.

use std::collections::BTreeMap;
use std::time::Duration;

use super::fade::Fade;
use super::stack::LayerStack;
use crate::model::panel::{Content, ElementId, Light, Mode, Panel, Rendered};
use crate::util::time::{Moment, earliest};

/// Every light of a panel.
#[derive(Clone)]
pub struct Lights {
    fades: BTreeMap<ElementId, (Light, Fade)>,
    /// The highest level of a PWM light while the panel is dimmed.
    dim_level: f64,
    pub is_dimmed: bool,
}

impl Lights {
    /// All are dark.
    pub fn new(panel: &Panel) -> Self {
        let fades = panel
            .element_ids()
            .filter_map(|id| Some((id, (panel[id].light()?, Fade::default()))));
        Self {
            fades: fades.collect(),
            dim_level: panel.power.dim_level,
            is_dimmed: false,
        }
    }

    /// Goes on with the fades of another config, whose elements have other ids.
    pub fn continue_from(&mut self, old: &Self, new_id: impl Fn(ElementId) -> Option<ElementId>) {
        for (&old_id, (_, old_fade)) in &old.fades {
            if let Some((_, fade)) = new_id(old_id).and_then(|id| self.fades.get_mut(&id)) {
                *fade = *old_fade;
            }
        }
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
            .values()
            .map(move |(light, fade)| (*light, fade.duty_cycle(now)))
    }

    /// When a fade next moves.
    pub fn next_step(&self, now: Moment) -> Option<Moment> {
        earliest(self.fades.values().map(|(_, fade)| fade.next_step(now)))
    }
}
