//! `becomes`: a rule acts when its condition holds, and did not when it was last known.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use super::context::Context;
use super::step::Step;
use crate::screens::program::{Condition, Rule};
use crate::screens::signature::Signature;
use crate::util::time::Moment;

/// A condition that comes to hold more often than this is being set off by the rules themselves.
const MOST_RISES: u32 = 32;
const WITHIN: Duration = Duration::from_secs(10);

#[derive(Default)]
pub struct Changes {
    /// The conditions that held when they were last known.
    pub holding: BTreeSet<Signature>,
    /// Since when each has been counted, and how often it has come to hold.
    rises: BTreeMap<Signature, (Moment, u32)>,
}

fn asks_a_player(rule: &Rule) -> bool {
    let mut leaves = rule.conditions().flat_map(Condition::leaves);
    leaves.any(|leaf| matches!(leaf, Condition::Player(_)))
}

impl Changes {
    /// Gives the places of the rules that must act, and whether any condition has changed.
    /// Just after the start, a player that has not answered yet would pass for a stopped one.
    pub fn advance(
        &mut self,
        context: &Context,
        is_starting: bool,
        step: &mut Step,
    ) -> (Vec<usize>, bool) {
        let mut holding = BTreeSet::new();
        let mut due = Vec::new();
        for (index, rule) in step.program.rules.iter().enumerate() {
            let Some((signature, condition)) = &rule.becomes else {
                continue;
            };
            let held = self.holding.contains(signature);
            let mut holds = context.holds(condition);
            let may_act = rule
                .condition
                .as_ref()
                .map_or(Some(true), |own| context.holds(own));
            // A change waits until it is known whether the rule may act.
            if (is_starting && asks_a_player(rule)) || (may_act.is_none() && !held) {
                holds = None;
            }
            if holds.unwrap_or(held) {
                holding.insert(*signature);
            }
            if holds != Some(true) || held || may_act != Some(true) {
                continue;
            }
            let rises = self.rises.entry(*signature).or_default();
            if step.now.since(rises.0) > WITHIN {
                *rises = (step.now, 0);
            }
            rises.1 += 1;
            if rises.1 <= MOST_RISES {
                step.log.clear(&rule.place);
                due.push(index);
            } else {
                let why = format!(
                    "not done, as it came over {MOST_RISES} times in {WITHIN:?}; do rules set each other off?"
                );
                step.log.raise(&rule.place, why);
            }
        }
        let has_changed = std::mem::replace(&mut self.holding, holding) != self.holding;
        (due, has_changed)
    }
}
