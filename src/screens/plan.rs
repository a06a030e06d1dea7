//! A screens file, checked against a panel.

use std::path::PathBuf;
use std::time::Duration;

use crate::engine::KeyAction;
use crate::panel::{ElementId, Value};
use crate::screens::players::template::Template;
use crate::screens::players::track::{Playback, PlayerBus, PlayerCommand};
use crate::screens::sources::clock::{ClockFormat, Hours};

/// All that a file asks for.
pub struct Plan {
    pub priority: i32,
    /// The system's, if absent.
    pub time_zone: Option<jiff::tz::TimeZone>,
    pub needs_synchronized_clock: bool,
    pub screens: Vec<Screen>,
    /// On every screen that does not set the element itself.
    pub always: Vec<Item>,
    pub bindings: Vec<Binding>,
    pub sensors: Vec<Sensor>,
    /// Absent if nothing uses a player.
    pub player: Option<PlayerSettings>,
}

/// One `[[screen]]`.
pub struct Screen {
    pub stay: Duration,
    pub condition: Option<Condition>,
    pub items: Vec<Item>,
}

/// What one element shows.
pub struct Item {
    pub element: ElementId,
    pub content: Showing,
}

pub enum Showing {
    Plain(Value),
    Clock {
        format: ClockFormat,
        blinks_colon: bool,
    },
    Text(Source),
    Number {
        quantity: Quantity,
        decimals: Option<u8>,
        unit: String,
    },
    /// A bar or a light, empty at `min` and full at `max`.
    Level {
        quantity: Quantity,
        min: f64,
        max: f64,
    },
    Either {
        condition: Condition,
        then: Value,
        otherwise: Value,
    },
}

/// Where a text comes from.
pub enum Source {
    /// A place in the plan's list.
    Sensor(usize),
    Player(Template),
}

/// A number in a source's text.
pub struct Quantity {
    pub source: Source,
    /// Counts from 0.
    pub word: usize,
    pub scale: f64,
    pub offset: f64,
}

pub enum Condition {
    Player(Playback),
    Hours(Hours),
    Between {
        quantity: Quantity,
        above: Option<f64>,
        below: Option<f64>,
    },
}

/// Something that is read again and again.
#[derive(Clone, PartialEq)]
pub struct Sensor {
    pub origin: Origin,
    pub period: Duration,
    pub limit: Duration,
}

#[derive(Clone, PartialEq)]
pub enum Origin {
    File {
        path: PathBuf,
        max_age: Option<Duration>,
    },
    Command(Command),
}

/// A program and its arguments. No shell sees them.
#[derive(Clone, PartialEq)]
pub struct Command {
    pub program: PathBuf,
    pub arguments: Vec<String>,
    pub folder: PathBuf,
}

/// One action of a key.
pub struct Binding {
    pub key: String,
    pub on: Vec<KeyAction>,
    /// It is for a release only if the key was not held.
    pub is_tap: bool,
    pub action: Action,
}

pub enum Action {
    Player(PlayerCommand),
    /// By this many screens.
    Step(isize),
    Run {
        command: Command,
        limit: Duration,
    },
}

/// `[player]`.
pub struct PlayerSettings {
    pub bus: Option<PlayerBus>,
    /// What follows `org.mpris.MediaPlayer2.`.
    pub name: Option<String>,
    pub volume_step: f64,
    /// The field for the volume.
    pub notice: Option<ElementId>,
}
