//! Works out what each element shows from what is known now. What is not known is never guessed.

use jiff::ZonedDateTime;

use super::readings::Readings;
use crate::model::panel::{Element, Value};
use crate::screens::layout::{Expression, best_of};
use crate::screens::players::{Playback, Template, TimeStyle, Track};
use crate::screens::program::{Condition, TextSource};
use crate::screens::time_text::for_glass;
use crate::screens::values::NamedValue;
use crate::util::time::Moment;

/// All that is known at one moment.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    /// Absent while the clock cannot be trusted.
    pub time: Option<&'a ZonedDateTime>,
    pub now: Moment,
    pub readings: &'a Readings,
    pub track: Option<&'a Track>,
    pub values: &'a [NamedValue],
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
            Condition::Timer(value, wanted) => {
                let value = &self.values[value.0];
                let state = value.setting.timer()?.state();
                // One from before a reboot only looks idle until the clock is trusted.
                let is_known = value.wall_end.is_none() || value.setting.is_on();
                is_known.then_some(state == *wanted)
            }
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
                match answer.number {
                    Some(number) => Some(format.number(element, number)),
                    None => format.text(element, &answer.text),
                }
            }
            Expression::Setting { value, format } => {
                let setting = &self.values[value.0].setting;
                best_of(element, format.spellings(setting, element, self.now))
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
        let track = self.track?;
        let styles = TimeStyle::ALL.into_iter();
        let texts = styles.filter_map(|style| template.text(track, style, self.now));
        if template.has_times() {
            return best_of(element, for_glass(texts.collect(), element));
        }
        best_of(element, texts.take(1).collect())
    }
}
