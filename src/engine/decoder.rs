//! Debounces a button, or follows a knob.

use super::knob::Knob;
use crate::chip::{Edge, Level};
use crate::panel::{InputKind, KeyId};
use crate::time::Moment;

/// What a key did, and when.
pub enum Change {
    Down(KeyId, Moment),
    Up(KeyId, Moment),
}

/// A button counts once its level has stood for the debounce time.
#[derive(Clone, Debug)]
pub enum Decoder {
    Button { is_down: bool, level: Level, since: Moment, is_settled: bool },
    Knob(Knob),
}

impl Decoder {
    pub fn new(kind: InputKind, levels: &[Level], now: Moment) -> Self {
        match kind {
            InputKind::Button { .. } => {
                Self::Button { is_down: false, level: levels[0], since: now, is_settled: false }
            }
            InputKind::Knob { edges_per_click, .. } => {
                Self::Knob(Knob::new(edges_per_click, [levels[0], levels[1]], now))
            }
        }
    }

    pub fn edge(&mut self, kind: InputKind, line: usize, edge: Edge, changes: &mut Vec<Change>) {
        match self {
            Self::Knob(knob) => click(kind, knob.edge(line, edge.level, edge.at), edge.at, changes),
            Self::Button { .. } => {
                self.settle(kind, edge.at, changes);
                if let Self::Button { level, since, is_settled, .. } = self {
                    (*level, *since, *is_settled) = (edge.level, edge.at, false);
                }
            }
        }
    }

    /// A level that was read, which is an edge only if it is news.
    pub fn level(&mut self, kind: InputKind, line: usize, read: Edge, changes: &mut Vec<Change>) {
        if !matches!(self, Self::Button { level, .. } if *level == read.level) {
            self.edge(kind, line, read, changes);
        }
    }

    pub fn settle(&mut self, kind: InputKind, now: Moment, changes: &mut Vec<Change>) {
        match (self, kind) {
            (Self::Knob(knob), _) => click(kind, knob.settle(now), now, changes),
            (Self::Button { is_down, level, since, is_settled }, InputKind::Button { key, active, debounce })
                if !*is_settled && now.since(*since) >= debounce =>
            {
                *is_settled = true;
                let was_down = std::mem::replace(is_down, *level == active);
                match (was_down, *is_down) {
                    (false, true) => changes.push(Change::Down(key, *since)),
                    (true, false) => changes.push(Change::Up(key, *since)),
                    _ => {}
                }
            }
            (Self::Button { .. }, _) => {}
        }
    }
}

fn click(kind: InputKind, clicks: i32, at: Moment, changes: &mut Vec<Change>) {
    let InputKind::Knob { up, down, .. } = kind else { return };
    let key = if clicks > 0 { up } else { down };
    for _ in 0..clicks.abs() {
        changes.extend([Change::Down(key, at), Change::Up(key, at)]);
    }
}
