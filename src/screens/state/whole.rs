//! A plan at work: it joins the readings, the players, the keys and the screens' turns.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::time::Duration;

use jiff::{Timestamp, ZonedDateTime};

use super::readings::Readings;
use super::showing::{Facts, first_that_fits, stand_in};
use super::turns::Turns;
use crate::client::KeySignal;
use crate::engine::KeyAction;
use crate::panel::{Content, ElementId, Kind, Panel, Refusal, Value};
use crate::screens::plan::{Action, Condition, Item, Job, Plan, Showing};
use crate::screens::players::{Order, PlayerId, Players};
use crate::screens::sources::clock::{Doubt, SystemClock};
use crate::screens::sources::command::Output;
use crate::screens::sources::sensor::{Miss, SensorId};
use crate::time::{Moment, earliest};
use crate::words::Troubles;

const CLOCK: &str = "the clock";

/// All that the layer should hold.
#[derive(Default)]
pub struct Wanted {
    pub values: BTreeMap<ElementId, Value>,
    pub blinking_colons: BTreeSet<ElementId>,
}

/// Something to do outside.
pub enum Effect {
    Order(PlayerId, Order),
    Run(Job),
}

/// It lasts as long as the process.
pub struct State {
    pub plan: Rc<Plan>,
    pub panel: Rc<Panel>,
    pub clock: SystemClock,
    pub players: Players,
    pub turns: Turns,
    readings: Readings,
    /// As of the last `advance`.
    time: Result<ZonedDateTime, Doubt>,
    /// The keys that are down, and have not been held yet.
    tapping: BTreeSet<String>,
    effects: Vec<Effect>,
    troubles: Troubles,
}

impl State {
    pub fn new(plan: Rc<Plan>, panel: Rc<Panel>, clock: SystemClock) -> Self {
        let prefer = plan.player.as_ref().map(|player| player.prefer.clone());
        Self {
            players: Players::new(prefer.unwrap_or_default()),
            readings: Readings::new(&plan),
            plan,
            panel,
            clock,
            turns: Turns::default(),
            time: Err(Doubt::NeverSet),
            tapping: BTreeSet::new(),
            effects: Vec::new(),
            troubles: Troubles::default(),
        }
    }

    /// Goes on with the same file on another panel.
    pub fn refit(&mut self, plan: Rc<Plan>, panel: Rc<Panel>) {
        self.plan = plan;
        self.panel = panel;
        self.turns.forget_passes();
    }

    pub fn note_sensor(&mut self, sensor: SensorId, read: &Result<Output, Miss>, now: Moment) {
        self.readings.note_sensor(&self.plan, sensor, read, now);
    }

    pub fn hear(&mut self, signal: &KeySignal, now: Moment) {
        let is_tap = match signal.action {
            KeyAction::Pressed => self.tapping.insert(signal.key.clone()),
            KeyAction::Held | KeyAction::Released => {
                self.tapping.remove(&signal.key) && !signal.is_cancelled
            }
            KeyAction::Repeated => false,
        };
        let plan = Rc::clone(&self.plan);
        for binding in &plan.bindings {
            if binding.key == signal.key
                && binding.on.contains(&signal.action)
                && (is_tap || !binding.is_tap)
            {
                self.act(&binding.action, now);
            }
        }
    }

    fn act(&mut self, action: &Action, now: Moment) {
        match action {
            Action::Step(by) => self.turns.step(*by, now),
            Action::Run(job) => self.effects.push(Effect::Run(job.clone())),
            Action::Player(command) => {
                if let (Some(player), Some(settings)) = (self.players.listener(), &self.plan.player)
                {
                    self.effects.push(Effect::Order(
                        player.clone(),
                        command.order(settings.volume_step),
                    ));
                }
            }
        }
    }

    pub fn take_effects(&mut self) -> Vec<Effect> {
        std::mem::take(&mut self.effects)
    }

    /// Does all that is due, and gives what the glass should show.
    pub fn advance(&mut self, time: Timestamp, now: Moment) -> Wanted {
        self.time = self.plan.clock.local_time(time, &self.clock);
        self.readings.advance(&self.plan, self.players.track(), now);
        let facts = Facts {
            time: self.time.as_ref().ok(),
            now,
            readings: &self.readings,
            track: self.players.track(),
        };
        self.turns.advance(&self.plan.screens, &facts);
        match &self.time {
            Err(doubt) if self.clock_period().is_some() => self.troubles.begin(CLOCK, doubt),
            Err(_) => {}
            Ok(_) => self.troubles.end(CLOCK),
        }
        self.wanted(now)
    }

    fn facts(&self, now: Moment) -> Facts<'_> {
        Facts {
            time: self.time.as_ref().ok(),
            now,
            readings: &self.readings,
            track: self.players.track(),
        }
    }

    /// `None` while its value is not known.
    fn content(&self, item: &Item, now: Moment) -> Option<Result<Content, Refusal>> {
        let element = &self.panel[item.element];
        Some(element.content(self.facts(now).value(&item.content, element)?))
    }

    fn stand_in(&self, item: &Item) -> Option<Content> {
        let element = &self.panel[item.element];
        element.content(stand_in(element)?).ok()
    }

    fn wanted(&mut self, now: Moment) -> Wanted {
        let mut wanted = Wanted::default();
        let plan = Rc::clone(&self.plan);
        for item in items_on(&plan, self.turns.current) {
            let content = match self.content(item, now) {
                Some(Ok(content)) => {
                    self.troubles.end(&item.place);
                    if matches!(&item.content, Showing::Clock(face) if face.blinks_colon) {
                        wanted.blinking_colons.insert(item.element);
                    }
                    Some(content)
                }
                Some(Err(refusal)) => {
                    self.troubles.begin(&item.place, refusal.message);
                    self.stand_in(item)
                }
                None => self.stand_in(item),
            };
            let Some(content) = content else { continue };
            if let Kind::Field(field) = &self.panel[item.element].kind {
                self.turns.note_text(item.element, field, &content, now);
            }
            wanted.values.insert(item.element, content.value);
        }
        wanted
    }

    /// What any item would read as, on show or not, and where that comes from.
    pub fn explain(&self, item: &Item, now: Moment) -> (Option<Value>, String) {
        let origin = match (item.content.query(&self.plan), &self.time) {
            (Some(query), _) => self.readings.origin(query),
            (None, Err(doubt)) if item.content.clock_period().is_some() => {
                format!("{CLOCK}: {doubt}")
            }
            (None, _) => String::new(),
        };
        let (content, origin) = match self.content(item, now) {
            Some(Ok(content)) => (Some(content), origin),
            Some(Err(refusal)) => (self.stand_in(item), format!("{origin} ({refusal})")),
            None => (self.stand_in(item), origin),
        };
        (content.map(|content| content.look.reading()), origin)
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
        items_on(&self.plan, self.turns.current)
    }

    fn clock_period(&self) -> Option<i64> {
        let mut conditions = self
            .plan
            .screens
            .iter()
            .filter_map(|screen| screen.condition.as_ref());
        let for_screens = conditions.any(Condition::follows_clock).then_some(60);
        self.items()
            .filter_map(|item| item.content.clock_period())
            .chain(for_screens)
            .min()
    }

    /// When `advance` next has something to do.
    pub fn deadline(&self, now: Moment) -> Option<Moment> {
        let shows_position = self
            .items()
            .any(|item| item.content.follows_position(&self.plan));
        let track = self.players.track().filter(|_| shows_position);
        earliest([
            self.turns.deadline(&self.plan.screens),
            self.readings.deadline(),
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
