//! A program at work: it joins the readings, the players, the keys, the times and the screens' turns.

use std::rc::Rc;
use std::time::Duration;

use jiff::{Timestamp, ZonedDateTime};

use super::alarms::Alarms;
use super::awake::{Nudge, StayAwake};
use super::commands::Commands;
use super::context::Context;
use super::gestures::Gestures;
use super::readings::Readings;
use super::requests::Requests;
use super::rotation::ScreenRotation;
use crate::api::KeySignal;
use crate::model::panel::Panel;
use crate::screens::players::{PlayerId, Players, QueuedRequest};
use crate::screens::program::{Condition, Job, Program};
use crate::screens::sources::clock::{SystemClock, UntrustedClock};
use crate::screens::sources::command::SourceText;
use crate::screens::sources::sensor::{ReadError, SensorId};
use crate::screens::values::{NamedValue, Setting};
use crate::util::FaultLog;
use crate::util::time::{Moment, earliest};

const CLOCK: &str = "the clock";

/// Something to do outside.
pub enum Effect {
    Request(PlayerId, QueuedRequest),
    /// Its end must be told to [`State::handle_command_end`].
    Run(Job),
    WakePanel,
    /// Ends idleness, but leaves a panel that someone has blanked or put to sleep.
    KeepPanelAwake,
    /// The value's name, and its new text.
    ValueChanged(String, String),
}

/// A rule that is due, and waits until that has been stored.
pub(super) struct HeldRule {
    pub index: usize,
    pub is_late: bool,
    /// It is due by a time of day, and not by a timer.
    pub is_alarm: bool,
    /// What made it due, for the log.
    pub name: String,
}

/// When a timer of an earlier run ends.
#[derive(Clone, Copy)]
pub(super) enum SavedEnd {
    InThisBoot(Moment),
    At(Timestamp),
}

/// It lasts as long as the process. `actions`, `rules`, `saved` and `showing` have the rest of its methods.
pub struct State {
    pub program: Rc<Program>,
    pub panel: Rc<Panel>,
    pub clock: SystemClock,
    pub players: Players,
    pub rotation: ScreenRotation,
    pub values: Vec<NamedValue>,
    /// Counts the changes of values.
    pub revision: u64,
    pub commands: Commands,
    pub log: FaultLog,
    /// Store [`State::saved`] before any effect is carried out, and then call [`State::handle_stored`].
    pub must_store: bool,
    pub(super) readings: Readings,
    /// As of the last `advance`.
    pub(super) time: Result<ZonedDateTime, UntrustedClock>,
    pub(super) alarms: Alarms,
    pub(super) held_rules: Vec<HeldRule>,
    pub(super) rules_start_at: Option<Moment>,
    pub(super) timers_to_resume: Vec<(String, SavedEnd)>,
    pub(super) requests: Requests,
    pub(super) effects: Vec<Effect>,
    gestures: Gestures,
    awake: StayAwake,
}

fn preferred_players(program: &Program) -> Vec<String> {
    program
        .player
        .iter()
        .flat_map(|player| player.prefer.clone())
        .collect()
}

impl State {
    pub fn new(program: Rc<Program>, panel: Rc<Panel>, clock: SystemClock) -> Self {
        let mut players = Players::default();
        players.prefer = preferred_players(&program);
        Self {
            readings: Readings::new(&program),
            values: program.values.clone(),
            program,
            panel,
            clock,
            players,
            rotation: ScreenRotation::default(),
            revision: 0,
            commands: Commands::default(),
            log: FaultLog::holding(),
            must_store: false,
            time: Err(UntrustedClock::NeverSet),
            alarms: Alarms::default(),
            held_rules: Vec::new(),
            rules_start_at: None,
            timers_to_resume: Vec::new(),
            requests: Requests::default(),
            effects: Vec::new(),
            gestures: Gestures::default(),
            awake: StayAwake::default(),
        }
    }

    /// Goes on with the same file on another panel. Its screens, keys and values are the same, but not its queries.
    pub fn refit(&mut self, program: Rc<Program>, panel: Rc<Panel>) {
        self.readings
            .carry_over(&self.program, &program, &mut self.log);
        self.program = program;
        self.panel = panel;
        self.rotation.forget_passes();
        self.awake.renew_at_once();
    }

    /// Goes on with another file. `values` are the new file's, with what was stored. Timers go on by their names.
    pub fn reload(
        &mut self,
        program: Rc<Program>,
        panel: Rc<Panel>,
        mut values: Vec<NamedValue>,
        now: Moment,
    ) {
        for value in &mut values {
            if let Some(old) = self.values.iter().find(|old| old.name == value.name) {
                if let (Setting::Timer(new), Some(old)) = (&mut value.setting, old.setting.timer())
                {
                    new.phase = old.phase;
                }
                value.changed_at = old.changed_at;
                if value.setting.text(now) == old.setting.text(now) {
                    continue;
                }
            }
            value.changed_at = Some(now);
            self.effects.push(Effect::ValueChanged(
                value.name.clone(),
                value.setting.text(now),
            ));
        }
        self.values = values;
        self.revision += 1;
        self.must_store = true;
        self.players.prefer = preferred_players(&program);
        self.rotation = ScreenRotation::default();
        self.refit(program, panel);
    }

    pub fn handle_sensor(
        &mut self,
        sensor: SensorId,
        read: Result<SourceText, ReadError>,
        now: Moment,
    ) {
        self.readings
            .handle_sensor(&self.program, sensor, read, &mut self.log, now);
    }

    /// A key counts as of its own time, however long it has waited to be heard.
    pub fn handle_key(&mut self, signal: &KeySignal, now: Moment) {
        let at = Moment::from_micros(signal.monotonic_usec).min(now);
        let program = Rc::clone(&self.program);
        let overtaken = self.gestures.expire_pending_tap(&program, Some(signal), at);
        self.act(&overtaken, at);
        self.rotation.close_if_over(&program.screens, at);
        self.rotation.handle_key(at);
        let calls = self
            .gestures
            .handle_key(&program, self.rotation.current(), signal, at);
        self.act(&calls, at);
    }

    /// No release will be heard for the keys that are down, so this ends what they began. Says whether any had.
    pub fn cancel_keys(&mut self, now: Moment) -> bool {
        let program = Rc::clone(&self.program);
        let calls = self.gestures.cancel_all(&program);
        self.act(&calls, now);
        !calls.is_empty()
    }

    /// Logs all that will now never be done.
    pub fn abandon(&mut self) {
        let commands = self.commands.running().map(|job| &job.place);
        for place in commands.chain(self.requests.waiting.iter().map(|queued| &queued.place)) {
            self.log
                .warn(format!("{place}: not finished, as screens has stopped"));
        }
    }

    /// What must be done outside since the last call.
    pub fn take_effects(&mut self, now: Moment) -> Vec<Effect> {
        let names_mpd = self
            .program
            .player
            .as_ref()
            .is_some_and(|player| player.mpd.is_some());
        for (player, queued) in self
            .requests
            .dispatch(&self.players, names_mpd, &mut self.log, now)
        {
            self.effects.push(Effect::Request(player, queued));
        }
        std::mem::take(&mut self.effects)
    }

    /// Brings the time and the thresholds up to date, and does nothing.
    pub fn advance_readings(&mut self, time: Timestamp, now: Moment) {
        self.time = self.program.clock.local_time(time, &self.clock);
        self.try_thresholds(now);
    }

    fn try_thresholds(&mut self, now: Moment) {
        let track = self.players.track();
        self.readings
            .advance(&self.program, track, &self.values, &mut self.log, now);
    }

    /// Does all that is due.
    pub fn advance(&mut self, time: Timestamp, now: Moment) {
        self.advance_readings(time, now);
        let revision = self.revision;
        let program = Rc::clone(&self.program);
        let taps = self.gestures.expire_pending_tap(&program, None, now);
        self.act(&taps, now);
        self.run_rules(now);
        if revision != self.revision {
            self.try_thresholds(now);
        }
        let mut rotation = std::mem::take(&mut self.rotation);
        rotation.advance(&program.screens, &self.context(now));
        self.rotation = rotation;
        let stays_awake = program
            .stay_awake
            .as_ref()
            .is_some_and(|condition| self.context(now).holds(condition) == Some(true));
        self.effects.extend(
            match self.awake.advance(stays_awake, &self.panel.power, now) {
                Some(Nudge::Wake) => Some(Effect::WakePanel),
                Some(Nudge::Renew) => Some(Effect::KeepPanelAwake),
                None => None,
            },
        );
        match &self.time {
            Err(untrusted) if self.clock_period().is_some() => self.log.raise(CLOCK, untrusted),
            Err(_) => {}
            Ok(_) => self.log.clear(CLOCK),
        }
    }

    pub(super) fn context(&self, now: Moment) -> Context<'_> {
        Context {
            time: self.time.as_ref().ok(),
            now,
            readings: &self.readings,
            track: self.players.track(),
            values: &self.values,
        }
    }

    fn clock_period(&self) -> Option<i64> {
        let mut conditions = self
            .program
            .screens
            .iter()
            .filter_map(|screen| screen.condition.as_ref())
            .chain(&self.program.stay_awake);
        let periods = self.items().filter_map(|item| item.content.clock_period());
        if conditions.any(Condition::follows_clock) || self.rule_times().next().is_some() {
            return periods.min().or(Some(60));
        }
        periods.min()
    }

    /// The end of a timer, or the next second of one that is on show.
    fn timer_deadline(&self, now: Moment) -> Option<Moment> {
        let ends = self
            .values
            .iter()
            .filter_map(|value| value.setting.timer_end());
        let ends = ends.map(|end| end.max(self.rules_start_at.unwrap_or(end)));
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
            .any(|item| item.content.follows_position(&self.program));
        let track = self.players.track().filter(|_| shows_position);
        earliest([
            self.rotation.deadline(&self.program.screens),
            self.readings.deadline(),
            self.gestures.deadline(),
            self.awake.deadline(),
            self.requests.deadline(now),
            self.rules_start_at,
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
