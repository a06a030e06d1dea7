//! A screens file, checked against a panel.

use std::time::Duration;

use super::players::{Playback, PlayerCommand, PlayerSettings, Template};
use super::sources::clock::{ClockFace, ClockSettings, Hours, Weekdays};
use super::sources::command::Command;
use super::sources::query::{Query, QueryId};
use super::sources::sensor::Sensor;
use super::values::{NamedValue, ValueId};
use crate::model::panel::{ElementId, Mode, Panel, Value};
use crate::util::{Problem, keywords};

/// All that a file asks for. One file gives the same lists on every panel that it fits; only the elements' ids differ.
pub struct Program {
    pub priority: i32,
    pub clock: ClockSettings,
    pub screens: Vec<Screen>,
    /// On every screen that does not set the element itself.
    pub always: Vec<Item>,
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
    /// One with a name takes no turns: an action opens it.
    pub is_named: bool,
    pub stay: Duration,
    pub condition: Option<Condition>,
    pub items: Vec<Item>,
    /// They come before those of `[key]`.
    pub bindings: Vec<Binding>,
}

/// What one element shows.
pub struct Item {
    /// The file, the line and the element, for the log.
    pub place: String,
    pub element: ElementId,
    pub content: Expression,
    pub blinks: bool,
}

pub enum Expression {
    Plain(Value),
    Clock(ClockFace),
    /// A player's facts as they are.
    Track(Template),
    /// A text or a number on a field.
    Reading {
        query: QueryId,
        format: Format,
    },
    /// A bar or a light, empty at `min` and full at `max`.
    Level {
        number: Operand,
        min: f64,
        max: f64,
    },
    /// A value on a field.
    Setting {
        value: ValueId,
        format: Format,
    },
    Either {
        condition: Condition,
        then: Box<Expression>,
        otherwise: Box<Expression>,
    },
}

/// Where a number comes from.
#[derive(Clone, Copy)]
pub enum Operand {
    Fixed(f64),
    Query(QueryId),
    Value(ValueId),
}

/// How a reading is written.
#[derive(Default)]
pub struct Format {
    pub before: String,
    pub after: String,
    pub decimals: Option<u8>,
}

pub enum Condition {
    Player(Playback),
    Hours(Hours),
    Weekdays(Weekdays),
    Threshold(ThresholdId),
    /// A switch that is on, or a timer that runs.
    Value(ValueId),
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
    pub condition: Option<Condition>,
    pub actions: Vec<Action>,
    /// A time that was missed still comes, up to this late.
    pub latest: Duration,
    /// The file and the line, for the log.
    pub place: String,
}

#[derive(Clone, Copy)]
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
    /// How many more runs may wait while it runs.
    pub most_waiting: usize,
    pub command: Command,
    pub limit: Duration,
}

impl Item {
    /// Whether it is a light that only goes on and off, such as a relay, and follows a threshold.
    pub fn is_switched_by_a_reading(&self, panel: &Panel) -> bool {
        let Expression::Either { condition, .. } = &self.content else {
            return false;
        };
        let is_switch = panel[self.element]
            .light()
            .is_some_and(|light| light.mode != Mode::Pwm);
        is_switch
            && condition.leaves().iter().any(|leaf| {
                matches!(
                    leaf,
                    Condition::Threshold(_) | Condition::Is(TextSource::Query(_), _)
                )
            })
    }
}

impl Program {
    /// Those of every screen, and then those of `[show]`.
    pub fn all_items(&self) -> impl Iterator<Item = &Item> {
        self.screens
            .iter()
            .flat_map(|screen| &screen.items)
            .chain(&self.always)
    }
}
