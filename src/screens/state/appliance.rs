//! A program at work. It joins the parts of the core, each of which keeps its own state.

use std::rc::Rc;
use std::time::Duration;

use jiff::Timestamp;

use super::awake::{Nudge, StayAwake};
use super::changes::Changes;
use super::commands::Commands;
use super::current_values::CurrentValues;
use super::event::{Effect, Event, Now, Picture};
use super::gestures::{ActionCall, Gestures};
use super::rotation::ScreenRotation;
use super::schedule::{DueRule, Schedule, rule_times};
use super::showing::{explain, layer_contents, next_second, volume_notice};
use super::snapshot::{Lasting, Passing, Snapshot};
use super::step::Step;
use super::wish::{Request, Wish};
use super::world::World;
use crate::api::KeySignal;
use crate::model::panel::{Panel, Value};
use crate::screens::layout::{Item, Layout};
use crate::screens::program::ActionKind::{Change, Open, Run, Screen, Set};
use crate::screens::program::{Condition, Job, Program};
use crate::screens::signature::Signature;
use crate::screens::sources::clock::SystemClock;
use crate::util::FaultLog;
use crate::util::time::{Moment, earliest};

const CLOCK: &str = "the clock";
const STORE: &str = "values.json";
/// At a stop, the actions that end what a key began get this long.
const LAST_ACTIONS: Duration = Duration::from_secs(3);

/// What follows from one event, in the order in which it is done, so that a crash repeats nothing.
pub struct Outcome {
    /// Keep this through a restart.
    pub to_remember: Option<Passing>,
    /// Keep this through a power cut. The next event must be [`Event::Stored`].
    pub to_store: Option<Lasting>,
    pub effects: Vec<Effect>,
    pub deadline: Option<Moment>,
    /// By the time of day, since 1970. While there is one, a step of the clock must be told too.
    pub wall_deadline: Option<Duration>,
}

pub struct Appliance {
    step: Step,
    /// Absent while the daemon is.
    layout: Option<Rc<Layout>>,
    clock: SystemClock,
    world: World,
    gestures: Gestures,
    schedule: Schedule,
    changes: Changes,
    rotation: ScreenRotation,
    awake: StayAwake,
    commands: Commands,
    painted: Option<Rc<Picture>>,
    /// The opened screen, the held thresholds and the `open` that a crash would find.
    remembered: (Option<Signature>, Vec<bool>, Vec<Request>),
    stops_at: Option<Moment>,
}

impl Appliance {
    /// `snapshot` is what an earlier run has left.
    pub fn new(program: Rc<Program>, clock: SystemClock, mut snapshot: Snapshot, now: Now) -> Self {
        if snapshot.passing.boot != clock.boot {
            snapshot.passing = Passing::default();
            snapshot.passing.boot.clone_from(&clock.boot);
        }
        let mut appliance = Self {
            step: Step {
                program,
                now: now.moment,
                effects: Vec::new(),
                log: FaultLog::holding(),
                must_store: false,
                must_remember: false,
            },
            layout: None,
            clock,
            world: World::default(),
            gestures: Gestures::default(),
            schedule: Schedule::restored(&snapshot.lasting.schedule, now.moment),
            changes: Changes::default(),
            rotation: ScreenRotation::default(),
            awake: StayAwake::default(),
            commands: Commands::default(),
            painted: None,
            remembered: Default::default(),
            stops_at: None,
        };
        appliance.world.requests.go_on_with(&snapshot.passing.opens);
        let holding = snapshot.passing.holding.take();
        appliance.changes.holding = holding.unwrap_or(snapshot.lasting.schedule.holding.clone());
        appliance.restore(&snapshot, now.time);
        appliance.has_news_for_a_crash();
        appliance
    }

    /// The one door.
    pub fn handle(&mut self, event: Event, now: Now) -> Outcome {
        self.step.now = now.moment;
        self.apply(event, now);
        self.step.now = now.moment;
        self.advance(now.time);
        self.paint();
        let period = self.clock_period();
        let next = period.map(|period| (now.time.as_second().max(0) / period + 1) * period);
        self.end_if_over();
        let has_news = self.has_news_for_a_crash() | std::mem::take(&mut self.step.must_remember);
        let lines = self.step.log.take_lines().into_iter();
        self.step.effects.extend(lines.map(Effect::Log));
        Outcome {
            to_remember: has_news.then(|| self.snapshot().passing),
            to_store: self.take_due_store(),
            effects: std::mem::take(&mut self.step.effects),
            deadline: self.deadline(),
            wall_deadline: next.map(|second| Duration::from_secs(second as u64)),
        }
    }

    pub fn values(&self) -> &CurrentValues {
        &self.world.values
    }

    /// What an item would read as, on show or not, and where that comes from.
    pub fn explain(&self, item: &Item, panel: &Panel) -> (Option<Value>, String) {
        let context = self.world.context(self.step.now);
        explain(item, panel, &context, &self.step.program)
    }

    fn apply(&mut self, event: Event, now: Now) {
        let program = Rc::clone(&self.step.program);
        let (world, step) = (&mut self.world, &mut self.step);
        match event {
            Event::Tick => {}
            Event::Keys(keys) => keys.iter().for_each(|key| self.handle_key(key, now.moment)),
            Event::Reading(sensor, read) => world.readings.handle_read(sensor, read, step),
            Event::Player(id, event) => {
                if world.requests.handle(&id, event, step)
                    && let Some(layout) = &self.layout
                {
                    let track = world.requests.players.track_of(&id);
                    let notice = volume_notice(layout, track.and_then(|track| track.volume));
                    step.effects.extend(notice);
                }
            }
            Event::Set(value, text) => world.values.set(value, &text, step),
            Event::ClockIsSynchronized => self.clock.is_synchronized = true,
            Event::TimeZone(zone) => self.clock.time_zone = zone,
            Event::Reloaded(new, layout) => {
                step.must_store = true;
                let calls = self.gestures.end_what_was_begun(&program);
                self.act(&calls);
                self.load(new, layout, now.time);
                self.step.effects.push(Effect::Reloaded);
            }
            Event::PanelCame(new, layout) => {
                self.rotation.forget_passes();
                self.awake.renew_at_once();
                self.gestures.distrust_presses_until(now.moment);
                self.load(new, layout, now.time);
            }
            Event::PanelGone => {
                self.layout = None;
                step.effects.push(Effect::Paint(None));
                let calls = self.gestures.cancel_all(&program);
                self.act(&calls);
            }
            Event::PassFinished(element) => self.rotation.handle_pass_finished(element),
            Event::CommandEnded(job, result) => {
                if let Err(error) = result {
                    step.warn(&job.place, error);
                }
                if let Some(next) = self.commands.handle_end(&job) {
                    self.run(&next);
                }
            }
            Event::Stored(failure) => self.handle_stored(failure),
            Event::Stop => {
                let calls = self.gestures.cancel_all(&program);
                self.act(&calls);
                self.stops_at = Some(now.moment + LAST_ACTIONS * u32::from(!calls.is_empty()));
            }
        }
    }

    fn snapshot(&self) -> Snapshot {
        let (program, now) = (&self.step.program, self.step.now);
        let context = self.world.context(now);
        let mut snapshot = Snapshot::default();
        let (passing, schedule) = (&mut snapshot.passing, &mut snapshot.lasting.schedule);
        passing.boot.clone_from(&self.clock.boot);
        passing.taken_at = now;
        passing.screen = self.rotation.saved(&program.screens);
        passing.readings = self.world.readings.saved(program);
        passing.opens = self.world.requests.opens();
        passing.holding = Some(self.changes.holding.clone());
        schedule.holding = self.changes.holding.clone();
        self.schedule.save(schedule, program, &context);
        let time = context.time.map(|time| time.timestamp());
        self.world.values.save(&mut snapshot, time, now);
        snapshot
    }

    /// Sets up all that names a part of the program by its place, for a start and for a reload alike.
    fn restore(&mut self, snapshot: &Snapshot, time: Timestamp) {
        let (world, step, passing) = (&mut self.world, &mut self.step, &snapshot.passing);
        let player = step.program.player.iter();
        world.requests.players.prefer = player.flat_map(|own| own.prefer.clone()).collect();
        world.values.restore(snapshot, step);
        let age = step.now.since(passing.taken_at);
        world.readings.restore(&passing.readings, age, step);
        self.update_world(time);
        let context = self.world.context(self.step.now);
        let screens = &self.step.program.screens;
        self.rotation.restore(passing.screen, screens, &context);
    }

    fn load(&mut self, program: Rc<Program>, layout: Option<Rc<Layout>>, time: Timestamp) {
        self.update_world(time);
        let snapshot = self.snapshot();
        self.step.program = program;
        self.layout = layout;
        self.painted = None;
        self.restore(&snapshot, time);
    }

    /// A key counts as of its own time, however long it has waited to be heard.
    fn handle_key(&mut self, signal: &KeySignal, now: Moment) {
        let at = Moment::from_micros(signal.monotonic_usec).min(now);
        self.step.now = at;
        let program = Rc::clone(&self.step.program);
        let overtaken = self.gestures.expire_pending_tap(&program, Some(signal), at);
        self.act(&overtaken);
        let screen = self.rotation.handle_key(&program.screens, at);
        let calls = self.gestures.handle_key(&program, screen, signal, at);
        self.act(&calls);
    }

    fn handle_stored(&mut self, failure: Option<String>) {
        let advice = "a restart will lose the values, and no missed time comes late, unless --state-dir names another folder";
        if let Some(why) = &failure {
            self.step.log.raise(STORE, format!("{why}; {advice}"));
            self.world.values.store_soon(self.step.now);
        } else {
            self.step.log.clear(STORE);
        }
        let released = self.schedule.release(failure.is_none(), &mut self.step);
        self.run_rules(released);
    }

    /// Does the actions of one gesture, or of one rule.
    fn act(&mut self, calls: &[ActionCall]) {
        let kinds: Vec<_> = calls.iter().map(|call| &call.action.kind).collect();
        let opens = kinds.iter().any(|kind| matches!(kind, Open(_)));
        let sets = kinds.iter().any(|it| matches!(it, Change(..) | Set(..)));
        for &ActionCall { action, is_fast } in calls {
            let (values, step) = (&mut self.world.values, &mut self.step);
            match &action.kind {
                Screen(destination) => self.rotation.go_to(*destination, step.now),
                Change(value, how) => values.change(*value, *how, is_fast, step),
                Set(value, text) => values.set(*value, text, step),
                Run(job) if self.commands.request(job, sets, values.revision, step) => {
                    self.run(job)
                }
                for_a_player => {
                    if let Some(wish) = Wish::of(for_a_player, values, step) {
                        self.world.requests.add(wish, &action.place, opens, step);
                    }
                }
            }
        }
    }

    fn run(&mut self, job: &Job) {
        let values = self.world.values.environment(self.step.now);
        self.step.effects.push(Effect::Run(job.clone(), values));
    }

    fn run_rules(&mut self, rules: Vec<DueRule>) {
        let (program, is_fast) = (Rc::clone(&self.step.program), false);
        for due in rules {
            let actions = program.rules[due.index].actions.iter();
            // A sleep timer that only stops the music leaves the panel dark.
            let mut kinds = actions.clone().map(|action| &action.kind);
            if due.is_alarm || kinds.any(|kind| matches!(kind, Screen(_) | Open(_))) {
                self.step.effects.push(Effect::Nudge(Nudge::Wake));
            }
            let calls = actions.map(|action| ActionCall { action, is_fast });
            self.act(&calls.collect::<Vec<_>>());
        }
    }

    fn update_world(&mut self, time: Timestamp) {
        let local = self.step.program.clock.local_time(time, &self.clock);
        match (&local, self.clock_period()) {
            (Err(untrusted), Some(_)) => self.step.log.raise(CLOCK, untrusted),
            (Err(_), None) => {}
            (Ok(_), _) => self.step.log.clear(CLOCK),
        }
        let world = &mut self.world;
        world.time = local.ok();
        let track = world.requests.players.track();
        world.readings.advance(track, &world.values, &mut self.step);
    }

    /// Does all that is due.
    fn advance(&mut self, time: Timestamp) {
        let (program, now) = (Rc::clone(&self.step.program), self.step.now);
        let taps = self.gestures.expire_pending_tap(&program, None, now);
        self.act(&taps);
        self.update_world(time);
        let (world, step) = (&mut self.world, &mut self.step);
        let revision = world.values.revision;
        if self.stops_at.is_none() && self.schedule.starts_at(step).is_none() {
            let trusted = world.time.as_ref().map(|_| time);
            let ends = world.values.end_timers(trusted, step);
            let due = self.schedule.advance(ends, &world.context(now), step);
            self.run_rules(due);
        }
        if revision != self.world.values.revision {
            self.update_world(time);
        }
        self.act_on_changes(time);
        self.world.requests.advance(&mut self.step);
        let context = self.world.context(now);
        self.rotation.advance(&program.screens, &context);
        let holds = program.stay_awake.iter().find_map(|it| context.holds(it));
        let panel = self.layout.as_ref().map(|layout| &*layout.panel);
        let nudge = self.awake.advance(holds == Some(true), panel, now);
        self.step.effects.extend(nudge.map(Effect::Nudge));
    }

    /// Until the rules have no more to add to what each other did.
    fn act_on_changes(&mut self, time: Timestamp) {
        let is_starting = self.schedule.starts_at(&self.step).is_some();
        while self.stops_at.is_none() {
            let context = self.world.context(self.step.now);
            let (due, has_changed) = self.changes.advance(&context, is_starting, &mut self.step);
            if !has_changed {
                return;
            }
            self.step.must_remember = true;
            self.world.values.store_soon(self.step.now);
            self.run_rules(due.into_iter().map(DueRule::for_a_change).collect());
            self.update_world(time);
        }
    }

    fn paint(&mut self) {
        let Some(layout) = &self.layout else { return };
        let context = self.world.context(self.step.now);
        let contents = layer_contents(layout, &mut self.rotation, &context, &mut self.step);
        if self.painted.as_ref().map(|old| &old.contents) != Some(&contents) {
            self.painted = Some(Rc::new(Picture {
                program: Rc::clone(&self.step.program),
                layout: Rc::clone(layout),
                contents,
            }));
            self.step.effects.push(Effect::Paint(self.painted.clone()));
        }
    }

    fn has_news_for_a_crash(&mut self) -> bool {
        let saved = self.rotation.saved(&self.step.program.screens);
        let opened = saved.filter(|(_, stay)| stay.is_visit).unzip().0;
        let (readings, requests) = (&self.world.readings, &self.world.requests);
        let new = (opened, readings.held(), requests.opens());
        std::mem::replace(&mut self.remembered, new) != self.remembered
    }

    /// Another screens file may own a value that this one has lost.
    fn take_due_store(&mut self) -> Option<Lasting> {
        if !self.world.values.take_due_store(&mut self.step) {
            return None;
        }
        let (mut lasting, values) = (self.snapshot().lasting, self.values());
        lasting.values.retain(|name, _| values.find(name).is_ok());
        Some(lasting)
    }

    /// After a stop. It logs all that will now never be done.
    fn end_if_over(&mut self) {
        let (step, commands) = (&mut self.step, self.commands.unfinished());
        let mut left = commands.chain(self.world.requests.unfinished()).peekable();
        let is_over =
            matches!(self.stops_at, Some(end) if end <= step.now || left.peek().is_none());
        if is_over {
            left.for_each(|place| step.warn(place, "not finished, as screens has stopped"));
            step.effects.push(Effect::Exit);
            (step.must_store, step.must_remember) = (true, true);
        }
    }

    fn items(&self) -> impl Iterator<Item = &Item> {
        let layouts = self.layout.iter();
        layouts.flat_map(|layout| layout.items_on(self.rotation.current()))
    }

    /// Every how many seconds the time of day matters.
    fn clock_period(&self) -> Option<i64> {
        let (program, values) = (&self.step.program, self.values());
        let of_screens = program.screens.iter().flat_map(|screen| &screen.condition);
        let of_rules = program.rules.iter().flat_map(|rule| &rule.becomes);
        let of_rules = of_rules.map(|(_, condition)| condition);
        let mut conditions = of_screens.chain(of_rules).chain(&program.stay_awake);
        let periods = self.items().filter_map(|item| item.content.clock_period());
        if conditions.any(Condition::follows_clock)
            || rule_times(program, values).next().is_some()
            || values.iter().any(|value| value.wall_end.is_some())
        {
            return periods.min().or(Some(60));
        }
        periods.min()
    }

    fn deadline(&self) -> Option<Moment> {
        let (program, context) = (&self.step.program, self.world.context(self.step.now));
        let items = self.items();
        let rules = self.stops_at.or(self.schedule.starts_at(&self.step));
        earliest([
            rules.or(self.values().next_timer_end()),
            self.values().store_deadline(),
            self.rotation.deadline(&program.screens),
            self.world.readings.deadline(),
            self.world.requests.deadline(self.step.now),
            self.gestures.deadline(),
            self.awake.deadline(),
            earliest(items.map(|item| next_second(item, program, &context))),
        ])
    }
}
