//! `[[when]]`: each time that is due acts once, or is logged as missed.

use std::time::Duration;

use jiff::Timestamp;
use jiff::civil::Time;

use super::alarms::{Alarms, PassedTime};
use super::context::Context;
use super::snapshot::SavedSchedule;
use super::step::Step;
use crate::screens::program::{Condition, Program, Rule, TextSource, Trigger};
use crate::screens::values::{NamedValue, ValueId};
use crate::util::LogLine;
use crate::util::time::Moment;

/// At the start, rules wait this long for the first answers of a sensor or a player that one of them asks.
const FIRST_ANSWERS: Duration = Duration::from_secs(2);
/// A time that is found this soon is on time, whatever `late-ms` says.
const AT_ONCE: Duration = Duration::from_secs(2);
/// Up to here it needs no store. No reboot is this quick.
const ON_TIME: Duration = Duration::from_secs(15);

/// Something that a rule may be waiting for.
enum Due {
    Time(PassedTime),
    Timer { id: ValueId, was_watched: bool },
}

/// What a rule makes of something that is due.
enum Judgement {
    NotConcerned,
    OnTime,
    Late,
    /// For this reason.
    Missed(&'static str),
}

/// A rule that must act.
pub struct DueRule {
    /// Its place in the program.
    pub index: usize,
    /// It is due by a time of day.
    pub is_alarm: bool,
    /// What it comes late for, if it does.
    late_for: Option<String>,
}

impl DueRule {
    pub fn for_a_change(index: usize) -> Self {
        Self {
            index,
            is_alarm: false,
            late_for: None,
        }
    }
}

/// It names no part of a program between two events, so a reload leaves it as it is.
pub struct Schedule {
    alarms: Alarms,
    /// They wait until their times have been stored.
    held: Vec<DueRule>,
    started_at: Moment,
    /// When the clock was last trusted, or else the start.
    trusted_at: Moment,
}

impl Rule {
    fn is_armed_by(&self, id: ValueId) -> bool {
        let mut leaves = self.condition.iter().flat_map(Condition::leaves);
        leaves.any(|leaf| matches!(leaf, Condition::Value(own) | Condition::Timer(own, _) | Condition::Is(TextSource::Value(own), _) if *own == id))
    }

    /// Whether a value that arms it, or that gives a time of day of its, was last changed at such a moment.
    fn was_set_after(&self, values: &[NamedValue], is_after: impl Fn(Moment) -> bool) -> bool {
        values.iter().enumerate().any(|(index, value)| {
            let id = ValueId(index);
            let gives_a_time =
                value.setting.time_of_day().is_some() && self.at.contains(&Trigger::Value(id));
            value.changed_at.is_some_and(&is_after) && (gives_a_time || self.is_armed_by(id))
        })
    }

    fn judge(&self, due: &Due, ago: Duration, context: &Context) -> Judgement {
        let mut context = *context;
        let (is_own, was_watched, was_handled) = match due {
            Due::Time(passed) => {
                // A Friday's alarm is still a Friday's just after midnight.
                context.time = Some(&passed.at);
                let is_own = times_of(self, context.values).any(|time| time == passed.local.time());
                (is_own, passed.was_watched, passed.was_handled)
            }
            Due::Timer { id, was_watched } => {
                (self.at.contains(&Trigger::Value(*id)), *was_watched, false)
            }
        };
        let is_on_time = was_watched && ago <= self.latest.clamp(AT_ONCE, ON_TIME);
        let condition = self.condition.as_ref();
        let holds = condition.map_or(Some(true), |condition| context.holds(condition));
        if !is_own || holds == Some(false) || (was_handled && !is_on_time) {
            Judgement::NotConcerned
        } else if holds.is_none() {
            Judgement::Missed("it is not known whether its while holds")
        } else if is_on_time {
            Judgement::OnTime
        } else if ago > self.latest {
            Judgement::Missed("it is longer ago than late-ms")
        } else if self.was_set_after(context.values, |at| context.now.since(at) < ago) {
            Judgement::Missed("it was set or armed only afterwards")
        } else {
            Judgement::Late
        }
    }
}

fn times_of(rule: &Rule, values: &[NamedValue]) -> impl Iterator<Item = Time> {
    rule.at.iter().filter_map(|trigger| match trigger {
        Trigger::Time(time) => Some(*time),
        Trigger::Value(value) => values[value.0].setting.time_of_day(),
    })
}

/// The times of day that the rules are waiting for.
pub fn rule_times(program: &Program, values: &[NamedValue]) -> impl Iterator<Item = Time> {
    program.rules.iter().flat_map(|rule| times_of(rule, values))
}

impl Due {
    fn name(&self, values: &[NamedValue]) -> String {
        match self {
            Self::Time(passed) => passed.local.strftime("%F %R").to_string(),
            Self::Timer { id, .. } => format!("the end of {}", values[id.0].name),
        }
    }
}

impl Schedule {
    /// At the start of a run.
    pub fn restored(saved: &SavedSchedule, now: Moment) -> Self {
        let mut alarms = Alarms::default();
        let handled_until = saved.handled_until.map(Timestamp::from_millisecond);
        alarms.handled_until = handled_until.and_then(Result::ok);
        alarms.acted = saved.acted.iter().flat_map(|at| at.parse()).collect();
        Self {
            alarms,
            held: Vec::new(),
            started_at: now,
            trusted_at: now,
        }
    }

    pub fn save(&self, saved: &mut SavedSchedule, program: &Program, context: &Context) {
        if rule_times(program, context.values).next().is_none() {
            return;
        }
        saved.acted = self.alarms.acted.iter().map(ToString::to_string).collect();
        // A later run could not tell when a change was made that came while the clock was not trusted.
        let mut rules = program.rules.iter();
        let is_blind =
            rules.any(|rule| rule.was_set_after(context.values, |at| at >= self.trusted_at));
        if context.time.is_some() || !is_blind {
            saved.handled_until = self.alarms.handled_until.map(Timestamp::as_millisecond);
        }
    }

    /// Until when the rules wait for first answers, if they still do.
    pub fn starts_at(&self, step: &Step) -> Option<Moment> {
        let start = Some(self.started_at + FIRST_ANSWERS).filter(|start| step.now < *start)?;
        let conditions = step.program.rules.iter().flat_map(Rule::conditions);
        let mut leaves = conditions.flat_map(Condition::leaves);
        let waits = leaves.any(|leaf| leaf.asks_a_source() || matches!(leaf, Condition::Player(_)));
        waits.then_some(start)
    }

    /// Gives the rules that must act now. All are judged first. If one comes late, all wait for [`Schedule::release`].
    pub fn advance(
        &mut self,
        ends: Vec<(ValueId, Duration)>,
        context: &Context,
        step: &mut Step,
    ) -> Vec<DueRule> {
        let program = &step.program;
        let mut dues = Vec::new();
        for (id, ago) in ends {
            let was_watched = ago <= step.now.since(self.started_at);
            dues.push((ago, Due::Timer { id, was_watched }));
        }
        if let Some(time) = context.time {
            self.trusted_at = context.now;
            let mut times: Vec<Time> = rule_times(program, context.values).collect();
            times.sort();
            times.dedup();
            step.must_store |= !times.is_empty() && self.alarms.handled_until.is_none();
            for passed in self.alarms.poll(&times, time) {
                let ago = time.timestamp().duration_since(passed.at.timestamp());
                dues.push((ago.unsigned_abs(), Due::Time(passed)));
            }
        }
        dues.sort_by_key(|(ago, _)| std::cmp::Reverse(*ago));
        step.must_store |= !dues.is_empty();
        let mut missed = vec![Vec::new(); program.rules.len()];
        for (ago, due) in &dues {
            let name = due.name(context.values);
            for (index, rule) in program.rules.iter().enumerate() {
                let late_for = match rule.judge(due, *ago, context) {
                    Judgement::NotConcerned => continue,
                    Judgement::Missed(why) => {
                        missed[index].push(format!("{name} was missed, as {why}"));
                        continue;
                    }
                    Judgement::OnTime => None,
                    Judgement::Late => Some(name.clone()),
                };
                if let Due::Time(passed) = due {
                    self.alarms.record_acted(passed.local);
                }
                self.held.push(DueRule {
                    index,
                    is_alarm: matches!(due, Due::Time(_)),
                    late_for,
                });
            }
        }
        for (rule, mut missed) in program.rules.iter().zip(missed) {
            let Some(latest) = missed.pop() else { continue };
            let earlier = match missed.len() {
                0 => String::new(),
                count => format!("; {count} before it too"),
            };
            step.log.warn(format!("{}: {latest}{earlier}", rule.place));
        }
        if self.held.iter().any(|held| held.late_for.is_some()) {
            return Vec::new();
        }
        std::mem::take(&mut self.held)
    }

    /// Gives the rules that were held. One that is late needs its time stored, or a `reboot` would come again and again.
    pub fn release(&mut self, is_stored: bool, step: &mut Step) -> Vec<DueRule> {
        let mut released = std::mem::take(&mut self.held);
        for held in &released {
            let Some(name) = &held.late_for else { continue };
            let place = &step.program.rules[held.index].place;
            let why = "was missed, and cannot come late while nothing can be stored";
            step.log.add(match is_stored {
                true => LogLine::Info(format!("{place}: {name} comes late")),
                false => LogLine::Warning(format!("{place}: {name} {why}")),
            });
        }
        released.retain(|held| is_stored || held.late_for.is_none());
        released
    }
}
