//! A plan at work: it joins the readings, the players, the keys and the screens' turns.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::time::Duration;

use jiff::{Timestamp, ZonedDateTime};

use super::actions::{Actor, Effect, environment};
use super::alarms::Alarms;
use super::context::{Context, first_that_fits, placeholder};
use super::gestures::{ActionCall, Gestures};
use super::readings::Readings;
use super::rotation::ScreenRotation;
use crate::api::KeySignal;

use crate::model::panel::{Content, ElementId, Kind, Panel, RequestError, Value};
use crate::screens::plan::{Action, Condition, Expression, Item, Plan, Rule, Trigger};
use crate::screens::players::Players;
use crate::screens::sources::clock::{SystemClock, UntrustedClock};
use crate::screens::sources::command::{Environment, SourceText};
use crate::screens::sources::sensor::{ReadError, SensorId};
use crate::screens::values::NamedValue;
use crate::util::FaultLog;
use crate::util::time::{Moment, earliest};

const CLOCK: &str = "the clock";

/// All that the layer should hold.
#[derive(Default)]
pub struct LayerContents {
    pub values: BTreeMap<ElementId, Value>,
    pub blinking_colons: BTreeSet<ElementId>,
    /// These blink as a whole.
    pub blinking: BTreeSet<ElementId>,
}

/// It lasts as long as the process.
pub struct State {
    pub plan: Rc<Plan>,
    pub panel: Rc<Panel>,
    pub clock: SystemClock,
    pub players: Players,
    pub rotation: ScreenRotation,
    readings: Readings,
    /// As of the last `advance`.
    time: Result<ZonedDateTime, UntrustedClock>,
    pub values: Vec<NamedValue>,
    gestures: Gestures,
    alarms: Alarms,
    effects: Vec<Effect>,
    faults: FaultLog,
}

impl State {
    pub fn new(plan: Rc<Plan>, panel: Rc<Panel>, clock: SystemClock) -> Self {
        let prefer = plan.player.as_ref().map(|player| player.prefer.clone());
        Self {
            players: Players::new(prefer.unwrap_or_default()),
            readings: Readings::new(&plan),
            values: plan.values.clone(),
            plan,
            panel,
            clock,
            rotation: ScreenRotation::default(),
            time: Err(UntrustedClock::NeverSet),
            gestures: Gestures::default(),
            alarms: Alarms::default(),
            effects: Vec::new(),
            faults: FaultLog::default(),
        }
    }

    /// Goes on with the same file on another panel.
    pub fn refit(&mut self, plan: Rc<Plan>, panel: Rc<Panel>) {
        self.plan = plan;
        self.panel = panel;
        self.rotation.forget_passes();
        // A daemon that was killed sent no releases.
        self.gestures = Gestures::default();
    }

    pub fn handle_sensor(
        &mut self,
        sensor: SensorId,
        read: &Result<SourceText, ReadError>,
        now: Moment,
    ) {
        self.readings.handle_sensor(&self.plan, sensor, read, now);
    }

    pub fn handle_key(&mut self, signal: &KeySignal, now: Moment) {
        let plan = Rc::clone(&self.plan);
        self.rotation.handle_key(now);
        let overtaken = self.gestures.expire_pending_tap(&plan, Some(signal), now);
        self.act(overtaken, now);
        let calls = self
            .gestures
            .handle_key(&plan, self.rotation.current(), signal, now);
        self.act(calls, now);
    }

    fn act(&mut self, calls: Vec<ActionCall>, now: Moment) {
        let mut actor = Actor {
            plan: &self.plan,
            players: &self.players,
            values: &mut self.values,
            rotation: &mut self.rotation,
            effects: &mut self.effects,
        };
        for call in calls {
            actor.act(call.action, call.is_fast, now);
        }
    }

    fn time_of(&self, trigger: &Trigger) -> Option<jiff::civil::Time> {
        match trigger {
            Trigger::Time(time) => Some(*time),
            Trigger::Value(value) => self.values[value.0].setting.time_of_day(),
        }
    }

    fn rule_times(&self) -> impl Iterator<Item = jiff::civil::Time> {
        self.plan
            .rules
            .iter()
            .flat_map(|rule| &rule.at)
            .filter_map(|trigger| self.time_of(trigger))
    }

    /// Ends the timers that are up, and does the rules whose time has come. All are judged before any acts.
    fn run_rules(&mut self, now: Moment) {
        let mut ended = Vec::new();
        for (index, value) in self.values.iter_mut().enumerate() {
            if value.setting.timer_end().is_some_and(|end| end <= now) {
                value.setting.turn(false, now);
                ended.push(index);
            }
        }
        let times: Vec<_> = self.rule_times().collect();
        let come = self.alarms.poll(times.into_iter(), self.time.as_ref().ok());

        let is_time = |trigger: &Trigger| {
            self.time_of(trigger)
                .is_some_and(|time| come.contains(&time))
        };
        let is_end = |trigger: &Trigger| matches!(trigger, Trigger::Value(value) if ended.contains(&value.0));
        let holds = |rule: &Rule| {
            rule.condition
                .as_ref()
                .is_none_or(|condition| self.context(now).holds(condition) == Some(true))
        };
        let plan = Rc::clone(&self.plan);
        let mut calls = Vec::new();
        let mut wakes = false;
        for rule in &plan.rules {
            let is_alarm = rule.at.iter().any(is_time);
            if (is_alarm || rule.at.iter().any(is_end)) && holds(rule) {
                // A sleep timer that only stops the music leaves the panel dark.
                wakes |= is_alarm
                    || rule
                        .actions
                        .iter()
                        .any(|action| matches!(action, Action::Screen(_) | Action::Open(_)));
                calls.extend(rule.actions.iter().map(|action| ActionCall {
                    action,
                    is_fast: false,
                }));
            }
        }
        if wakes {
            self.effects.push(Effect::WakePanel);
        }
        self.act(calls, now);
    }

    /// The values, as commands get them.
    pub fn environment(&self, now: Moment) -> Environment {
        environment(&self.values, now)
    }

    /// What must be done outside since the last call.
    pub fn take_effects(&mut self) -> Vec<Effect> {
        std::mem::take(&mut self.effects)
    }

    /// Does all that is due, and gives what the glass should show.
    pub fn advance(&mut self, time: Timestamp, now: Moment) -> LayerContents {
        self.time = self.plan.clock.local_time(time, &self.clock);
        let plan = Rc::clone(&self.plan);
        let taps = self.gestures.expire_pending_tap(&plan, None, now);
        self.act(taps, now);
        self.run_rules(now);
        self.readings
            .advance(&plan, self.players.track(), &self.values, now);
        let context = Context {
            time: self.time.as_ref().ok(),
            now,
            readings: &self.readings,
            track: self.players.track(),
            values: &self.values,
        };
        self.rotation.advance(&self.plan.screens, &context);
        match &self.time {
            Err(untrusted) if self.clock_period().is_some() => self.faults.raise(CLOCK, untrusted),
            Err(_) => {}
            Ok(_) => self.faults.clear(CLOCK),
        }
        self.wanted(now)
    }

    fn context(&self, now: Moment) -> Context<'_> {
        Context {
            time: self.time.as_ref().ok(),
            now,
            readings: &self.readings,
            track: self.players.track(),
            values: &self.values,
        }
    }

    /// `None` while its value is not known.
    fn content(&self, item: &Item, now: Moment) -> Option<Result<Content, RequestError>> {
        let element = &self.panel[item.element];
        Some(element.content(self.context(now).value(&item.content, element)?))
    }

    fn placeholder(&self, item: &Item) -> Option<Content> {
        let element = &self.panel[item.element];
        element.content(placeholder(element)?).ok()
    }

    fn wanted(&mut self, now: Moment) -> LayerContents {
        let mut wanted = LayerContents::default();
        let plan = Rc::clone(&self.plan);
        for item in items_on(&plan, self.rotation.current()) {
            let content = match self.content(item, now) {
                Some(Ok(content)) => {
                    self.faults.clear(&item.place);
                    if item.blinks {
                        wanted.blinking.insert(item.element);
                    }
                    if matches!(&item.content, Expression::Clock(face) if face.blinks_colon) {
                        wanted.blinking_colons.insert(item.element);
                    }
                    Some(content)
                }
                Some(Err(refusal)) => {
                    self.faults.raise(&item.place, refusal.message);
                    self.placeholder(item)
                }
                None => self.placeholder(item),
            };
            let Some(content) = content else { continue };
            if let Kind::Field(field) = &self.panel[item.element].kind {
                self.rotation
                    .handle_text(item.element, field, &content, now);
            }
            wanted.values.insert(item.element, content.value);
        }
        wanted
    }

    /// What any item would read as, on show or not, and where that comes from.
    pub fn explain(&self, item: &Item, now: Moment) -> (Option<Value>, String) {
        let origin = match (item.content.query(&self.plan), &self.time) {
            (Some(query), _) => self.readings.origin(query),
            (None, Err(untrusted)) if item.content.clock_period().is_some() => {
                format!("{CLOCK}: {untrusted}")
            }
            (None, _) => String::new(),
        };
        let (content, origin) = match self.content(item, now) {
            Some(Ok(content)) => (Some(content), origin),
            Some(Err(refusal)) => (self.placeholder(item), format!("{origin} ({refusal})")),
            None => (self.placeholder(item), origin),
        };
        (content.map(|content| content.rendered.reading()), origin)
    }

    /// The field and the text that tell a player's volume.
    pub fn volume_notice(&self, volume: Option<f64>) -> Option<(ElementId, Value)> {
        let field = self.plan.player.as_ref()?.notice?;
        let percent = volume.map_or("--".to_owned(), |volume| format!("{:.0}", volume * 100.0));
        Some((
            field,
            first_that_fits(&self.panel[field], [format!("VOL {percent}"), percent])?,
        ))
    }

    fn items(&self) -> impl Iterator<Item = &Item> {
        items_on(&self.plan, self.rotation.current())
    }

    fn clock_period(&self) -> Option<i64> {
        let mut conditions = self
            .plan
            .screens
            .iter()
            .filter_map(|screen| screen.condition.as_ref());
        let for_screens = (conditions.any(Condition::follows_clock)
            || self.rule_times().next().is_some())
        .then_some(60);
        self.items()
            .filter_map(|item| item.content.clock_period())
            .chain(for_screens)
            .min()
    }

    /// The end of a timer, or the next second of one that is on show.
    fn timer_deadline(&self, now: Moment) -> Option<Moment> {
        let ends = self
            .values
            .iter()
            .filter_map(|value| value.setting.timer_end());
        let written = self.items().flat_map(|item| item.content.written_values());
        let next_seconds = written.filter_map(|value| {
            let left = self.values[value.0].setting.timer_end()?.since(now);
            let fraction = Duration::from_nanos(left.subsec_nanos().into());
            Some(
                now + if fraction.is_zero() {
                    Duration::from_secs(1)
                } else {
                    fraction
                },
            )
        });
        ends.chain(next_seconds).min()
    }

    /// When `advance` next has something to do.
    pub fn deadline(&self, now: Moment) -> Option<Moment> {
        let shows_position = self
            .items()
            .any(|item| item.content.follows_position(&self.plan));
        let track = self.players.track().filter(|_| shows_position);
        earliest([
            self.rotation.deadline(&self.plan.screens),
            self.readings.deadline(),
            self.gestures.deadline(),
            self.timer_deadline(now),
            track.and_then(|track| track.next_second(now)),
        ])
    }

    /// The same by the time of day, since 1970.
    pub fn wall_deadline(&self, time: Timestamp) -> Option<Duration> {
        let period = self.clock_period()?;
        let next = (time.as_second().max(0) / period + 1) * period;
        Some(Duration::from_secs(next as u64))
    }
}

/// A screen's own items, and those of `[show]` that it leaves.
fn items_on(plan: &Plan, screen: Option<usize>) -> impl Iterator<Item = &Item> {
    let own = screen.map_or(&[][..], |index| &plan.screens[index].items);
    let is_left = move |item: &&Item| own.iter().all(|other| other.element != item.element);
    plan.always.iter().filter(is_left).chain(own)
}
