//! A screens file, checked against a panel.

use std::time::Duration;

use super::players::{Playback, PlayerCommand, PlayerSettings, Template};
use super::sources::clock::{ClockFace, ClockSettings, Hours};
use super::sources::command::Command;
use super::sources::query::{Query, QueryId};
use super::sources::sensor::Sensor;
use crate::engine::KeyAction;
use crate::panel::{ElementId, Value};
use crate::words::Problem;

/// All that a file asks for. One file gives the same lists on every panel that it fits; only the elements' ids differ.
pub struct Plan {
    pub priority: i32,
    pub clock: ClockSettings,
    pub screens: Vec<Screen>,
    /// On every screen that does not set the element itself.
    pub always: Vec<Item>,
    pub bindings: Vec<Binding>,
    pub sensors: Vec<Sensor>,
    pub queries: Vec<Query>,
    pub thresholds: Vec<Threshold>,
    /// Absent if nothing uses a player.
    pub player: Option<PlayerSettings>,
    pub warnings: Vec<Problem>,
}

/// One `[[screen]]`.
pub struct Screen {
    pub stay: Duration,
    pub condition: Option<Condition>,
    pub items: Vec<Item>,
}

/// What one element shows.
pub struct Item {
    /// The file, the line and the element, for the log.
    pub place: String,
    pub element: ElementId,
    pub content: Showing,
}

pub enum Showing {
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
        query: QueryId,
        min: f64,
        max: f64,
    },
    Either {
        condition: Condition,
        then: Value,
        otherwise: Value,
    },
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
    Threshold(ThresholdId),
}

/// A place in the plan's list of thresholds.
#[derive(Clone, Copy)]
pub struct ThresholdId(pub usize);

/// Holds while a number is above one limit, below another, or both.
pub struct Threshold {
    pub query: QueryId,
    pub above: Option<f64>,
    pub below: Option<f64>,
    /// Once it holds, the number may pass a limit by this much.
    pub hysteresis: f64,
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
    Run(Job),
}

/// A command that an action runs.
#[derive(Clone)]
pub struct Job {
    /// The file, the line and the key. It tells the job from all others.
    pub place: String,
    pub command: Command,
    pub limit: Duration,
}

impl Plan {
    pub fn all_items(&self) -> impl Iterator<Item = &Item> {
        self.screens
            .iter()
            .flat_map(|screen| &screen.items)
            .chain(&self.always)
    }
}
