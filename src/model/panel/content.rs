//! What an element can be told to show.
//!
//! A client sends a [`Value`]. The element checks it and works out its [`Rendered`], which for text is a
//! [`Placed`]: the strokes of each cell, still or scrolling. The two together are a [`Content`], which layers hold.

use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::element::{Element, Field, Kind};
use super::request_error::{Reason, RequestError};
use crate::model::text::{Placed, Strokes, TextError};

const MAX_TEXT_BYTES: usize = 4096;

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

impl Value {
    /// What a field shows for a value that is not known. Any number that does not fit shows dashes, so on D-Bus and in
    /// the saved state this is simply the largest one.
    pub const DASHES: Self = Self::Number {
        value: f64::MAX,
        decimals: 0,
    };
}

/// What a value comes to on its element.
#[derive(Clone, Debug, PartialEq)]
pub enum Rendered {
    /// `text` is what the cells read as.
    Cells {
        placed: Placed,
        text: String,
    },
    On(bool),
    Level(f64),
}

/// A value that its element can show. The value is kept so that another config can lay it out again.
#[derive(Clone, Debug, PartialEq)]
pub struct Content {
    pub value: Value,
    pub rendered: Rendered,
}

/// What of an element blinks.
#[derive(Clone, Debug, PartialEq)]
pub enum Blink {
    Off,
    Whole,
    /// These strokes of each cell.
    Mask(Rc<[Strokes]>),
}

impl From<bool> for Blink {
    fn from(blinks: bool) -> Self {
        if blinks { Self::Whole } else { Self::Off }
    }
}

impl Blink {
    /// Those of each cell's lit strokes that blink.
    pub fn among(&self, lit: &[Strokes]) -> Vec<Strokes> {
        match self {
            Self::Off => Vec::new(),
            Self::Whole => lit.to_vec(),
            Self::Mask(mask) => lit
                .iter()
                .zip(mask.iter())
                .map(|(&lit, &mask)| lit & mask)
                .collect(),
        }
    }

    /// A mask as clients write it, and otherwise nothing.
    pub fn cells(&self) -> Vec<String> {
        let Self::Mask(mask) = self else {
            return Vec::new();
        };
        let used = mask
            .iter()
            .rposition(|strokes| !strokes.is_empty())
            .map_or(0, |last| last + 1);
        let words = |&strokes: &Strokes| {
            if strokes == Strokes::ALL {
                "*".to_owned()
            } else {
                strokes.to_string()
            }
        };
        mask[..used].iter().map(words).collect()
    }
}

impl Content {
    pub fn scrolls(&self) -> bool {
        matches!(
            self.rendered,
            Rendered::Cells {
                placed: Placed::Scrolling(_),
                ..
            }
        )
    }
}

impl Rendered {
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
    /// Whether it is a light that only a layer or a notice may set.
    pub fn needs_owner(&self) -> bool {
        self.light().is_some_and(|light| light.needs_owner)
    }

    /// What it reads as while nothing has set it.
    pub fn dark(&self) -> Value {
        match self.kind {
            Kind::Field(_) => Value::Text(String::new()),
            Kind::Icon(_) => Value::On(false),
            Kind::Bar(_) | Kind::Light(_) => Value::Level(0.0),
        }
    }

    fn refuse(&self, reason: Reason, why: impl std::fmt::Display) -> RequestError {
        reason.because(format!("{} {}: {why}", self.kind.element_type(), self.name))
    }

    fn refuse_text(&self, error: TextError) -> RequestError {
        match error {
            TextError::UnknownStroke(_) => self.refuse(Reason::InvalidValue, error),
            _ => self.refuse(Reason::DoesNotFit, error),
        }
    }

    fn check_length(&self, bytes: usize) -> Result<(), RequestError> {
        if bytes <= MAX_TEXT_BYTES {
            return Ok(());
        }
        Err(self.refuse(
            Reason::LimitExceeded,
            format!("{bytes} bytes are too many; send {MAX_TEXT_BYTES} or fewer"),
        ))
    }

    /// Checks the value, and lays it out.
    pub fn content(&self, value: Value) -> Result<Content, RequestError> {
        let rendered = match (&self.kind, &value) {
            // D-Bus cannot carry it, so reading it back would cost the daemon its connection.
            (Kind::Field(_), Value::Text(text)) if text.contains('\0') => {
                return Err(self.refuse(
                    Reason::InvalidValue,
                    "the text holds the character U+0000; remove it",
                ));
            }
            (Kind::Field(field), Value::Text(text)) => {
                self.check_length(text.len())?;
                let placed = field
                    .line
                    .text(text)
                    .map_err(|error| self.refuse_text(error))?;
                Rendered::Cells {
                    placed,
                    text: text.clone(),
                }
            }
            (Kind::Field(_), Value::Number { value, .. }) if !value.is_finite() => {
                // NaN and infinity show dashes too, but could not be compared or saved.
                return self.content(Value::DASHES);
            }
            (Kind::Field(field), Value::Number { value, decimals }) => {
                let (strokes, text) = field.line.number(*value, *decimals);
                Rendered::Cells {
                    placed: Placed::Still(strokes),
                    text,
                }
            }
            (Kind::Field(field), Value::Strokes(cells)) => Rendered::Cells {
                placed: Placed::Still(self.raw_strokes(field, cells)?),
                text: String::new(),
            },
            (Kind::Icon(_), Value::On(on)) => Rendered::On(*on),
            (Kind::Bar(_) | Kind::Light(_), Value::Level(level)) if (0.0..=1.0).contains(level) => {
                Rendered::Level(level.abs())
            }
            (Kind::Field(_), _) => return Err(self.refuse(Reason::InvalidValue, "give it text")),
            (Kind::Icon(_), _) => {
                return Err(self.refuse(Reason::InvalidValue, "give it true or false"));
            }
            _ => return Err(self.refuse(Reason::InvalidValue, "give it a number from 0.0 to 1.0")),
        };
        Ok(Content { value, rendered })
    }

    fn raw_strokes(
        &self,
        field: &Field,
        cells: &[impl AsRef<str>],
    ) -> Result<Vec<Strokes>, RequestError> {
        self.check_length(cells.iter().map(|cell| cell.as_ref().len() + 1).sum())?;
        let wanted: Result<Vec<_>, _> = cells
            .iter()
            .map(|cell| Strokes::parse(cell.as_ref()))
            .collect();
        wanted
            .map_err(TextError::from)
            .and_then(|wanted| field.line.raw(&wanted))
            .map_err(|error| self.refuse_text(error))
    }

    /// Blinking would undo a light's `min-off-ms`.
    pub fn check_can_blink(&self) -> Result<(), RequestError> {
        if self.light().is_some_and(|light| light.min_off.is_some()) {
            return Err(Reason::Unsupported.because(format!(
                "the light {} has min-off-ms, so it cannot blink",
                self.name
            )));
        }
        Ok(())
    }

    /// From the strokes of each cell, where `*` is the whole cell.
    pub fn blink_mask(&self, cells: &[String]) -> Result<Blink, RequestError> {
        let Kind::Field(field) = &self.kind else {
            return Err(self.refuse(
                Reason::Unsupported,
                "only a field has strokes; make it blink whole",
            ));
        };
        let is_whole = |cell: &String| cell.trim() == "*";
        let named: Vec<&str> = cells
            .iter()
            .map(|cell| if is_whole(cell) { "" } else { cell })
            .collect();
        let mut mask = self.raw_strokes(field, &named)?;
        for (strokes, cell) in mask.iter_mut().zip(cells) {
            if is_whole(cell) {
                *strokes = Strokes::ALL;
            }
        }
        Ok(if mask.iter().all(|strokes| strokes.is_empty()) {
            Blink::Off
        } else {
            Blink::Mask(mask.into())
        })
    }
}
