//! Works out what each element shows from what is known now. What is not known is never guessed.

use jiff::ZonedDateTime;

use super::readings::Readings;
use crate::model::panel::{Element, Kind, Value};
use crate::screens::players::{Playback, Template, TimeStyle, Track};
use crate::screens::program::{Condition, Expression, Format, Operand, Program, TextSource};
use crate::screens::sources::number::Number;
use crate::screens::sources::query::{Feed, QueryId};
use crate::screens::values::{NamedValue, Setting, ValueId};
use crate::util::time::Moment;

/// All that is known at one moment.
pub struct Context<'a> {
    /// Absent while the clock cannot be trusted.
    pub time: Option<&'a ZonedDateTime>,
    pub now: Moment,
    pub readings: &'a Readings,
    pub track: Option<&'a Track>,
    pub values: &'a [NamedValue],
}

/// What an element shows in place of a value. A light is left to the layers below.
pub fn placeholder(element: &Element) -> Option<Value> {
    match element.kind {
        Kind::Field(_) => Some(Value::DASHES),
        Kind::Light(_) => None,
        _ => Some(element.dark()),
    }
}

/// The first of these texts that stands still and whole in the field.
pub fn first_that_fits(
    element: &Element,
    texts: impl IntoIterator<Item = String>,
) -> Option<Value> {
    let Kind::Field(field) = &element.kind else {
        return None;
    };
    texts
        .into_iter()
        .find(|text| field.line.fits(text))
        .map(Value::Text)
}

impl Format {
    fn around(&self, text: &str) -> String {
        format!("{}{text}{}", self.before, self.after)
    }

    /// The ways to write a value, the fullest first.
    pub fn spellings(&self, setting: &Setting, now: Moment) -> Vec<String> {
        let texts = match setting {
            Setting::Number(_) | Setting::Time { .. } => vec![setting.meaning(now)],
            Setting::Switch(on) => vec![if *on { "ON" } else { "OFF" }.to_owned()],
            Setting::Choice { chosen, choices } => vec![choices[*chosen].name.clone()],
            Setting::Timer(_) => TimeStyle::ALL
                .map(|style| style.write(setting.time_left(now)))
                .into(),
        };
        texts.iter().map(|text| self.around(text)).collect()
    }

    /// Decimals are rounded away until it fits.
    fn number(&self, element: &Element, Number { value, decimals }: Number) -> Value {
        let decimals = self.decimals.unwrap_or(decimals);
        if self.before.is_empty() && self.after.is_empty() {
            return Value::Number { value, decimals };
        }
        let text = |places: u8| {
            let digits = format!("{:.places$}", value.abs(), places = places.into());
            let is_negative = value < 0.0 && digits.contains(|c| ('1'..='9').contains(&c));
            self.around(&format!("{}{digits}", if is_negative { "-" } else { "" }))
        };
        first_that_fits(element, (0..=decimals).rev().map(text))
            .unwrap_or_else(|| Value::Text(text(decimals)))
    }
}

impl Context<'_> {
    /// `None` while it is not known.
    pub fn holds(&self, condition: &Condition) -> Option<bool> {
        match condition {
            Condition::Player(wanted) => {
                Some(self.track.map_or(Playback::Stopped, |track| track.playback) == *wanted)
            }
            Condition::Hours(hours) => Some(hours.contains(self.time?.time())),
            Condition::Threshold(threshold) => self.readings.holds(*threshold),
            Condition::Weekdays(days) => Some(days.contains(self.time?)),
            Condition::Value(value) => Some(self.values[value.0].setting.is_on()),
            Condition::Is(source, wanted) => Some(self.text_of(source)? == *wanted),
            Condition::Not(opposite) => Some(!self.holds(opposite)?),
            // One that fails settles it, even if another is not known.
            Condition::All(all) if all.iter().any(|one| self.holds(one) == Some(false)) => {
                Some(false)
            }
            Condition::All(all) => all.iter().try_fold(true, |_, one| self.holds(one)),
        }
    }

    fn text_of(&self, source: &TextSource) -> Option<String> {
        match source {
            TextSource::Query(query) => Some(self.readings.answer(*query)?.text.clone()),
            TextSource::Value(value) => Some(self.values[value.0].setting.text(self.now)),
            TextSource::Clock(face) => face.text(self.time?).ok(),
        }
    }

    /// `None` while something that it needs is not known.
    pub fn value(&self, expression: &Expression, element: &Element) -> Option<Value> {
        match expression {
            Expression::Plain(value) => Some(value.clone()),
            Expression::Clock(face) => face.text(self.time?).ok().map(Value::Text),
            Expression::Track(template) => self.track_text(template, element),
            Expression::Reading { query, format } => {
                let answer = self.readings.answer(*query)?;
                Some(match answer.number {
                    Some(number) => format.number(element, number),
                    None => Value::Text(format.around(&answer.text)),
                })
            }
            Expression::Setting { value, format } => {
                let texts = format.spellings(&self.values[value.0].setting, self.now);
                first_that_fits(element, texts.clone())
                    .or(texts.into_iter().next().map(Value::Text))
            }
            Expression::Level { number, min, max } => {
                let fraction = (self.readings.number(*number, self.values)? - min) / (max - min);
                Some(Value::Level(fraction.clamp(0.0, 1.0)))
            }
            Expression::Either {
                condition,
                then,
                otherwise,
            } => self.value(
                if self.holds(condition)? {
                    then
                } else {
                    otherwise
                },
                element,
            ),
        }
    }

    fn track_text(&self, template: &Template, element: &Element) -> Option<Value> {
        let text = |style| template.text(self.track?, style, self.now);
        first_that_fits(element, TimeStyle::ALL.into_iter().filter_map(text))
            .or_else(|| text(TimeStyle::Full).map(Value::Text))
    }
}

impl Expression {
    /// The query that it depends on.
    pub fn query(&self, program: &Program) -> Option<QueryId> {
        let number = match self {
            Self::Reading { query, .. } => return Some(*query),
            Self::Either {
                condition: Condition::Is(TextSource::Query(query), _),
                ..
            } => return Some(*query),
            Self::Level { number, .. } => *number,
            Self::Either {
                condition: Condition::Threshold(threshold),
                ..
            } => program.thresholds[threshold.0].number,
            _ => return None,
        };
        if let Operand::Query(query) = number {
            Some(query)
        } else {
            None
        }
    }

    /// The values that it may write out.
    pub fn written_values(&self) -> Vec<ValueId> {
        match self {
            Self::Setting { value, .. } => vec![*value],
            Self::Either {
                then, otherwise, ..
            } => [then.written_values(), otherwise.written_values()].concat(),
            _ => Vec::new(),
        }
    }

    /// Whether it changes with a player's position.
    pub fn follows_position(&self, program: &Program) -> bool {
        match (
            self,
            self.query(program)
                .map(|query| &program.queries[query.0].feed),
        ) {
            (Self::Track(template), _) | (_, Some(Feed::Player(template))) => template.moves(),
            _ => false,
        }
    }

    /// Every how many seconds it changes with the time of day.
    pub fn clock_period(&self) -> Option<i64> {
        match self {
            Self::Clock(face) if face.shows_seconds => Some(1),
            Self::Clock(_) => Some(60),
            Self::Either { condition, .. } => condition.follows_clock().then_some(60),
            _ => None,
        }
    }
}

impl Condition {
    /// The condition itself, or all those that it is made of.
    pub fn leaves(&self) -> Vec<&Self> {
        match self {
            Self::Not(opposite) => opposite.leaves(),
            Self::All(all) => all.iter().flat_map(Self::leaves).collect(),
            leaf => vec![leaf],
        }
    }

    /// Whether it can change with the time of day alone.
    pub fn follows_clock(&self) -> bool {
        match self {
            Self::Hours(_) | Self::Weekdays(_) | Self::Is(TextSource::Clock(_), _) => true,
            Self::Not(opposite) => opposite.follows_clock(),
            Self::All(all) => all.iter().any(Self::follows_clock),
            _ => false,
        }
    }
}
