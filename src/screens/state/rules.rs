//! `[[when]]`: each time that is due acts once, or is logged as missed.

use std::rc::Rc;
use std::time::Duration;

use jiff::civil::Time;

use super::alarms::PassedTime;
use super::appliance::{Effect, HeldRule, State};
use super::context::Context;
use super::gestures::ActionCall;
use crate::screens::program::{ActionKind, Condition, Rule, TextSource, Trigger};
use crate::screens::values::{NamedValue, ValueId};
use crate::util::LogLine;
use crate::util::time::Moment;

/// A time that is found this soon is on time, whatever `late-ms` says.
const AT_ONCE: Duration = Duration::from_secs(2);
/// Up to here it needs no store, so that a call to a daemon that hangs loses nothing. No reboot is this quick.
const ON_TIME: Duration = Duration::from_secs(15);

/// Something that a rule may be waiting for.
enum Due {
    Time(PassedTime),
    TimerEnd { timer: ValueId, was_watched: bool },
}

impl Rule {
    /// Whether the value gives one of its times, or arms it.
    pub fn depends_on(&self, id: ValueId) -> bool {
        let is_trigger = self
            .at
            .iter()
            .any(|trigger| matches!(trigger, Trigger::Value(own) if *own == id));
        is_trigger || self.is_armed_by(id)
    }

    pub(super) fn is_armed_by(&self, id: ValueId) -> bool {
        let mut leaves = self.condition.iter().flat_map(Condition::leaves);
        leaves.any(|leaf| matches!(leaf, Condition::Value(own) | Condition::Is(TextSource::Value(own), _) if *own == id))
    }
}

impl State {
    fn time_of(&self, trigger: &Trigger) -> Option<Time> {
        match trigger {
            Trigger::Time(time) => Some(*time),
            Trigger::Value(value) => self.values[value.0].setting.time_of_day(),
        }
    }

    /// The times of day that the rules are waiting for.
    pub(super) fn rule_times(&self) -> impl Iterator<Item = Time> {
        let triggers = self.program.rules.iter().flat_map(|rule| &rule.at);
        triggers.filter_map(|trigger| self.time_of(trigger))
    }

    /// Ends the timers that are up. Gives them and the times that have passed, each with how long ago that was.
    fn take_dues(&mut self, now: Moment) -> Vec<(Duration, Due)> {
        let mut dues = Vec::new();
        for (timer, ago) in self.resume_timers(now) {
            dues.push((
                ago,
                Due::TimerEnd {
                    timer,
                    was_watched: false,
                },
            ));
        }
        for timer in (0..self.values.len()).map(ValueId) {
            if let Some(end) = self.values[timer.0].setting.timer_end()
                && end <= now
            {
                let mut idle = self.values[timer.0].setting.clone();
                idle.turn(false, now);
                self.replace_value(timer, idle, end);
                dues.push((
                    now.since(end),
                    Due::TimerEnd {
                        timer,
                        was_watched: true,
                    },
                ));
            }
        }
        if let Ok(time) = &self.time {
            let mut times: Vec<Time> = self.rule_times().collect();
            times.sort();
            times.dedup();
            self.must_store |= !times.is_empty() && self.alarms.handled_until.is_none();
            for passed in self.alarms.poll(&times, time) {
                let ago = time.timestamp().duration_since(passed.at.timestamp());
                dues.push((ago.unsigned_abs(), Due::Time(passed)));
            }
        }
        dues
    }

    /// All are judged before any acts. If one comes late, all wait for [`State::handle_stored`].
    pub(super) fn run_rules(&mut self, now: Moment) {
        if self.rules_start_at.is_some_and(|start| now < start) {
            return;
        }
        self.rules_start_at = None;
        let mut dues = self.take_dues(now);
        if dues.is_empty() {
            return;
        }
        self.must_store = true;
        dues.sort_by_key(|(ago, _)| std::cmp::Reverse(*ago));
        let program = Rc::clone(&self.program);
        let mut missed = vec![Vec::new(); program.rules.len()];
        for (ago, due) in &dues {
            for (index, rule) in program.rules.iter().enumerate() {
                match self.judge(rule, due, *ago, now) {
                    Ok(None) => {}
                    Ok(Some(is_late)) => {
                        let name = self.name_of(due);
                        self.held_rules.push(HeldRule {
                            index,
                            is_late,
                            is_alarm: matches!(due, Due::Time(_)),
                            name,
                        });
                        if let Due::Time(passed) = due {
                            self.alarms.record_acted(passed.local);
                        }
                    }
                    Err(why) => {
                        missed[index].push(format!("{} was missed, as {why}", self.name_of(due)))
                    }
                }
            }
        }
        for (rule, mut missed) in program.rules.iter().zip(missed) {
            let Some(latest) = missed.pop() else { continue };
            let earlier = match missed.len() {
                0 => String::new(),
                count => format!("; {count} before it too"),
            };
            self.log.warn(format!("{}: {latest}{earlier}", rule.place));
        }
        if self.held_rules.iter().all(|held| !held.is_late) {
            self.handle_stored(true, now);
        }
    }

    fn name_of(&self, due: &Due) -> String {
        match due {
            Due::Time(passed) => format!(
                "{} {:.5}",
                passed.local.date(),
                passed.local.time().to_string()
            ),
            Due::TimerEnd { timer, .. } => format!("the end of {}", self.values[timer.0].name),
        }
    }

    /// `None` if it is nothing to this rule, and else whether the rule acts late. The error says why it is missed.
    fn judge(
        &self,
        rule: &Rule,
        due: &Due,
        ago: Duration,
        now: Moment,
    ) -> Result<Option<bool>, &'static str> {
        let mut context = self.context(now);
        let (trigger, was_watched, was_handled) = match due {
            Due::Time(passed) => {
                // A Friday's alarm is still a Friday's just after midnight.
                context = Context {
                    time: Some(&passed.at),
                    ..context
                };
                let trigger = rule
                    .at
                    .iter()
                    .find(|trigger| self.time_of(trigger) == Some(passed.local.time()));
                (trigger, passed.was_watched, passed.was_handled)
            }
            Due::TimerEnd { timer, was_watched } => {
                let trigger = rule
                    .at
                    .iter()
                    .find(|trigger| matches!(trigger, Trigger::Value(own) if own == timer));
                (trigger, *was_watched, false)
            }
        };
        let is_on_time = was_watched && ago <= rule.latest.clamp(AT_ONCE, ON_TIME);
        let holds = rule
            .condition
            .as_ref()
            .map_or(Some(true), |condition| context.holds(condition));
        if trigger.is_none() || holds == Some(false) || (was_handled && !is_on_time) {
            return Ok(None);
        }
        let was_set_after = |(index, value): (usize, &NamedValue)| {
            let gives_the_time = matches!((trigger, due), (Some(Trigger::Value(own)), Due::Time(_)) if own.0 == index);
            let is_newer = value.changed_at.is_some_and(|at| now.since(at) < ago);
            is_newer && (gives_the_time || rule.is_armed_by(ValueId(index)))
        };
        if holds.is_none() {
            Err("it is not known whether its while holds")
        } else if is_on_time {
            Ok(Some(false))
        } else if ago > rule.latest {
            Err("it is longer ago than late-ms")
        } else if self.values.iter().enumerate().any(was_set_after) {
            Err("it was set or armed only afterwards")
        } else {
            Ok(Some(true))
        }
    }

    /// Does the rules that were held. One that is late needs its time stored, or a `reboot` would come again and again.
    pub fn handle_stored(&mut self, is_stored: bool, now: Moment) {
        let program = Rc::clone(&self.program);
        for held in std::mem::take(&mut self.held_rules) {
            let rule = &program.rules[held.index];
            if held.is_late && !is_stored {
                self.log.warn(format!(
                    "{}: {} was missed, and cannot come late while nothing can be stored",
                    rule.place, held.name
                ));
                continue;
            }
            if held.is_late {
                self.log.add(LogLine::Info(format!(
                    "{}: {} comes late",
                    rule.place, held.name
                )));
            }
            // A sleep timer that only stops the music leaves the panel dark.
            let shows = rule
                .actions
                .iter()
                .any(|action| matches!(action.kind, ActionKind::Screen(_) | ActionKind::Open(_)));
            if held.is_alarm || shows {
                self.effects.push(Effect::WakePanel);
            }
            let calls = rule.actions.iter().map(|action| ActionCall {
                action,
                is_fast: false,
            });
            self.act(&calls.collect::<Vec<_>>(), now);
        }
    }
}
