//! Decodes a rotary encoder's two lines into clicks.

use std::time::Duration;

use crate::chip::Level;
use crate::time::Moment;

/// With one edge a click, a turn back looks like bounce until it has lasted this long.
const SETTLE: Duration = Duration::from_millis(5);
/// A knob that has stood this long with its contacts open is in a detent.
const REST: Duration = Duration::from_secs(1);

/// Counts every edge of the quadrature sequence, so that bounce cancels itself.
#[derive(Clone, Debug)]
pub struct Knob {
    edges_per_click: i32,
    levels: [Level; 2],
    /// Edges since the last click. Clockwise is positive.
    travel: i32,
    last_edge: Moment,
    /// The line whose edge made the last click.
    clicked_on: Option<usize>,
    /// The count began in a detent, not between two.
    is_aligned: bool,
}

impl Knob {
    pub fn new(edges_per_click: u8, levels: [Level; 2], now: Moment) -> Self {
        let edges_per_click = edges_per_click.into();
        Self {
            edges_per_click,
            levels,
            travel: 0,
            last_edge: now,
            clicked_on: None,
            is_aligned: levels[0] == levels[1],
        }
    }

    /// Gives the clicks that this edge completes.
    pub fn edge(&mut self, line: usize, level: Level, at: Moment) -> i32 {
        if self.levels[line] == level {
            return 0;
        }
        if !self.is_aligned && self.levels[0] == self.levels[1] && at.since(self.last_edge) >= REST
        {
            self.is_aligned = true;
            self.travel = 0;
        }
        let settled = self.settle(at);
        self.levels[line] = level;
        self.last_edge = at;
        // Clockwise, the first line moves away from the second, and the second follows it.
        let is_clockwise = (self.levels[0] != self.levels[1]) == (line == 0);
        self.travel += if is_clockwise { 1 } else { -1 };
        if self.edges_per_click == 1 && self.clicked_on == Some(line) {
            return settled;
        }
        let clicks = self.take_clicks();
        if clicks != 0 {
            self.clicked_on = Some(line);
        }
        settled + clicks
    }

    /// When an edge that may be bounce will count.
    pub fn settles_at(&self) -> Option<Moment> {
        (self.travel.abs() >= self.edges_per_click).then(|| self.last_edge + SETTLE)
    }

    /// Gives the clicks that have now stood long enough.
    pub fn settle(&mut self, now: Moment) -> i32 {
        if self.settles_at().is_some_and(|at| at <= now) {
            self.take_clicks()
        } else {
            0
        }
    }

    fn take_clicks(&mut self) -> i32 {
        let clicks = self.travel / self.edges_per_click;
        self.travel %= self.edges_per_click;
        clicks
    }
}
