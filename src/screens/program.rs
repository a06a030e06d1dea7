//! What a screens file asks for, as far as that needs no panel.

use std::time::Duration;

use super::countdown::TimerState;
use super::players::{Playback, PlayerCommand, PlayerSettings};
use super::signature::Signature;
use super::sources::clock::{ClockFace, ClockSettings, Hours, Weekdays};
use super::sources::command::Command;
use super::sources::query::{Query, QueryId};
use super::sources::sensor::Sensor;
use super::values::{NamedValue, ValueId};
use crate::util::{Problem, keywords};

/// If this program hangs, its layer goes after this long, and with it a stale reading or a relay that is on.
const TIMEOUT_WITH_SENSORS: Duration = Duration::from_secs(15);
const TIMEOUT: Duration = Duration::from_secs(120);

/// Its parts name each other by their places in these lists, which mean nothing in another program.
pub struct Program {
    pub priority: i32,
    pub clock: ClockSettings,
    pub screens: Vec<Screen>,
    pub bindings: Vec<Binding>,
    pub values: Vec<NamedValue>,
    pub rules: Vec<Rule>,
    /// While it holds, the panel does not dim or sleep.
    pub stay_awake: Option<Condition>,
    pub sensors: Vec<Sensor>,
    pub queries: Vec<Query>,
    pub thresholds: Vec<Threshold>,
    /// Absent if nothing uses a player.
    pub player: Option<PlayerSettings>,
    pub warnings: Vec<Problem>,
}

/// One `[[screen]]`.
pub struct Screen {
    pub signature: Signature,
    /// One with a name takes no turns: an action opens it.
    pub is_named: bool,
    pub stay: Duration,
    pub condition: Option<Condition>,
    /// They come before those of `[key]`.
    pub bindings: Vec<Binding>,
}

/// Where a number comes from.
#[derive(Clone, Copy)]
pub enum Operand {
    Fixed(f64),
    Query(QueryId),
    Value(ValueId),
}

pub enum Condition {
    Player(Playback),
    Hours(Hours),
    Weekdays(Weekdays),
    Threshold(ThresholdId),
    /// A switch that is on, or a timer that runs.
    Value(ValueId),
    Timer(ValueId, TimerState),
    /// The whole text is this one.
    Is(TextSource, String),
    Not(Box<Condition>),
    All(Vec<Condition>),
}

/// What `is` compares.
pub enum TextSource {
    Query(QueryId),
    Value(ValueId),
    Clock(ClockFace),
}

/// A place in the program's list of thresholds.
#[derive(Clone, Copy)]
pub struct ThresholdId(pub usize);

/// Holds while a number is above one limit, below another, or both.
pub struct Threshold {
    pub number: Operand,
    pub above: Option<Operand>,
    pub below: Option<Operand>,
    /// Once it holds, the number may pass a limit by this much.
    pub hysteresis: f64,
}

keywords! {
    /// What a key must do for an action. `Pressed` is a tap.
    Gesture { Pressed = "pressed", Released = "released", Repeated = "repeated", Held = "held", Double = "double" }
}

/// One action of a key.
pub struct Binding {
    /// `None` for `any`.
    pub key: Option<String>,
    /// The key that must be down meanwhile.
    pub with: Option<String>,
    pub on: Vec<Gesture>,
    pub action: Action,
}

/// One `[[when]]`.
pub struct Rule {
    pub at: Vec<Trigger>,
    /// In place of those, it acts when this comes to hold.
    pub becomes: Option<(Signature, Condition)>,
    pub condition: Option<Condition>,
    pub actions: Vec<Action>,
    /// A time that was missed still comes, up to this late.
    pub latest: Duration,
    /// The file and the line, for the log.
    pub place: String,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Trigger {
    Time(jiff::civil::Time),
    /// The time that a value holds, or the end of a timer.
    Value(ValueId),
}

/// Something to do, for a key or at a time.
pub struct Action {
    pub kind: ActionKind,
    /// The file, the line and the key, for the log.
    pub place: String,
}

pub enum ActionKind {
    Player(PlayerCommand),
    Volume(f64),
    /// Each address in turn, until one is heard.
    Open(Vec<OpenSource>),
    /// To a text that the value is known to take.
    Set(ValueId, String),
    Screen(Destination),
    Run(Job),
    Change(ValueId, ValueChange),
}

/// What `open` plays.
pub enum OpenSource {
    Fixed(String),
    Choice(ValueId),
}

#[derive(Clone, Copy)]
pub enum Destination {
    /// By this many screens.
    Step(isize),
    /// A place in the program's list of screens.
    Named(usize),
    Home,
}

keywords! {
    /// What an action does to a value.
    ValueChange { Up = "up", Down = "down", Toggle = "toggle", Start = "start", Cancel = "cancel", Pause = "pause" }
}

/// A command that an action runs.
#[derive(Clone)]
pub struct Job {
    /// The file, the line and the key, for the log.
    pub place: String,
    /// A knob runs it, so each click counts.
    pub is_for_each_click: bool,
    pub command: Command,
    pub limit: Duration,
}

impl Rule {
    /// Its `while` and its `becomes`.
    pub fn conditions(&self) -> impl Iterator<Item = &Condition> {
        let becomes = self.becomes.iter().map(|(_, condition)| condition);
        self.condition.iter().chain(becomes)
    }
}

impl Program {
    /// How long the layer outlives a hang of this program.
    pub fn layer_timeout(&self) -> Duration {
        if self.sensors.is_empty() {
            TIMEOUT
        } else {
            TIMEOUT_WITH_SENSORS
        }
    }

    /// Any key keeps a named screen open.
    pub fn uses_keys(&self) -> bool {
        let mut screens = self.screens.iter();
        screens.any(|screen| screen.is_named || !screen.bindings.is_empty())
            || !self.bindings.is_empty()
    }
}

impl Condition {
    /// The condition itself, or all those that it is made of.
    pub fn leaves(&self) -> Vec<&Self> {
        match self {
            Self::Not(opposite) => opposite.leaves(),
            Self::All(all) => all.iter().flat_map(Self::leaves).collect(),
            leaf => vec![leaf],
        }
    }

    /// Whether this one leaf compares a reading.
    pub fn asks_a_source(&self) -> bool {
        matches!(self, Self::Threshold(_) | Self::Is(TextSource::Query(_), _))
    }

    /// Whether it can change with the time of day alone.
    pub fn follows_clock(&self) -> bool {
        match self {
            Self::Hours(_) | Self::Weekdays(_) | Self::Is(TextSource::Clock(_), _) => true,
            Self::Not(opposite) => opposite.follows_clock(),
            Self::All(all) => all.iter().any(Self::follows_clock),
            _ => false,
        }
    }
}
