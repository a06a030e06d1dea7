//! The named parts of a panel.

use std::time::Duration;

use super::lights::Light;
use super::places::Segment;
use crate::model::text::{Line, Strokes};
use crate::util::keywords;

/// An element's place in the panel's list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ElementId(pub usize);

/// A field, an icon, a bar or a light.
#[derive(Debug)]
pub struct Element {
    pub name: String,
    pub kind: Kind,
}

keywords! {
    /// What an element is, without its wiring.
    ElementType { Field = "field", Icon = "icon", Bar = "bar", Light = "light" }
}

/// What an element is, with its wiring.
#[derive(Debug)]
pub enum Kind {
    Field(Field),
    Icon(Vec<Segment>),
    /// Its steps, first lit first.
    Bar(Vec<Vec<Segment>>),
    Light(Light),
}

/// A row of cells that shows text.
#[derive(Debug)]
pub struct Field {
    pub line: Line,
    /// For each cell, its strokes and the segment that lights them.
    pub wiring: Vec<Vec<(Strokes, Segment)>>,
    pub scroll_step: Duration,
    pub scroll_pause: Duration,
}

impl Element {
    pub fn light(&self) -> Option<Light> {
        match self.kind {
            Kind::Light(light) => Some(light),
            _ => None,
        }
    }
}

impl Kind {
    pub fn element_type(&self) -> ElementType {
        match self {
            Self::Field(_) => ElementType::Field,
            Self::Icon(_) => ElementType::Icon,
            Self::Bar(_) => ElementType::Bar,
            Self::Light(_) => ElementType::Light,
        }
    }

    /// All that belong to it. A light has none.
    pub fn segments(&self) -> Vec<Segment> {
        match self {
            Self::Field(field) => field
                .wiring
                .iter()
                .flatten()
                .map(|(_, segment)| *segment)
                .collect(),
            Self::Icon(segments) => segments.clone(),
            Self::Bar(steps) => steps.concat(),
            Self::Light(_) => Vec::new(),
        }
    }
}

impl Field {
    /// The strokes of each cell that these segments light.
    pub fn lit_strokes(&self, is_lit: impl Fn(Segment) -> bool) -> Vec<Strokes> {
        let lit = |cell: &Vec<(Strokes, Segment)>| {
            cell.iter()
                .filter(|part| is_lit(part.1))
                .map(|part| part.0)
                .collect()
        };
        self.wiring.iter().map(lit).collect()
    }
}
