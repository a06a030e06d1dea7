//! All that is known while one daemon runs, and what follows from it for the glass.

use std::time::Duration;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::facts::{Facts, stand_in};
use super::turns::Turns;
use crate::panel::{Kind, Panel};
use crate::screens::error::SourceError;
use crate::screens::plan::{Condition, Item, Plan, Showing};
use crate::screens::players::track::Players;
use crate::screens::run::news::Troubles;
use crate::screens::run::painter::Wanted;
use crate::screens::sources::clock::was_ever_set;
use crate::time::{Moment, earliest};

const CLOCK: &str = "the clock";

/// A plan at work.
pub struct Stage<'a> {
    plan: &'a Plan,
    panel: &'a Panel,
    pub turns: Turns,
    pub players: Players,
    pub clock_is_synchronized: bool,
    pub troubles: Troubles,
    readings: Vec<Option<String>>,
}

impl<'a> Stage<'a> {
    pub fn new(plan: &'a Plan, panel: &'a Panel) -> Self {
        Self {
            plan,
            panel,
            turns: Turns::default(),
            players: Players::default(),
            clock_is_synchronized: false,
            troubles: Troubles::default(),
            readings: vec![None; plan.sensors.len()],
        }
    }

    pub fn note_reading(&mut self, sensor: usize, reading: Result<String, SourceError>) {
        let subject = format!("source {}", sensor + 1);
        match &reading {
            Ok(_) => self.troubles.end(&subject),
            Err(error) => self.troubles.begin(&subject, error),
        }
        self.readings[sensor] = reading.ok();
    }

    /// The screen's own come last, so they win.
    fn items(&self) -> impl Iterator<Item = &'a Item> + use<'a> {
        let own = self
            .turns
            .current
            .map_or(&[][..], |index| &self.plan.screens[index].items);
        self.plan
            .always
            .iter()
            .filter(|item| own.iter().all(|other| other.element != item.element))
            .chain(own)
    }

    fn clock_period(&self) -> Option<i64> {
        let has_hours = self
            .plan
            .screens
            .iter()
            .any(|screen| matches!(screen.condition, Some(Condition::Hours(_))));
        self.items()
            .filter_map(|item| item.content.clock_period())
            .chain(has_hours.then_some(60))
            .min()
    }

    fn why_clock_is_untrusted(&self, time: Timestamp) -> Option<&'static str> {
        if !was_ever_set(time) {
            return Some("it was never set, so it shows dashes");
        }
        (self.plan.needs_synchronized_clock && !self.clock_is_synchronized)
            .then_some("it shows dashes until it is synchronized")
    }

    pub fn wanted(&mut self, time: Timestamp, now: Moment) -> Wanted {
        let doubt = self.why_clock_is_untrusted(time);
        let zone = || self.plan.time_zone.clone().unwrap_or_else(TimeZone::system);
        let time = doubt.is_none().then(|| time.to_zoned_datetime(zone()));
        let facts = Facts {
            time,
            now,
            readings: &self.readings,
            track: self.players.track(),
        };
        self.turns.advance(&self.plan.screens, &facts);
        match doubt {
            Some(why) if self.clock_period().is_some() => self.troubles.begin(CLOCK, why),
            Some(_) => {}
            None => self.troubles.end(CLOCK),
        }

        let mut wanted = Wanted::default();
        for item in self.items() {
            let element = &self.panel[item.element];
            let subject = format!(
                "{} on screen {}",
                element.name,
                self.turns.current.map_or(1, |index| index + 1)
            );
            let content = facts.value(item, element).and_then(|value| {
                element
                    .content(value)
                    .map_err(|refusal| Some(refusal.message))
            });
            match &content {
                Ok(_) => self.troubles.end(&subject),
                Err(Some(why)) => self.troubles.begin(&subject, why),
                Err(None) => {}
            }
            if content.is_ok()
                && matches!(
                    item.content,
                    Showing::Clock {
                        blinks_colon: true,
                        ..
                    }
                )
            {
                wanted.blinking_colons.insert(item.element);
            }
            let Some(content) = content
                .ok()
                .or_else(|| element.content(stand_in(element)?).ok())
            else {
                continue;
            };
            if let Kind::Field(field) = &element.kind {
                self.turns.note_text(item.element, field, &content, now);
            }
            wanted.values.insert(item.element, content.value);
        }
        wanted
    }

    /// When a screen's turn or a player's position next changes the glass.
    pub fn deadline(&self, now: Moment) -> Option<Moment> {
        let track = self
            .players
            .track()
            .filter(|_| self.items().any(|item| item.content.follows_position()));
        earliest([
            self.turns.deadline(&self.plan.screens),
            track.and_then(|track| track.next_second(now)),
        ])
    }

    /// The next time of day that does, since 1970.
    pub fn alarm(&self, time: Timestamp) -> Option<Duration> {
        let period = self.clock_period()?;
        Some(Duration::from_secs(
            ((time.as_second().max(0) / period + 1) * period) as u64,
        ))
    }
}
