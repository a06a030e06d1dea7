//! The named parts of a panel, and the values that each can take.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::{Light, Reason, Refusal, Segment};
use crate::text::{Line, Shown, Strokes};

const MAX_TEXT_BYTES: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ElementId(pub usize);

#[derive(Debug)]
pub struct Element {
    pub name: String,
    pub kind: Kind,
}

#[derive(Debug)]
pub enum Kind {
    Field(Field),
    Icon(Vec<Segment>),
    /// Its steps, first lit first.
    Bar(Vec<Vec<Segment>>),
    Light(Light),
}

#[derive(Debug)]
pub struct Field {
    pub line: Line,
    /// For each cell, its strokes and the segment that lights them.
    pub wiring: Vec<Vec<(Strokes, Segment)>>,
    pub scroll_step: Duration,
    pub scroll_pause: Duration,
}

/// What a client asks an element to show. The saved state stores these as they are.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Value {
    Text(String),
    Number { value: f64, decimals: u8 },
    Strokes(Vec<String>),
    On(bool),
    Level(f64),
}

/// A value that its element can show.
#[derive(Clone, Debug, PartialEq)]
pub struct Content {
    pub value: Value,
    pub look: Look,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Look {
    Cells { shown: Shown, text: String },
    On(bool),
    Level(f64),
}

impl Kind {
    pub fn noun(&self) -> &'static str {
        match self {
            Self::Field(_) => "field",
            Self::Icon(_) => "icon",
            Self::Bar(_) => "bar",
            Self::Light(_) => "light",
        }
    }

    pub fn segments(&self) -> Vec<Segment> {
        match self {
            Self::Field(field) => field.wiring.iter().flatten().map(|(_, segment)| *segment).collect(),
            Self::Icon(segments) => segments.clone(),
            Self::Bar(steps) => steps.concat(),
            Self::Light(_) => Vec::new(),
        }
    }
}

impl Field {
    /// The strokes of each cell that these segments light.
    pub fn lit_strokes(&self, is_lit: impl Fn(Segment) -> bool) -> Vec<Strokes> {
        let lit =
            |cell: &Vec<(Strokes, Segment)>| cell.iter().filter(|part| is_lit(part.1)).map(|part| part.0).collect();
        self.wiring.iter().map(lit).collect()
    }
}

impl Look {
    /// The plain value that clients read back: a number as its digits, and raw strokes as no text.
    pub fn reading(&self) -> Value {
        match self {
            Self::Cells { text, .. } => Value::Text(text.clone()),
            Self::On(on) => Value::On(*on),
            Self::Level(level) => Value::Level(*level),
        }
    }
}

impl Element {
    /// What it reads as while nothing has set it.
    pub fn dark(&self) -> Value {
        match self.kind {
            Kind::Field(_) => Value::Text(String::new()),
            Kind::Icon(_) => Value::On(false),
            Kind::Bar(_) | Kind::Light(_) => Value::Level(0.0),
        }
    }

    pub fn content(&self, mut value: Value) -> Result<Content, Refusal> {
        let refuse = |reason: Reason, why: String| reason.because(format!("{} {}: {why}", self.kind.noun(), self.name));
        let length = match &value {
            Value::Text(text) => text.len(),
            Value::Strokes(cells) => cells.iter().map(|cell| cell.len() + 1).sum(),
            _ => 0,
        };
        if length > MAX_TEXT_BYTES {
            return Err(refuse(
                Reason::LimitExceeded,
                format!("{length} bytes are too many; send {MAX_TEXT_BYTES} or fewer"),
            ));
        }
        let look = match (&self.kind, &mut value) {
            (Kind::Field(field), Value::Text(text)) => {
                let shown = field.line.text(text).map_err(|why| refuse(Reason::DoesNotFit, why))?;
                Look::Cells { shown, text: text.clone() }
            }
            (Kind::Field(field), Value::Number { value, decimals }) => {
                // All of these show dashes, and a finite one can be compared and saved.
                *value = if value.is_finite() { *value } else { f64::MAX };
                let (strokes, text) = field.line.number(*value, *decimals);
                Look::Cells { shown: Shown::Still(strokes), text }
            }
            (Kind::Field(field), Value::Strokes(cells)) => {
                let wanted: Result<Vec<_>, _> = cells.iter().map(|cell| Strokes::parse(cell)).collect();
                let wanted = wanted.map_err(|why| refuse(Reason::InvalidValue, why))?;
                let strokes = field.line.raw(&wanted).map_err(|why| refuse(Reason::DoesNotFit, why))?;
                Look::Cells { shown: Shown::Still(strokes), text: String::new() }
            }
            (Kind::Icon(_), Value::On(on)) => Look::On(*on),
            (Kind::Bar(_) | Kind::Light(_), Value::Level(level)) if (0.0..=1.0).contains(level) => {
                Look::Level(level.abs())
            }
            (Kind::Field(_), _) => return Err(refuse(Reason::InvalidValue, "give it text".into())),
            (Kind::Icon(_), _) => return Err(refuse(Reason::InvalidValue, "give it true or false".into())),
            _ => return Err(refuse(Reason::InvalidValue, "give it a number from 0.0 to 1.0".into())),
        };
        Ok(Content { value, look })
    }
}
