//! Turns the edges of a button or a knob into changes of its keys.

use super::button::Button;
use super::knob::Knob;
use crate::model::chip::{Edge, Level};
use crate::model::panel::{InputKind, KeyId};
use crate::util::time::Moment;

/// Each method takes the input's `kind` anew, since a reload may renumber its keys.
#[derive(Clone, Debug)]
pub enum Decoder {
    Button(Button),
    Knob(Knob),
}

impl Decoder {
    pub fn new(kind: InputKind, levels: &[Level], now: Moment) -> Self {
        match kind {
            InputKind::Button { .. } => Self::Button(Button::new(levels[0], now)),
            InputKind::Knob {
                edges_per_click, ..
            } => Self::Knob(Knob::new(edges_per_click, [levels[0], levels[1]], now)),
        }
    }

    pub fn is_debouncing(&self) -> bool {
        matches!(self, Self::Button(button) if !button.is_settled())
    }

    pub fn edge(&mut self, kind: InputKind, line: usize, edge: Edge, changes: &mut Vec<Change>) {
        // What came before this edge may have stood long enough to count.
        self.debounce(kind, edge.at, changes);
        match self {
            Self::Button(button) => button.edge(edge),
            Self::Knob(knob) => click(kind, knob.edge(line, edge.level, edge.at), edge.at, changes),
        }
    }

    /// A level that was read, which is an edge only if it differs from the last.
    pub fn level(&mut self, kind: InputKind, line: usize, read: Edge, changes: &mut Vec<Change>) {
        let is_known = matches!(self, Self::Button(button) if button.level() == read.level);
        if !is_known {
            self.edge(kind, line, read, changes);
        }
    }

    /// When a level that may still be bounce will count.
    pub fn debounced_at(&self, kind: InputKind) -> Option<Moment> {
        match (self, kind) {
            (Self::Button(button), InputKind::Button { debounce, .. }) => {
                button.debounced_at(debounce)
            }
            (Self::Button(_), InputKind::Knob { .. }) => None,
            (Self::Knob(knob), _) => knob.debounced_at(),
        }
    }

    /// Takes as real what has stood still for long enough.
    pub fn debounce(&mut self, kind: InputKind, now: Moment, changes: &mut Vec<Change>) {
        match (self, kind) {
            (
                Self::Button(button),
                InputKind::Button {
                    key,
                    active,
                    debounce,
                },
            ) => match button.debounce(active, debounce, now) {
                Some((true, at)) => changes.push(Change::Down(key, at)),
                Some((false, at)) => changes.push(Change::Up(key, at)),
                None => {}
            },
            (Self::Button(_), InputKind::Knob { .. }) => {}
            (Self::Knob(knob), _) => click(kind, knob.debounce(now), now, changes),
        }
    }
}

/// Each click is a press and a release. Clockwise clicks are positive.
fn click(kind: InputKind, clicks: i32, at: Moment, changes: &mut Vec<Change>) {
    let InputKind::Knob { up, down, .. } = kind else {
        return;
    };
    let key = if clicks > 0 { up } else { down };
    for _ in 0..clicks.abs() {
        changes.extend([Change::Down(key, at), Change::Up(key, at)]);
    }
}

/// What a key did, and when.
pub enum Change {
    Down(KeyId, Moment),
    Up(KeyId, Moment),
    /// The key can no longer be seen, so it counts as up.
    Lost(KeyId, Moment),
}
