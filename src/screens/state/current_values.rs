//! The values as they are now. Every change comes through here, and is told and stored.

use std::ops::Deref;
use std::time::Duration;

use jiff::Timestamp;

use super::event::Effect;
use super::snapshot::{SavedTimer, Snapshot, StoredValues};
use super::step::Step;
use crate::screens::countdown::{LONGEST, Phase};
use crate::screens::program::ValueChange;
use crate::screens::sources::command::Environment;
use crate::screens::values::{NamedValue, Setting, ValueId};
use crate::util::time::Moment;
use crate::util::{quoted, suggestion};

/// From the last change to the write, and from the first one at most. Few writes spare an SD card.
const DELAY: Duration = Duration::from_secs(3);
const LONGEST_DELAY: Duration = Duration::from_secs(15);

/// It says so, and suggests another name.
#[derive(Debug)]
pub struct UnknownValue(pub String);

#[derive(Default)]
pub struct CurrentValues {
    all: Vec<NamedValue>,
    /// Those that have ever been changed, also by an earlier file.
    stored: StoredValues,
    /// When to store, and at the latest.
    store_due: Option<(Moment, Moment)>,
    /// Counts the changes.
    pub(super) revision: u64,
}

impl Deref for CurrentValues {
    type Target = [NamedValue];

    fn deref(&self) -> &[NamedValue] {
        &self.all
    }
}

impl CurrentValues {
    /// Values reach commands only in this way.
    pub fn environment(&self, now: Moment) -> Environment {
        self.iter()
            .map(|value| (value.variable(), value.setting.meaning(now)))
            .collect()
    }

    pub fn find(&self, name: &str) -> Result<ValueId, UnknownValue> {
        let names = self.iter().map(|value| value.name.as_str());
        let index = names.clone().position(|own| own == name);
        index.map(ValueId).ok_or_else(|| {
            let advice = suggestion(name, names);
            UnknownValue(format!("there is no value {}; {advice}", quoted(name)))
        })
    }

    /// The text has been tried, by the file's reader or by whoever sends the event.
    pub(super) fn set(&mut self, id: ValueId, text: &str, step: &mut Step) {
        if let Ok(setting) = self[id.0].setting.with_text(text, step.now) {
            self.replace(id, setting, step);
        }
    }

    pub(super) fn change(&mut self, id: ValueId, how: ValueChange, is_fast: bool, step: &mut Step) {
        let (mut setting, now) = (self[id.0].setting.clone(), step.now);
        match (how, &mut setting) {
            (ValueChange::Pause, Setting::Timer(timer)) => timer.pause(now),
            (ValueChange::Up, _) => setting.step(1, is_fast, now),
            (ValueChange::Down, _) => setting.step(-1, is_fast, now),
            (ValueChange::Toggle, _) => setting.turn(!setting.is_on(), now),
            (ValueChange::Start, _) => setting.turn(true, now),
            (ValueChange::Cancel | ValueChange::Pause, _) => setting.turn(false, now),
        }
        self.replace(id, setting, step);
    }

    fn replace(&mut self, id: ValueId, setting: Setting, step: &mut Step) {
        let value = &mut self.all[id.0];
        step.must_store |= value.wall_end.take().is_some();
        if value.setting == setting {
            return;
        }
        let before = std::mem::replace(&mut value.setting, setting).stored();
        value.changed_at = Some(step.now);
        self.revision += 1;
        announce(value, step);
        match value.setting.stored() {
            Some(stored) if before.as_ref() != Some(&stored) => {
                self.stored.insert(value.name.clone(), stored);
                self.store_soon(step.now);
            }
            _ => step.must_store = true,
        }
    }

    /// Once the values have stood for a while.
    pub(super) fn store_soon(&mut self, now: Moment) {
        let (_, latest) = self.store_due.unwrap_or((now, now + LONGEST_DELAY));
        self.store_due = Some((now + DELAY, latest));
    }

    pub(super) fn store_deadline(&self) -> Option<Moment> {
        self.store_due.map(|(quiet, latest)| quiet.min(latest))
    }

    /// True once for each store that is due.
    pub(super) fn take_due_store(&mut self, step: &mut Step) -> bool {
        let is_late = self.store_deadline().is_some_and(|due| due <= step.now);
        let is_due = std::mem::take(&mut step.must_store) || is_late;
        self.store_due.take_if(|_| is_due);
        is_due
    }

    pub(super) fn next_timer_end(&self) -> Option<Moment> {
        let settings = self.iter().map(|value| &value.setting);
        settings.filter_map(Setting::timer_end).min()
    }

    /// Ends the timers that are up, and gives how long ago each was. `time` is the trusted clock's.
    pub(super) fn end_timers(
        &mut self,
        time: Option<Timestamp>,
        step: &mut Step,
    ) -> Vec<(ValueId, Duration)> {
        let mut ended = Vec::new();
        for id in (0..self.len()).map(ValueId) {
            let value = &mut self.all[id.0];
            let mut overdue = Duration::ZERO;
            if let (Setting::Timer(timer), Some((at, latest)), Some(time)) =
                (&mut value.setting, value.wall_end, time)
            {
                let left = Duration::try_from(at.duration_since(time)).unwrap_or_default();
                overdue = Duration::try_from(time.duration_since(at)).unwrap_or_default();
                let was_idle = timer.phase == Phase::Idle;
                timer.phase = Phase::RunsUntil(latest.min(step.now + left));
                if was_idle {
                    announce(value, step);
                }
            }
            if let Some(end) = value.setting.timer_end().filter(|end| *end <= step.now) {
                self.change(id, ValueChange::Cancel, false, step);
                self.all[id.0].changed_at = Some(end);
                ended.push((id, overdue.max(step.now.since(end))));
            }
        }
        ended
    }

    pub(super) fn save(&self, snapshot: &mut Snapshot, time: Option<Timestamp>, now: Moment) {
        snapshot.lasting.values = self.stored.clone();
        let schedule = &mut snapshot.lasting.schedule;
        for value in &self.all {
            let name = &value.name;
            if let Some(at) = value.changed_at {
                snapshot.passing.changed_at.insert(name.clone(), at);
            }
            let mut saved = SavedTimer::default();
            let phase = value.setting.timer().map(|timer| timer.phase);
            match (phase, value.wall_end) {
                (Some(Phase::Paused(left)), _) => saved.left_ms = Some(left.as_millis() as u64),
                (_, Some((at, latest))) => {
                    saved.ends_at = Some(at.as_millisecond());
                    saved.most_left_ms = Some(latest.since(now).as_millis() as u64);
                }
                (Some(Phase::RunsUntil(end)), _) => {
                    let left = end.since(now).as_millis() as u64;
                    saved.ends_usec = Some(end);
                    saved.ends_at = time.map(|time| time.as_millisecond() + left as i64);
                    saved.most_left_ms = Some(left);
                }
                _ => continue,
            }
            schedule.timers.insert(name.clone(), saved);
            schedule.boot.clone_from(&snapshot.passing.boot);
        }
    }

    /// Goes on with the program's values, each as the snapshot has it, and tells of those that differ from before.
    pub(super) fn restore(&mut self, snapshot: &Snapshot, step: &mut Step) {
        let schedule = &snapshot.lasting.schedule;
        let before = std::mem::replace(&mut self.all, step.program.values.clone());
        self.stored = snapshot.lasting.values.clone();
        for value in &mut self.all {
            let name = value.name.clone();
            if let Some(stored) = self.stored.get(&name) {
                let why = format!(
                    "the stored value of {name} is no longer allowed, so it has its default"
                );
                match value.setting.restored(stored) {
                    Some(setting) => value.setting = setting,
                    None => step.log.raise(&name, why),
                }
            }
            value.changed_at = snapshot.passing.changed_at.get(&name).copied();
            if let Some(saved) = schedule.timers.get(&name) {
                restore_timer(value, saved, schedule.boot == snapshot.passing.boot, step);
            }
            let old = before.iter().find(|old| old.name == name);
            let old_text = old.map(|old| old.setting.text(step.now));
            if !before.is_empty() && old_text != Some(value.setting.text(step.now)) {
                value.changed_at = Some(step.now);
                announce(value, step);
            }
        }
    }
}

/// One from before a reboot is idle until the clock is trusted.
fn restore_timer(value: &mut NamedValue, saved: &SavedTimer, is_same_boot: bool, step: &mut Step) {
    let Setting::Timer(timer) = &mut value.setting else {
        return;
    };
    let left = saved.left_ms.or(saved.most_left_ms);
    let left = left.map_or(LONGEST, Duration::from_millis).min(LONGEST);
    let ends_at = saved.ends_at.map(Timestamp::from_millisecond);
    match (saved.left_ms, saved.ends_usec, ends_at) {
        (Some(_), _, _) => timer.phase = Phase::Paused(left),
        (_, Some(end), _) if is_same_boot => timer.phase = Phase::RunsUntil(end),
        (_, _, Some(Ok(at))) => value.wall_end = Some((at, step.now + left)),
        _ => {
            step.must_store = true;
            let why = "the timer is lost, as the clock was not trusted before the reboot";
            step.warn(&value.name, why);
        }
    }
}

fn announce(value: &NamedValue, step: &mut Step) {
    let news = Effect::ValueChanged(value.name.clone(), value.setting.text(step.now));
    step.effects.push(news);
}
