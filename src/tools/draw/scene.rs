//! A panel and what is lit on it.

use std::collections::{BTreeMap, HashSet};

use crate::model::panel::{Kind, Panel, Segment};
use crate::model::text::{Cell, Strokes};

/// All that is needed to draw a panel.
pub struct Scene {
    pub panel: Panel,
    pub simulated: bool,
    pub picture: Picture,
}

/// What is lit and pressed at one moment.
#[derive(Clone, Default, PartialEq)]
pub struct Picture {
    /// How often the daemon had been reloaded, which tells when the panel must be fetched again.
    pub reloads: Option<u64>,
    pub lit: HashSet<Segment>,
    pub duty_cycles: BTreeMap<String, f64>,
    /// Each field's whole text, even if it scrolls.
    pub texts: BTreeMap<String, String>,
    pub pressed: Vec<String>,
    pub power: String,
    pub health: String,
}

/// An element with its state. Each cell comes with its lit strokes.
pub enum Shape<'a> {
    Field(Vec<(&'a Cell, Strokes)>),
    Icon(bool),
    Bar(Vec<bool>),
    Light(f64),
}

impl Scene {
    /// A panel with nothing lit.
    pub fn dark(panel: Panel) -> Self {
        Self {
            panel,
            simulated: false,
            picture: Picture::default(),
        }
    }

    /// Each element's name and state.
    pub fn shapes(&self) -> impl Iterator<Item = (&str, Shape<'_>)> {
        let is_lit = |segment| self.picture.lit.contains(&segment);
        self.panel.elements.iter().map(move |element| {
            let shape = match &element.kind {
                Kind::Field(field) => Shape::Field(
                    field
                        .line
                        .cells
                        .iter()
                        .zip(field.lit_strokes(is_lit))
                        .collect(),
                ),
                Kind::Icon(segments) => Shape::Icon(segments.iter().copied().any(is_lit)),
                Kind::Bar(steps) => Shape::Bar(
                    steps
                        .iter()
                        .map(|step| step.iter().copied().any(is_lit))
                        .collect(),
                ),
                Kind::Light(_) => Shape::Light(
                    self.picture
                        .duty_cycles
                        .get(&element.name)
                        .copied()
                        .unwrap_or(0.0),
                ),
            };
            (element.name.as_str(), shape)
        })
    }

    /// What is lit but belongs to no element.
    pub fn unmapped_lit(&self) -> Vec<String> {
        let known: HashSet<Segment> = self.panel.mapped_segments().collect();
        let mut strays: Vec<_> = self.picture.lit.difference(&known).copied().collect();
        strays.sort();
        strays
            .into_iter()
            .map(|segment| self.panel.places().pin_name(segment))
            .collect()
    }
}
