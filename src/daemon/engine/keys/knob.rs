//! Decodes a rotary encoder's two lines into clicks.
//!
//! The lines do not show where the detents are: a knob may start between two, rest an edge off one, or lose an edge.
//! But a hand turns back only in a detent. So clicks are counted from the last turning point, and never stay out of step.

use std::time::Duration;

use crate::model::chip::Level;
use crate::util::time::Moment;

/// With one edge a click, a turn back looks like bounce until it has lasted this long.
const SETTLE: Duration = Duration::from_millis(5);
/// A knob that has stood this long with both lines high is in a detent.
const REST: Duration = Duration::from_secs(1);
/// Bounce moves only one line, so it can undo only one edge.
const EDGES_OF_A_TURN_BACK: u32 = 2;

/// Follows the quadrature sequence. Clockwise steps and clicks are positive.
#[derive(Clone, Debug)]
pub struct Knob {
    levels: [Level; 2],
    last_edge: Moment,
    counter: Counter,
}

/// How steps become clicks.
#[derive(Clone, Debug)]
enum Counter {
    EachEdge(EachEdge),
    Run(Run),
}

/// For one edge a click, where only time tells a turn back from bounce.
#[derive(Clone, Debug, Default)]
struct EachEdge {
    uncounted: i32,
    /// The line whose edge made the last click.
    clicked_on: Option<usize>,
}

/// For two or four edges a click: a turn in one direction.
#[derive(Clone, Debug)]
struct Run {
    edges_per_click: u32,
    /// 1 or -1, or 0 before the first edge.
    direction: i32,
    /// From the turning point to the farthest point so far, less whole clicks.
    length: u32,
    /// How far the knob is back from that farthest point.
    behind: u32,
}

impl Knob {
    pub fn new(edges_per_click: u8, levels: [Level; 2], now: Moment) -> Self {
        let counter = match edges_per_click {
            1 => Counter::EachEdge(EachEdge::default()),
            edges => Counter::Run(Run::new(edges.into())),
        };
        Self {
            levels,
            last_edge: now,
            counter,
        }
    }

    /// Gives the clicks that this edge completes.
    pub fn edge(&mut self, line: usize, level: Level, at: Moment) -> i32 {
        if self.levels[line] == level {
            return 0;
        }
        let has_rested = self.levels == [Level::High; 2] && at.since(self.last_edge) >= REST;
        self.levels[line] = level;
        self.last_edge = at;
        // Clockwise, the first line moves away from the second, and the second follows it.
        let is_clockwise = (self.levels[0] != self.levels[1]) == (line == 0);
        let step = if is_clockwise { 1 } else { -1 };
        match &mut self.counter {
            Counter::EachEdge(counter) => counter.step(step, line),
            Counter::Run(run) => {
                if has_rested {
                    *run = Run::new(run.edges_per_click);
                }
                run.step(step)
            }
        }
    }

    /// When an edge that may be bounce will count.
    pub fn debounced_at(&self) -> Option<Moment> {
        let is_waiting =
            matches!(&self.counter, Counter::EachEdge(counter) if counter.uncounted != 0);
        is_waiting.then(|| self.last_edge + SETTLE)
    }

    /// Gives the clicks that have now stood long enough.
    pub fn debounce(&mut self, now: Moment) -> i32 {
        let is_due = self.debounced_at().is_some_and(|at| at <= now);
        match &mut self.counter {
            Counter::EachEdge(counter) if is_due => std::mem::take(&mut counter.uncounted),
            _ => 0,
        }
    }
}

impl EachEdge {
    fn step(&mut self, step: i32, line: usize) -> i32 {
        self.uncounted += step;
        if self.clicked_on == Some(line) || self.uncounted == 0 {
            return 0;
        }
        self.clicked_on = Some(line);
        std::mem::take(&mut self.uncounted)
    }
}

impl Run {
    fn new(edges_per_click: u32) -> Self {
        Self {
            edges_per_click,
            direction: 0,
            length: 0,
            behind: 0,
        }
    }

    fn step(&mut self, step: i32) -> i32 {
        if self.direction == 0 {
            self.direction = step;
        }
        if step != self.direction {
            self.behind += 1;
            if self.behind < EDGES_OF_A_TURN_BACK {
                return 0;
            }
            self.direction = step;
            self.length = std::mem::take(&mut self.behind);
        } else if self.behind > 0 {
            self.behind -= 1;
            return 0;
        } else {
            self.length += 1;
        }
        self.length %= self.edges_per_click;
        // With four edges a click, the third counts, so that a knob that stops an edge short loses nothing.
        let clicks_at = (self.edges_per_click - 1).max(EDGES_OF_A_TURN_BACK) % self.edges_per_click;
        if self.length == clicks_at {
            self.direction
        } else {
            0
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use Level::{High, Low};

    /// The lines' levels at each quarter of a clockwise cycle.
    const CYCLE: [[Level; 2]; 4] = [[High, High], [Low, High], [Low, Low], [High, Low]];
    const TURNS: [i32; 7] = [1, 1, -1, 1, -1, -1, 1];

    /// A knob's shaft, and the decoder that watches it.
    struct Shaft {
        knob: Knob,
        position: i32,
        now: Moment,
        bounces: u32,
        /// The decoder does not hear of the edge after this many more.
        lose_edge_after: Option<u32>,
    }

    impl Shaft {
        fn at(position: i32, edges_per_click: i32, bounces: u32) -> Self {
            let now = Moment::default();
            let knob = Knob::new(
                edges_per_click as u8,
                CYCLE[position.rem_euclid(4) as usize],
                now,
            );
            Self {
                knob,
                position,
                now,
                bounces,
                lose_edge_after: None,
            }
        }

        /// Gives the clicks that were counted on the way, and fails if any went the other way.
        fn move_to(&mut self, target: i32) -> i32 {
            let step = (target - self.position).signum();
            let mut clicks = Vec::new();
            while self.position != target {
                let before = CYCLE[self.position.rem_euclid(4) as usize];
                self.position += step;
                let after = CYCLE[self.position.rem_euclid(4) as usize];
                let line = usize::from(before[0] == after[0]);
                let is_lost = self.lose_edge_after == Some(0);
                self.lose_edge_after = self.lose_edge_after.and_then(|count| count.checked_sub(1));
                for flip in (0..=2 * self.bounces).take_while(|_| !is_lost) {
                    self.now = self.now + Duration::from_micros(100);
                    let level = if flip % 2 == 0 {
                        after[line]
                    } else {
                        before[line]
                    };
                    clicks.push(self.knob.edge(line, level, self.now));
                }
                self.now = self.now + Duration::from_millis(6);
                clicks.push(self.knob.debounce(self.now));
            }
            assert!(clicks.iter().all(|click| click * step >= 0), "{clicks:?}");
            clicks.iter().sum()
        }
    }

    #[test]
    fn each_detent_is_one_click_wherever_the_knob_starts_and_rests() {
        for edges in [1, 2, 4] {
            for (detent, start, bounces) in
                (0..4 * 4 * 3).map(|index| (index % 4, index / 4 % 4, index / 16))
            {
                let mut shaft = Shaft::at(start, edges, bounces as u32);
                // It first drops into a detent, which may be less than a click away.
                let first_detent = start + (detent - start).rem_euclid(edges);
                shaft.move_to(first_detent);
                let clicks = TURNS.map(|turn| shaft.move_to(shaft.position + turn * edges));
                assert_eq!(
                    clicks, TURNS,
                    "{edges} edges, from {start}, detent at {detent}, {bounces} bounces"
                );
            }
        }
    }

    #[test]
    fn a_knob_that_stops_an_edge_short_or_past_loses_no_click() {
        for slip in [-1, 1] {
            let mut shaft = Shaft::at(0, 4, 1);
            let mut detent = 0;
            for (index, turn) in (0..).zip(TURNS.repeat(3)) {
                detent += 4 * turn;
                let rest = if index % 2 == 0 {
                    detent + slip
                } else {
                    detent
                };
                assert_eq!(shaft.move_to(rest), turn, "turn {index}, slip {slip}");
            }
        }
    }

    #[test]
    fn a_lost_edge_costs_at_most_the_click_that_it_was_in_and_the_next() {
        for (start, lost) in (0..4 * 8).map(|index| (index % 4, index / 4)) {
            let mut shaft = Shaft::at(start, 4, 1);
            shaft.lose_edge_after = Some(lost as u32);
            assert!(shaft.move_to(start + 16) >= 2);
            assert_eq!(
                TURNS.map(|turn| shaft.move_to(shaft.position + turn * 4)),
                TURNS,
                "from {start}, edge {lost}"
            );
        }
    }

    #[test]
    fn after_a_half_turn_and_a_rest_a_tremble_is_no_click() {
        let mut shaft = Shaft::at(0, 4, 0);
        assert_eq!([shaft.move_to(2), shaft.move_to(0)], [0, 0]);
        shaft.now = shaft.now + REST;
        assert_eq!([shaft.move_to(-1), shaft.move_to(0)], [0, 0]);
    }
}
