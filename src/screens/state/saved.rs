//! What a later run needs, to go on with the times and the timers.

use std::collections::BTreeMap;
use std::time::Duration;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::appliance::{SavedEnd, State};
use crate::screens::countdown::{LONGEST, Phase};
use crate::screens::program::{Condition, TextSource};
use crate::screens::values::{Setting, ValueId};
use crate::util::time::Moment;

/// A rule whose `while` asks a sensor or a player waits this long at the start, for their first answers.
const FIRST_ANSWERS: Duration = Duration::from_secs(2);

/// One screens file's part of `values.json`, but for its values.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct SavedSchedule {
    /// In milliseconds since 1970.
    handled_until: Option<i64>,
    /// Local dates and times, the latest first.
    acted: Vec<String>,
    /// The boot whose monotonic clock `ends-usec` is on.
    boot: String,
    timers: BTreeMap<String, SavedTimer>,
}

/// A timer that is paused has only the first. One that runs has those of the others that were known.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
struct SavedTimer {
    left_ms: Option<u64>,
    ends_usec: Option<u64>,
    /// In milliseconds since 1970.
    ends_at: Option<i64>,
}

impl State {
    /// As of the last `advance`, which was at `now`.
    pub fn saved(&self, boot: &str, now: Moment) -> SavedSchedule {
        let mut saved = SavedSchedule::default();
        if self.rule_times().next().is_some() {
            saved.acted = self.alarms.acted.iter().map(ToString::to_string).collect();
            if !self.alarms.has_blind_change {
                saved.handled_until = self.alarms.handled_until.map(Timestamp::as_millisecond);
            }
        }
        let time = self
            .time
            .as_ref()
            .ok()
            .map(|time| time.timestamp().as_millisecond());
        for value in &self.values {
            let mut timer = SavedTimer::default();
            let not_resumed = self
                .timers_to_resume
                .iter()
                .find(|(name, _)| *name == value.name);
            match (value.setting.timer().map(|timer| timer.phase), not_resumed) {
                (Some(Phase::Paused(left)), _) => timer.left_ms = Some(left.as_millis() as u64),
                (Some(Phase::RunsUntil(end)), _) => {
                    timer.ends_usec = Some(end.micros());
                    timer.ends_at = time.map(|time| time + end.since(now).as_millis() as i64);
                }
                (_, Some((_, SavedEnd::InThisBoot(end)))) => timer.ends_usec = Some(end.micros()),
                (_, Some((_, SavedEnd::At(end)))) => timer.ends_at = Some(end.as_millisecond()),
                _ => continue,
            }
            saved.timers.insert(value.name.clone(), timer);
            boot.clone_into(&mut saved.boot);
        }
        saved
    }

    /// At the start of a run.
    pub fn restore(&mut self, saved: SavedSchedule, boot: &str, now: Moment) {
        let timestamp = |millis: Option<i64>| Timestamp::from_millisecond(millis?).ok();
        self.alarms.handled_until = timestamp(saved.handled_until);
        self.alarms.acted = saved
            .acted
            .iter()
            .filter_map(|local| local.parse().ok())
            .collect();
        let conditions = self.program.rules.iter().flat_map(|rule| &rule.condition);
        if conditions.flat_map(Condition::leaves).any(|leaf| {
            matches!(
                leaf,
                Condition::Player(_)
                    | Condition::Threshold(_)
                    | Condition::Is(TextSource::Query(_), _)
            )
        }) {
            self.rules_start_at = Some(now + FIRST_ANSWERS);
        }
        for value in &mut self.values {
            let (Setting::Timer(timer), Some(stored)) =
                (&mut value.setting, saved.timers.get(&value.name))
            else {
                continue;
            };
            let name = value.name.clone();
            match (
                stored.left_ms,
                stored.ends_usec.map(Moment::from_micros),
                timestamp(stored.ends_at),
            ) {
                (Some(left), _, _) => {
                    timer.phase = Phase::Paused(Duration::from_millis(left).min(LONGEST))
                }
                (_, Some(end), _) if saved.boot == boot && now < end => {
                    timer.phase = Phase::RunsUntil(end)
                }
                (_, Some(end), _) if saved.boot == boot => self
                    .timers_to_resume
                    .push((name, SavedEnd::InThisBoot(end))),
                (_, _, Some(end)) => self.timers_to_resume.push((name, SavedEnd::At(end))),
                _ => {
                    self.must_store = true;
                    self.log.warn(format!(
                        "the timer {name} is lost, as the clock was not trusted before the reboot"
                    ));
                }
            }
        }
    }

    /// A timer from before a reboot goes on once the clock is trusted. Gives those that have ended, and how long ago.
    pub(super) fn resume_timers(&mut self, now: Moment) -> Vec<(ValueId, Duration)> {
        let mut ended = Vec::new();
        for (name, end) in std::mem::take(&mut self.timers_to_resume) {
            let Ok(id) = self.find_value(&name) else {
                continue;
            };
            // One that has been set since then stays as it is.
            let (Some(mut timer), None) = (
                self.values[id.0].setting.timer(),
                self.values[id.0].changed_at,
            ) else {
                continue;
            };
            match (end, &self.time) {
                (SavedEnd::InThisBoot(end), _) => ended.push((id, now.since(end))),
                (SavedEnd::At(_), Err(_)) => self.timers_to_resume.push((name, end)),
                (SavedEnd::At(end), Ok(time)) => {
                    let left = end.duration_since(time.timestamp());
                    if left.is_positive() {
                        timer.phase = Phase::RunsUntil(now + left.unsigned_abs().min(LONGEST));
                        self.replace_value(id, Setting::Timer(timer), now);
                    } else {
                        ended.push((id, left.unsigned_abs()));
                    }
                }
            }
        }
        ended
    }
}
