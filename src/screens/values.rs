//! `[value]`: what the keys can set, and how each kind is stepped, written and stored.

use std::time::Duration;

use jiff::Timestamp;
use jiff::civil::Time;
use serde_json::Value as Json;

use super::countdown::{Countdown, LONGEST, Phase};
use super::sources::clock::parse_time_of_day;
use super::sources::query::{ANY_NUMBER, number_at};
use crate::util::time::Moment;
use crate::util::{Node, Table, decimals_of};

const MINUTES_A_DAY: u32 = 24 * 60;
const FAST_MINUTES: u32 = 10;
const MAX_DECIMALS: u8 = 6;
const MAX_STEPS: f64 = 1e9;

/// A place in the program's list of values.
#[derive(Clone, Copy, PartialEq)]
pub struct ValueId(pub usize);

/// One value. The program holds it at its default, and the state a copy that changes.
#[derive(Clone)]
pub struct NamedValue {
    pub name: String,
    pub setting: Setting,
    /// When it was last changed, since the boot.
    pub changed_at: Option<Moment>,
    /// A timer from before a reboot ends at this time of day, or at this moment if the clock is behind.
    pub wall_end: Option<(Timestamp, Moment)>,
}

#[derive(Clone, PartialEq)]
pub enum Setting {
    Number(Dial),
    Time {
        minute: u32,
        step: u32,
        fast_step: u32,
    },
    Switch(bool),
    Choice {
        chosen: usize,
        choices: Vec<Choice>,
    },
    Timer(Countdown),
}

/// A number, held as a count of steps so that it never drifts off them.
#[derive(Clone, Copy, PartialEq)]
pub struct Dial {
    pub position: u32,
    pub last_position: u32,
    pub decimals: u8,
    fast_steps: u32,
    min: f64,
    pub step: f64,
}

#[derive(Clone, PartialEq)]
pub struct Choice {
    /// What is shown and stored.
    pub name: String,
    /// What `open` and commands get.
    pub meaning: String,
}

/// `None` unless the number is whole, but for the errors of floating point.
fn whole(number: f64) -> Option<u32> {
    ((number - number.round()).abs() < 1e-6 && (0.0..=MAX_STEPS).contains(&number.round()))
        .then_some(number.round() as u32)
}

impl Dial {
    fn from_toml(node: Node) -> Option<Self> {
        let table = Table::new(node, &["number", "min", "max", "step", "fast-step"])?;
        let min = table
            .require("min", "add the lowest number")?
            .number(ANY_NUMBER)?;
        let max = table
            .require("max", "add the highest number")?
            .number(ANY_NUMBER)?;
        let step = table
            .get("step")
            .map_or(Some(1.0), |node| node.number(1e-6..=1e15))?;
        let steps = (max - min) / step + 1e-6;
        if !(1.0..=MAX_STEPS).contains(&steps) {
            return node
                .fail("max must be above min, by one step or more and by a billion steps at most");
        }
        let Some(fast_steps @ 1..) = whole(number_at(&table, "fast-step").unwrap_or(step) / step)
        else {
            return node.fail("fast-step must be a whole number of steps");
        };
        let decimals = decimals_of("", step)
            .max(decimals_of("", min))
            .min(MAX_DECIMALS);
        let dial = Self {
            position: 0,
            last_position: steps as u32,
            decimals,
            fast_steps,
            min,
            step,
        };
        dial.set_to(number_at(&table, "number")?)
            .or_else(|| node.fail("number must be min plus a whole number of steps, up to max"))
    }

    /// `None` for a number that is not on one of its steps.
    pub fn set_to(self, number: f64) -> Option<Self> {
        let position = whole((number - self.min) / self.step)?;
        (position <= self.last_position).then_some(Self { position, ..self })
    }

    pub fn at(self, position: u32) -> Self {
        Self { position, ..self }
    }

    pub fn number(self) -> f64 {
        let shift = 10_f64.powi(self.decimals.into());
        // Adding zero turns -0 into 0.
        ((self.min + self.step * f64::from(self.position)) * shift).round() / shift + 0.0
    }
}

/// From `07:00`, since midnight.
pub fn minute_of(text: &str) -> Option<u32> {
    let time = parse_time_of_day(text)?;
    Some(time.hour() as u32 * 60 + time.minute() as u32)
}

fn read_time(node: Node) -> Option<Setting> {
    let table = Table::new(node, &["time", "step", "fast-step"])?;
    let minutes = |key| {
        table
            .get(key)
            .and_then(|node| node.integer(1..=MINUTES_A_DAY / 2))
    };
    let step = minutes("step").unwrap_or(1);
    Some(Setting::Time {
        minute: minute_of(table.get("time")?.string()?)
            .or_else(|| node.fail("write the time as in \"07:00\""))?,
        step,
        fast_step: minutes("fast-step").unwrap_or(FAST_MINUTES.next_multiple_of(step)),
    })
}

fn read_choices(node: Node) -> Option<Setting> {
    let entries = if node.is_table() {
        node.entries()?
    } else {
        node.items()?
    };
    let mut choices: Vec<Choice> = Vec::new();
    for entry in node.while_reading(entries) {
        let meaning = entry.string()?;
        let name = if node.is_table() { entry.key } else { meaning };
        if choices.iter().any(|choice| choice.name == name) {
            return entry.fail("a choice is listed twice; remove one");
        }
        choices.push(Choice {
            name: name.to_owned(),
            meaning: meaning.to_owned(),
        });
    }
    if choices.is_empty() {
        return node.fail("give at least one choice");
    }
    Some(Setting::Choice { chosen: 0, choices })
}

impl NamedValue {
    pub fn from_toml(node: Node) -> Option<Self> {
        let kinds = ["number", "time", "switch", "choices", "timer-ms"];
        let Some(kind) = node
            .entries()?
            .into_iter()
            .find(|entry| kinds.contains(&entry.key))
        else {
            return node.fail("give one of number, time, switch, choices and timer-ms");
        };
        let alone = || Table::new(node, &[kind.key]);
        let setting = match kind.key {
            "number" => Setting::Number(Dial::from_toml(node)?),
            "time" => read_time(node)?,
            "switch" => Setting::Switch(alone()?.flag("switch")?),
            "choices" => read_choices(alone()?.get("choices")?)?,
            _ => {
                let table = Table::new(node, &["timer-ms", "step-ms"])?;
                Setting::Timer(Countdown {
                    length: table.period("timer-ms", 1000),
                    step: table.optional_period("step-ms", 0),
                    phase: Phase::Idle,
                })
            }
        };
        Some(Self {
            name: node.name().to_owned(),
            setting,
            changed_at: None,
            wall_end: None,
        })
    }

    /// Its name in a command's environment.
    pub fn variable(&self) -> String {
        format!("VALUE_{}", self.name.to_uppercase().replace('-', "_"))
    }
}

impl Setting {
    /// Its kind, for messages.
    pub fn noun(&self) -> &'static str {
        match self {
            Self::Number(_) => "number",
            Self::Time { .. } => "time",
            Self::Switch(_) => "switch",
            Self::Choice { .. } => "choice",
            Self::Timer(_) => "timer",
        }
    }

    /// `direction` is 1 or -1. Numbers stop at their ends, and times and choices wrap.
    pub fn step(&mut self, direction: i64, is_fast: bool, now: Moment) {
        let by = |slow: u32, fast: u32| direction * i64::from(if is_fast { fast } else { slow });
        match self {
            Self::Number(dial) => {
                let position = i64::from(dial.position) + by(1, dial.fast_steps);
                dial.position = position.clamp(0, dial.last_position.into()) as u32;
            }
            Self::Time {
                minute,
                step,
                fast_step,
            } => {
                *minute = (i64::from(*minute) + by(*step, *fast_step))
                    .rem_euclid(MINUTES_A_DAY.into()) as u32;
            }
            Self::Choice { chosen, choices } => {
                *chosen = (*chosen as i64 + direction).rem_euclid(choices.len() as i64) as usize
            }
            Self::Timer(timer) => timer.step(direction > 0, now),
            Self::Switch(_) => {}
        }
    }

    /// Sets a switch, or starts or cancels a timer.
    pub fn turn(&mut self, on: bool, now: Moment) {
        match self {
            Self::Switch(is_on) => *is_on = on,
            Self::Timer(timer) if on => timer.phase = Phase::RunsUntil(now + timer.length),
            Self::Timer(timer) => timer.phase = Phase::Idle,
            _ => {}
        }
    }

    /// A switch that is on, or a timer that runs.
    pub fn is_on(&self) -> bool {
        *self == Self::Switch(true) || self.timer_end().is_some()
    }

    pub fn number(&self) -> Option<f64> {
        if let Self::Number(dial) = self {
            Some(dial.number())
        } else {
            None
        }
    }

    pub fn time_of_day(&self) -> Option<Time> {
        let Self::Time { minute, .. } = self else {
            return None;
        };
        Time::new((minute / 60) as i8, (minute % 60) as i8, 0, 0).ok()
    }

    pub fn timer_end(&self) -> Option<Moment> {
        self.timer()?.end()
    }

    pub fn timer(&self) -> Option<Countdown> {
        match self {
            Self::Timer(timer) => Some(*timer),
            _ => None,
        }
    }

    /// In whole seconds, rounded up.
    pub fn time_left(&self, now: Moment) -> Duration {
        let left = self.timer().map_or(Duration::ZERO, |timer| timer.left(now));
        Duration::from_secs(left.as_secs_f64().ceil() as u64)
    }

    /// As a command or a player gets it.
    pub fn meaning(&self, now: Moment) -> String {
        match self {
            Self::Number(dial) => format!("{:.*}", dial.decimals.into(), dial.number()),
            Self::Time { minute, .. } => format!("{:02}:{:02}", minute / 60, minute % 60),
            Self::Switch(on) => on.to_string(),
            Self::Choice { chosen, choices } => choices[*chosen].meaning.clone(),
            Self::Timer(_) => self.time_left(now).as_secs().to_string(),
        }
    }

    /// As `values.json` holds it. Of a timer it is the length in milliseconds, if that can be set.
    pub fn stored(&self) -> Option<Json> {
        match self {
            Self::Number(dial) => Some(dial.number().into()),
            Self::Time { .. } => Some(self.meaning(Moment::default()).into()),
            Self::Switch(on) => Some((*on).into()),
            Self::Choice { chosen, choices } => Some(choices[*chosen].name.as_str().into()),
            Self::Timer(timer) => timer.step.map(|_| (timer.length.as_millis() as u64).into()),
        }
    }

    /// `None` if it cannot take what was stored.
    pub fn restored(&self, stored: &Json) -> Option<Self> {
        let mut restored = self.clone();
        match &mut restored {
            Self::Number(dial) => *dial = dial.set_to(stored.as_f64()?)?,
            Self::Time { minute, .. } => *minute = minute_of(stored.as_str()?)?,
            Self::Switch(on) => *on = stored.as_bool()?,
            Self::Choice { chosen, choices } => {
                *chosen = choices.iter().position(|choice| stored == &choice.name)?
            }
            Self::Timer(timer) => {
                timer.step?;
                timer.length = Duration::from_millis(stored.as_u64()?.max(1)).min(LONGEST);
            }
        }
        Some(restored)
    }
}
