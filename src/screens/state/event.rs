//! All that goes into the core, and all that comes out.

use std::collections::BTreeMap;
use std::rc::Rc;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::awake::Nudge;
use crate::api::KeySignal;
use crate::model::panel::{ElementId, Value};
use crate::model::text::Strokes;
use crate::screens::layout::Layout;
use crate::screens::players::{Order, PlayerEvent, PlayerId};
use crate::screens::program::{Job, Program};
use crate::screens::sources::command::{CommandError, Environment, SourceText};
use crate::screens::sources::sensor::{ReadError, Sensor};
use crate::screens::values::ValueId;
use crate::util::LogLine;
use crate::util::time::Moment;

/// Both clocks, read together.
#[derive(Clone, Copy)]
pub struct Now {
    pub time: Timestamp,
    pub moment: Moment,
}

pub enum Event {
    /// A deadline has come, or the clock was set.
    Tick,
    /// All that were waiting. Each counts as of its own time.
    Keys(Vec<KeySignal>),
    Reading(Rc<Sensor>, Result<SourceText, ReadError>),
    Player(PlayerId, PlayerEvent),
    /// Another program sets this value to a text that it takes.
    Set(ValueId, String),
    ClockIsSynchronized,
    TimeZone(TimeZone),
    /// The file was read again.
    Reloaded(Rc<Program>, Option<Rc<Layout>>),
    /// The same file was read for the daemon's panel, which may be a new one.
    PanelCame(Rc<Program>, Option<Rc<Layout>>),
    /// The daemon has gone, or the file does not fit its panel.
    PanelGone,
    /// The text of this field has scrolled through once.
    PassFinished(ElementId),
    CommandEnded(Box<Job>, Result<(), CommandError>),
    /// With why it failed, if it did.
    Stored(Option<String>),
    /// Events go on until [`Effect::Exit`].
    Stop,
}

/// They are carried out in their order.
pub enum Effect {
    /// With `None`, the layer goes.
    Paint(Option<Rc<Picture>>),
    /// Show this on the field of that name for a moment.
    Notice(String, Value),
    Nudge(Nudge),
    Run(Job, Environment),
    Tell(PlayerId, Order),
    /// The value's name, and its new text.
    ValueChanged(String, String),
    /// The values may have other names and limits now.
    Reloaded,
    Log(LogLine),
    Exit,
}

/// What one layer should hold.
pub struct Picture {
    pub program: Rc<Program>,
    pub layout: Rc<Layout>,
    pub contents: LayerContents,
}

#[derive(Clone, Default, PartialEq)]
pub struct LayerContents {
    pub values: BTreeMap<ElementId, Value>,
    pub blinking: BTreeMap<ElementId, BlinkingPart>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum BlinkingPart {
    Whole,
    /// This stroke of every cell.
    Separator(Strokes),
}
