//! The contacts of simulated buttons and knobs. They bounce, as real ones do.

use std::collections::VecDeque;
use std::time::Duration;

use fastrand::Rng;

use crate::model::chip::{Edge, Level, LineName};
use crate::util::time::Moment;

/// As in the kernel's queue, which drops the oldest.
const QUEUED_EDGES: usize = 1024;
const MOST_BOUNCES: u32 = 3;
const BOUNCE_MICROS: u64 = 150;

/// One line with a switch on it.
pub struct Contact {
    pub line: LineName,
    /// Where it is once it has made all its moves.
    pub resting: Level,
    /// When it has made them.
    pub busy_until: Moment,
    level: Level,
    coming: VecDeque<Edge>,
    queued: VecDeque<Edge>,
}

impl Contact {
    pub fn new(line: LineName, level: Level) -> Self {
        Self {
            line,
            resting: level,
            busy_until: Moment::default(),
            level,
            coming: VecDeque::new(),
            queued: VecDeque::new(),
        }
    }

    /// Moves the contact, with bounce, once its earlier moves are done.
    pub fn set_contact(&mut self, level: Level, at: Moment, random: &mut Rng) {
        if level == self.resting {
            return;
        }
        let mut at = at.max(self.busy_until);
        self.coming.push_back(Edge { at, level });
        for _ in 0..random.u32(..=MOST_BOUNCES) {
            for level in [level.opposite(), level] {
                at = at + Duration::from_micros(random.u64(1..=BOUNCE_MICROS));
                self.coming.push_back(Edge { at, level });
            }
        }
        self.resting = level;
        self.busy_until = at;
    }

    /// One edge with no bounce, for a recording that has its own.
    pub fn set_cleanly(&mut self, level: Level, now: Moment) {
        if level != self.resting {
            self.resting = level;
            self.busy_until = now.max(self.busy_until);
            self.coming.push_back(Edge {
                at: self.busy_until,
                level,
            });
        }
    }

    fn catch_up(&mut self, now: Moment) {
        while let Some(&edge) = self.coming.front().filter(|edge| edge.at <= now) {
            self.coming.pop_front();
            self.level = edge.level;
            self.queued.push_back(edge);
        }
        self.queued
            .drain(..self.queued.len().saturating_sub(QUEUED_EDGES));
    }

    pub fn level(&mut self, now: Moment) -> Level {
        self.catch_up(now);
        self.level
    }

    pub fn take_edges(&mut self, now: Moment) -> Vec<Edge> {
        self.catch_up(now);
        self.queued.drain(..).collect()
    }

    pub fn next_edge(&self) -> Option<Moment> {
        self.queued
            .front()
            .or(self.coming.front())
            .map(|edge| edge.at)
    }
}
