//! Works out what each element shows from what is known now. What is not known is never guessed.

use jiff::ZonedDateTime;

use crate::panel::{Element, Kind, Value};
use crate::screens::plan::{Condition, Item, Quantity, Showing, Source};
use crate::screens::players::track::{Playback, Track};
use crate::time::Moment;
use crate::words::quoted;

/// All that is known at one moment.
pub struct Facts<'a> {
    /// Absent while the clock cannot be trusted.
    pub time: Option<ZonedDateTime>,
    pub now: Moment,
    /// Each sensor's text, unless it is unread or has failed.
    pub readings: &'a [Option<String>],
    pub track: Option<&'a Track>,
}

/// Why there is no value. `None` where that is told elsewhere, or is no fault.
pub type Unknown = Option<String>;

/// What an element shows in place of a value. A light is left to the sheets below.
pub fn stand_in(element: &Element) -> Option<Value> {
    match element.kind {
        Kind::Field(_) => Some(Value::DASHES),
        Kind::Light(_) => None,
        _ => Some(element.dark()),
    }
}

/// The first of these texts that stands still in the field.
pub fn first_still(element: &Element, texts: impl IntoIterator<Item = String>) -> Option<Value> {
    let mut values = texts.into_iter().map(Value::Text);
    values.find(|value| {
        element
            .content(value.clone())
            .is_ok_and(|content| !content.scrolls())
    })
}

fn with_unit(element: &Element, value: f64, decimals: u8, unit: &str) -> Value {
    let text = |places: u8| {
        let digits = format!("{:.places$}", value.abs(), places = places.into());
        let is_negative = value < 0.0 && digits.contains(|c| ('1'..='9').contains(&c));
        format!("{}{digits}{unit}", if is_negative { "-" } else { "" })
    };
    first_still(element, (0..=decimals).rev().map(text))
        .unwrap_or_else(|| Value::Text(text(decimals)))
}

impl Facts<'_> {
    fn text(&self, source: &Source) -> Result<String, Unknown> {
        let text = match source {
            Source::Sensor(index) => self.readings[*index].clone(),
            Source::Player(template) => self.track.and_then(|track| template.text(track, self.now)),
        };
        text.ok_or(None)
    }

    /// With the decimals that it is written with, unless it is scaled.
    fn number(&self, quantity: &Quantity) -> Result<(f64, u8), Unknown> {
        let text = self.text(&quantity.source)?;
        let word = text
            .split_whitespace()
            .nth(quantity.word)
            .unwrap_or_default()
            .trim_end_matches('%');
        let number = word
            .parse()
            .ok()
            .map(|number: f64| number * quantity.scale + quantity.offset);
        let number = number.filter(|number| number.is_finite());
        let number = number.ok_or_else(|| {
            format!(
                "word {} of {} is not a number",
                quantity.word + 1,
                quoted(&text)
            )
        })?;
        let written = word
            .split_once('.')
            .map_or(0, |(_, fraction)| fraction.len().min(15) as u8);
        Ok((
            number,
            if quantity.scale == 1.0 {
                written
            } else {
                u8::from(quantity.scale.fract() != 0.0 || written > 0)
            },
        ))
    }

    pub fn holds(&self, condition: &Condition) -> Result<bool, Unknown> {
        Ok(match condition {
            Condition::Player(wanted) => {
                self.track.map_or(Playback::Stopped, |track| track.playback) == *wanted
            }
            Condition::Hours(hours) => hours.contains(self.time.as_ref().ok_or(None)?.time()),
            Condition::Between {
                quantity,
                above,
                below,
            } => {
                let (number, _) = self.number(quantity)?;
                above.is_none_or(|above| number > above) && below.is_none_or(|below| number < below)
            }
        })
    }

    pub fn value(&self, item: &Item, element: &Element) -> Result<Value, Unknown> {
        Ok(match &item.content {
            Showing::Plain(value) => value.clone(),
            Showing::Clock { format, .. } => Value::Text(
                self.time
                    .as_ref()
                    .and_then(|time| format.text(time))
                    .ok_or(None)?,
            ),
            Showing::Text(source) => Value::Text(self.text(source)?),
            Showing::Number {
                quantity,
                decimals,
                unit,
            } => {
                let (value, usual) = self.number(quantity)?;
                let decimals = decimals.unwrap_or(usual);
                if unit.is_empty() {
                    Value::Number { value, decimals }
                } else {
                    with_unit(element, value, decimals, unit)
                }
            }
            Showing::Level { quantity, min, max } => {
                Value::Level(((self.number(quantity)?.0 - min) / (max - min)).clamp(0.0, 1.0))
            }
            Showing::Either {
                condition,
                then,
                otherwise,
            } => if self.holds(condition)? {
                then
            } else {
                otherwise
            }
            .clone(),
        })
    }
}

impl Showing {
    /// Whether it changes with a player's position.
    pub fn follows_position(&self) -> bool {
        let source = match self {
            Self::Text(source) => source,
            Self::Number { quantity, .. } | Self::Level { quantity, .. } => &quantity.source,
            Self::Either {
                condition: Condition::Between { quantity, .. },
                ..
            } => &quantity.source,
            _ => return false,
        };
        matches!(source, Source::Player(template) if template.moves())
    }

    /// Every how many seconds it changes with the time of day.
    pub fn clock_period(&self) -> Option<i64> {
        match self {
            Self::Clock { format, .. } => Some(if format.shows_seconds { 1 } else { 60 }),
            Self::Either {
                condition: Condition::Hours(_),
                ..
            } => Some(60),
            _ => None,
        }
    }
}
