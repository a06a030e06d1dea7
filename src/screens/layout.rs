//! What each element shows on one panel.

use std::rc::Rc;

use jiff::fmt::strtime::BrokenDownTime;

use super::players::{Template, TimeStyle};
use super::program::{Condition, Operand, Program, TextSource};
use super::sources::clock::ClockFace;
use super::sources::number::Number;
use super::sources::query::{Feed, QueryId};
use super::time_text::for_glass;
use super::values::{Setting, ValueId};
use crate::model::panel::{Element, ElementId, Kind, Mode, Panel, Value};
use crate::util::time::Moment;

/// It goes with the [`Program`] that was read along with it.
pub struct Layout {
    pub panel: Rc<Panel>,
    /// For each of the program's screens.
    pub screens: Vec<Vec<Item>>,
    /// On every screen that does not set the element itself.
    pub always: Vec<Item>,
    /// The field for a player's new volume.
    pub notice: Option<ElementId>,
}

/// What one element shows.
pub struct Item {
    /// The file, the line and the element, for the log.
    pub place: String,
    pub element: ElementId,
    pub content: Expression,
    pub blinks: bool,
}

pub enum Expression {
    Plain(Value),
    Clock(ClockFace),
    /// A player's facts as they are.
    Track(Template),
    /// A text or a number on a field.
    Reading {
        query: QueryId,
        format: Format,
    },
    /// A bar or a light, empty at `min` and full at `max`.
    Level {
        number: Operand,
        min: f64,
        max: f64,
    },
    /// A value on a field.
    Setting {
        value: ValueId,
        format: Format,
    },
    Either {
        condition: Condition,
        then: Box<Expression>,
        otherwise: Box<Expression>,
    },
}

/// How a reading is written.
#[derive(Default)]
pub struct Format {
    pub before: String,
    pub after: String,
    pub decimals: Option<u8>,
    /// For a value that is a time of day.
    pub time_format: Option<String>,
    /// The reading has a player's position or length in it.
    pub has_times: bool,
}

impl Layout {
    /// Those of every screen, and then those of `[show]`.
    pub fn all_items(&self) -> impl Iterator<Item = &Item> {
        self.screens.iter().flatten().chain(&self.always)
    }

    /// The lights that a reading switches.
    pub fn relays(&self) -> impl Iterator<Item = &Item> {
        self.all_items()
            .filter(|item| item.is_switched_by_a_reading(&self.panel))
    }

    /// A screen's own items, and those of `[show]` that it leaves.
    pub fn items_on(&self, screen: Option<usize>) -> impl Iterator<Item = &Item> {
        let own = screen.map_or(&[][..], |index| &self.screens[index]);
        let always = self.always.iter();
        always
            .filter(move |item| own.iter().all(|other| other.element != item.element))
            .chain(own)
    }
}

impl Item {
    /// Whether it is a light that only goes on and off, such as a relay, and follows a threshold.
    pub fn is_switched_by_a_reading(&self, panel: &Panel) -> bool {
        let Expression::Either { condition, .. } = &self.content else {
            return false;
        };
        let light = panel[self.element].light();
        let mut leaves = condition.leaves().into_iter();
        light.is_some_and(|light| light.mode != Mode::Pwm) && leaves.any(Condition::asks_a_source)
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

/// The same, or else the first of all, which will scroll.
pub fn best_of(element: &Element, mut texts: Vec<String>) -> Option<Value> {
    if let [only] = &mut texts[..] {
        return Some(Value::Text(std::mem::take(only)));
    }
    let first = texts.first().cloned();
    first_that_fits(element, texts).or(first.map(Value::Text))
}

impl Format {
    fn around(&self, text: &str) -> String {
        format!("{}{text}{}", self.before, self.after)
    }

    /// The ways to write a value, the fullest first.
    pub fn spellings(&self, setting: &Setting, element: &Element, now: Moment) -> Vec<String> {
        let texts = match setting {
            Setting::Number(_) => vec![setting.meaning(now)],
            Setting::Switch(on) => vec![if *on { "ON" } else { "OFF" }.to_owned()],
            Setting::Choice { chosen, choices } => vec![choices[*chosen].name.clone()],
            Setting::Time { .. } => {
                let format = self.time_format.as_deref().unwrap_or("%H:%M");
                let time = BrokenDownTime::from(setting.time_of_day().unwrap_or_default());
                for_glass(time.to_string(format).into_iter().collect(), element)
            }
            Setting::Timer(_) => {
                let times = TimeStyle::ALL.map(|style| style.write(setting.time_left(now)));
                for_glass(times.into(), element)
            }
        };
        texts.iter().map(|text| self.around(text)).collect()
    }

    /// For a reading that is no number.
    pub fn text(&self, element: &Element, text: &str) -> Option<Value> {
        let mut texts = vec![self.around(text)];
        if self.has_times {
            texts = for_glass(texts, element);
        }
        best_of(element, texts)
    }

    /// Decimals are rounded away until it fits.
    pub fn number(&self, element: &Element, Number { value, decimals }: Number) -> Value {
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
        match number {
            Operand::Query(query) => Some(query),
            _ => None,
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
