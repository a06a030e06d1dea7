//! Puts the edges on one button's or knob's lines in order, and sees through a line that chatters.

use std::time::Duration;

use super::decoder::{Change, Decoder};
use crate::model::chip::{Edge, Level};
use crate::model::panel::InputKind;
use crate::util::time::{Moment, earliest};

/// Edges are counted in windows of this length.
const WINDOW: Duration = Duration::from_secs(1);
/// This many edges that come to nothing, over longer than any bounce, are chatter.
const FRUITLESS_EDGES: u32 = 64;
const LONGEST_BOUNCE: Duration = Duration::from_millis(250);
/// So are this many in a window, which no hand can make.
const MOST_EDGES: u32 = 10_000;
const PAUSE_IN_CHATTER: Duration = Duration::from_millis(200);
/// Fewer edges than this in a pause are calm.
const CALM_EDGES: usize = 4;
const CALM: Duration = Duration::from_secs(1);

/// What a poll of an input's lines found.
pub struct Sample {
    /// Each with the index of its line.
    pub edges: Vec<(usize, Edge)>,
    /// Read after the edges, if they were asked for or edges may have been lost.
    pub levels: Option<Vec<Level>>,
    /// When the look began. An edge after this may have an earlier one on the other line that is still unread.
    pub began: Moment,
}

/// The edges of one window.
#[derive(Clone, Debug, Default)]
struct Tally {
    since: Moment,
    edges: u32,
    /// Those since the last one that changed a key.
    fruitless: u32,
    fruitless_since: Moment,
}

/// What is known of one input.
#[derive(Clone, Debug, Default)]
pub struct Contacts {
    /// Absent until the levels have been read.
    decoder: Option<Decoder>,
    held_back: Vec<(usize, Edge)>,
    tally: Tally,
    last_edge: Moment,
    /// When the lines last chattered.
    chattered: Option<Moment>,
    next_poll: Option<Moment>,
    wants_levels: bool,
}

impl Contacts {
    pub fn new(now: Moment) -> Self {
        Self {
            next_poll: Some(now),
            wants_levels: true,
            ..Self::default()
        }
    }

    /// When the lines must be read, even with no edge.
    pub fn next_poll(&self) -> Option<Moment> {
        self.next_poll
    }

    /// Whether the next poll must read the levels, as well as the edges.
    pub fn wants_levels(&self) -> bool {
        self.wants_levels
    }

    /// Whether the lines make more edges than a hand could.
    pub fn chatters(&self) -> bool {
        self.chattered.is_some()
    }

    /// While a button settles or a line chatters, edges wait for the next poll.
    pub fn listens(&self) -> bool {
        !self.chatters() && !self.decoder.as_ref().is_some_and(Decoder::is_debouncing)
    }

    /// Makes up for an edge that was lost.
    pub fn check_levels_soon(&mut self, now: Moment) {
        if self.listens() {
            self.wants_levels = true;
            self.next_poll = Some(now);
        }
    }

    /// Takes a poll of the lines, and gives what the keys did.
    pub fn handle_poll(&mut self, kind: InputKind, sample: Sample, now: Moment) -> Vec<Change> {
        if let Some(chattered) = self.chattered {
            let chattered = if sample.edges.len() < CALM_EDGES {
                chattered
            } else {
                now
            };
            *self = if now.since(chattered) < CALM {
                Self::chattering(chattered, now)
            } else {
                Self::new(now)
            };
            return Vec::new();
        }
        if self.count(sample.edges.len(), now) {
            *self = Self::chattering(now, now);
            return if let InputKind::Button { key, .. } = kind {
                vec![Change::Lost(key, now)]
            } else {
                Vec::new()
            };
        }
        self.wants_levels = false;
        let changes = self.decode(kind, sample, now);
        if !changes.is_empty() {
            self.tally.fruitless = 0;
        }
        let debounced_at = self
            .decoder
            .as_ref()
            .and_then(|decoder| decoder.debounced_at(kind));
        self.next_poll = earliest([debounced_at, self.held_back.first().map(|_| now)]);
        changes
    }

    fn chattering(chattered: Moment, now: Moment) -> Self {
        Self {
            chattered: Some(chattered),
            next_poll: Some(now + PAUSE_IN_CHATTER),
            ..Self::default()
        }
    }

    /// Says whether the edges have become chatter.
    fn count(&mut self, edges: usize, now: Moment) -> bool {
        let tally = &mut self.tally;
        if now.since(tally.since) > WINDOW {
            *tally = Tally {
                since: now,
                ..Tally::default()
            };
        }
        if tally.fruitless == 0 {
            tally.fruitless_since = now;
        }
        let is_fruitless =
            tally.fruitless >= FRUITLESS_EDGES && now.since(tally.fruitless_since) > LONGEST_BOUNCE;
        tally.edges += edges as u32;
        tally.fruitless += edges as u32;
        tally.edges > MOST_EDGES || (is_fruitless && edges > 0 && self.was_busy(now))
    }

    /// One long bounce, and a quiet time after it, are no chatter.
    fn was_busy(&self, now: Moment) -> bool {
        now.since(self.last_edge) < LONGEST_BOUNCE
    }

    fn decode(&mut self, kind: InputKind, sample: Sample, now: Moment) -> Vec<Change> {
        let Sample {
            edges,
            levels,
            began,
        } = sample;
        if !edges.is_empty() {
            self.last_edge = now;
        }
        let Some(decoder) = &mut self.decoder else {
            self.decoder = levels.map(|levels| Decoder::new(kind, &levels, now));
            return Vec::new();
        };
        self.held_back.extend(edges);
        self.held_back.sort_by_key(|(_, edge)| edge.at);
        let ready = self.held_back.partition_point(|(_, edge)| edge.at <= began);
        let mut changes = Vec::new();
        for (line, edge) in self.held_back.drain(..ready) {
            decoder.edge(kind, line, edge, &mut changes);
        }
        if self.held_back.is_empty() {
            for (line, level) in levels.into_iter().flatten().enumerate() {
                decoder.level(kind, line, Edge { at: began, level }, &mut changes);
            }
            decoder.debounce(kind, began, &mut changes);
        }
        changes
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::panel::KeyId;

    const BUTTON: InputKind = InputKind::Button {
        key: KeyId(0),
        active: Level::Low,
        debounce: Duration::from_millis(20),
    };

    /// Whether a line is taken to chatter that has this many edges at each look. `period` parts the looks.
    fn chatters(edges: usize, period: Duration, looks: u32) -> bool {
        let start = Moment::from_micros(10_000_000);
        let mut contacts = Contacts::new(start);
        let mut level = Level::High;
        (0..looks).any(|rendered| {
            let at = start + period * rendered;
            let mut flip = |_| {
                level = level.opposite();
                (0, Edge { level, at })
            };
            let edges = (0..edges).map(&mut flip).collect();
            contacts.handle_poll(
                BUTTON,
                Sample {
                    edges,
                    levels: Some(vec![level]),
                    began: at,
                },
                at,
            );
            contacts.chatters()
        })
    }

    #[test]
    fn edges_are_chatter_only_if_they_press_nothing() {
        assert!(chatters(10, Duration::from_millis(50), 19));
        assert!(!chatters(11, Duration::from_millis(50), 100));
    }
}
