//! What actions do. Those that reach outside become effects.

use super::appliance::{Effect, State};
use super::commands::Admission;
use super::gestures::ActionCall;
use crate::screens::players::{PlayerRequest, QueuedRequest};
use crate::screens::program::{Action, ActionKind, Job, OpenSource, ValueChange};
use crate::screens::sources::command::{CommandError, Environment};
use crate::screens::values::{Setting, ValueId};
use crate::util::time::Moment;
use crate::util::{quoted, suggestion};

/// Why a value cannot be read or set by its name.
#[derive(Debug)]
pub enum ValueError {
    UnknownName(String),
    NotAllowed(String),
}

impl State {
    /// Does the actions of one gesture, or of one time.
    pub(super) fn act(&mut self, calls: &[ActionCall], now: Moment) {
        let opens = calls
            .iter()
            .any(|call| matches!(call.action.kind, ActionKind::Open(_)));
        for &ActionCall { action, is_fast } in calls {
            match &action.kind {
                ActionKind::Screen(destination) => self.rotation.go_to(*destination, now),
                ActionKind::Run(job) => self.run(job),
                ActionKind::Change(value, change) => self.change(*value, *change, is_fast, now),
                ActionKind::Set(value, text) => {
                    // The text was tried when the file was read.
                    if let Ok(setting) = self.values[value.0].setting.with_text(text, now) {
                        self.replace_value(*value, setting, now);
                    }
                }
                ActionKind::Player(_) | ActionKind::Volume(_) | ActionKind::Open(_) => {
                    self.ask_player(action, opens, now)
                }
            }
        }
    }

    fn ask_player(&mut self, action: &Action, goes_with_open: bool, now: Moment) {
        let Some(settings) = &self.program.player else {
            return;
        };
        let address = |source: &OpenSource| match source {
            OpenSource::Fixed(address) => address.clone(),
            OpenSource::Choice(value) => self.values[value.0].setting.meaning(now),
        };
        let request = match &action.kind {
            ActionKind::Player(command) => command.request(settings.volume_step),
            ActionKind::Volume(volume) => PlayerRequest::SetVolume(*volume),
            ActionKind::Open(sources) => PlayerRequest::Open(sources.iter().map(address).collect()),
            _ => return,
        };
        self.requests.waiting.push_back(QueuedRequest {
            request,
            place: action.place.clone(),
            asked_at: now,
            goes_with_open,
            max_volume: settings.max_volume,
        });
    }

    /// Puts requests that a player left undone before those that came later.
    pub fn handle_undelivered(&mut self, undone: Vec<QueuedRequest>) {
        for queued in undone.into_iter().rev() {
            self.requests.waiting.push_front(queued);
        }
    }

    fn run(&mut self, job: &Job) {
        match self.commands.request(job, self.revision) {
            Admission::Start => self.effects.push(Effect::Run(job.clone())),
            Admission::Wait => {}
            Admission::Drop => self.log.warn(format!(
                "{}: not run, as the command is still running",
                job.place
            )),
        }
    }

    /// Starts the run that has waited for this one, if there is one.
    pub fn handle_command_end(&mut self, job: &Job, result: Result<(), CommandError>) {
        if let Err(error) = result {
            self.log.warn(format!("{}: {error}", job.place));
        }
        self.effects
            .extend(self.commands.handle_end(&job.command).map(Effect::Run));
    }

    /// Values reach commands only in this way. Take it as a run starts.
    pub fn environment(&self, now: Moment) -> Environment {
        let values = self.values.iter();
        values
            .map(|value| (value.variable(), value.setting.meaning(now)))
            .collect()
    }

    fn change(&mut self, value: ValueId, change: ValueChange, is_fast: bool, now: Moment) {
        let mut setting = self.values[value.0].setting.clone();
        match (change, &mut setting) {
            (ValueChange::Pause, Setting::Timer(timer)) => timer.pause(now),
            (ValueChange::Up, _) => setting.step(1, is_fast, now),
            (ValueChange::Down, _) => setting.step(-1, is_fast, now),
            (ValueChange::Toggle, _) => setting.turn(!setting.is_on(), now),
            (ValueChange::Start, _) => setting.turn(true, now),
            (ValueChange::Cancel | ValueChange::Pause, _) => setting.turn(false, now),
        }
        self.replace_value(value, setting, now);
    }

    /// Every change of a value comes through here.
    pub(super) fn replace_value(&mut self, id: ValueId, setting: Setting, now: Moment) {
        let value = &mut self.values[id.0];
        if value.setting == setting {
            return;
        }
        let phase = |setting: &Setting| setting.timer().map(|timer| timer.phase);
        self.must_store |= phase(&value.setting) != phase(&setting);
        value.setting = setting;
        value.changed_at = Some(now);
        self.revision += 1;
        self.effects.push(Effect::ValueChanged(
            value.name.clone(),
            value.setting.text(now),
        ));
        // A timer's end is no time of day.
        let is_timer = value.setting.timer().is_some();
        let mut rules = self.program.rules.iter();
        if self.time.is_err()
            && rules.any(|rule| {
                if is_timer {
                    rule.is_armed_by(id)
                } else {
                    rule.depends_on(id)
                }
            })
        {
            self.alarms.has_blind_change = true;
        }
    }

    /// The error suggests a name.
    pub fn find_value(&self, name: &str) -> Result<ValueId, ValueError> {
        let names = self.values.iter().map(|value| value.name.as_str());
        match names.clone().position(|own| own == name) {
            Some(index) => Ok(ValueId(index)),
            None => Err(ValueError::UnknownName(format!(
                "there is no value {}; {}",
                quoted(name),
                suggestion(name, names)
            ))),
        }
    }

    /// For another program. It has the same effects as a key's change.
    pub fn set_value(&mut self, name: &str, text: &str, now: Moment) -> Result<(), ValueError> {
        let id = self.find_value(name)?;
        let setting = self.values[id.0].setting.with_text(text, now);
        let setting = setting.map_err(|why| ValueError::NotAllowed(format!("{name}: {why}")))?;
        self.replace_value(id, setting, now);
        Ok(())
    }
}
