//! Works the simulated buttons and knobs, and gives their lines' edges.

use std::time::Duration;

use fastrand::Rng;

use super::contact::Contact;
use crate::model::chip::{Edge, Level, LineName};
use crate::model::panel::{Input, InputKind};
use crate::util::time::Moment;

/// A hundred clicks a second.
const CLICK: Duration = Duration::from_millis(10);
/// A knob may be this far behind its orders.
const LONGEST_TURN: Duration = Duration::from_secs(60);

/// The contacts of all buttons and knobs.
#[derive(Default)]
pub struct Switches {
    contacts: Vec<Contact>,
}

impl Switches {
    /// A line that stays keeps its level.
    pub fn replace_panel(&mut self, inputs: &[Input], before: &[Input]) {
        let mut old = std::mem::take(&mut self.contacts);
        for input in inputs {
            let open = if let InputKind::Button { active, .. } = input.kind {
                active.opposite()
            } else {
                Level::High
            };
            let stays = before.iter().any(|before| before.is_wired_like(input));
            for line in &input.lines {
                let kept = old
                    .iter()
                    .position(|contact| stays && contact.line == *line);
                self.contacts.push(kept.map_or_else(
                    || Contact::new(line.clone(), open),
                    |index| old.remove(index),
                ));
            }
        }
    }

    pub fn contact(&mut self, line: &LineName) -> Option<&mut Contact> {
        self.contacts
            .iter_mut()
            .find(|contact| contact.line == *line)
    }

    pub fn has(&self, line: &LineName) -> bool {
        self.contacts.iter().any(|contact| contact.line == *line)
    }

    pub fn next_edge(&self, line: &LineName) -> Option<Moment> {
        self.contacts
            .iter()
            .find(|contact| contact.line == *line)?
            .next_edge()
    }

    pub fn take_edges(&mut self, line: &LineName, now: Moment) -> Vec<Edge> {
        self.contact(line)
            .map(|contact| contact.take_edges(now))
            .unwrap_or_default()
    }

    /// Starts after any earlier turn. Refuses one that would end too late.
    pub fn turn(&mut self, knob: &Input, clicks: i32, now: Moment, random: &mut Rng) -> bool {
        let InputKind::Knob {
            edges_per_click, ..
        } = knob.kind
        else {
            return false;
        };
        let Some(first) = self
            .contacts
            .iter()
            .position(|contact| contact.line == knob.lines[0])
        else {
            return false;
        };
        let pair = &mut self.contacts[first..first + 2];
        let mut at = now.max(pair[0].busy_until).max(pair[1].busy_until);
        if at.since(now) + CLICK * clicks.unsigned_abs() > LONGEST_TURN {
            return false;
        }
        for _ in 0..clicks.unsigned_abs() * u32::from(edges_per_click) {
            at = at + CLICK / edges_per_click.into();
            let first_moves = (pair[0].resting == pair[1].resting) == (clicks > 0);
            let contact = &mut pair[usize::from(!first_moves)];
            contact.set_contact(contact.resting.opposite(), at, random);
        }
        true
    }
}
