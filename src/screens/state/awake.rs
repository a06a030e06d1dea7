//! `stay-awake`: tells the daemon often enough that the panel is not idle.

use crate::model::panel::PowerPolicy;
use crate::util::time::Moment;

/// What to tell the daemon.
pub enum Nudge {
    Wake,
    /// Idleness starts again.
    Renew,
}

#[derive(Default)]
pub struct StayAwake {
    holds: bool,
    renew_at: Option<Moment>,
}

impl StayAwake {
    pub fn advance(&mut self, holds: bool, policy: &PowerPolicy, now: Moment) -> Option<Nudge> {
        let is_due = self.renew_at.is_some_and(|due| due <= now);
        let nudge = match (self.holds, holds) {
            (false, true) => Nudge::Wake,
            (true, false) => Nudge::Renew,
            (true, true) if is_due => Nudge::Renew,
            _ => return None,
        };
        let idle_after = policy.dim_after.or(policy.sleep_after).filter(|_| holds);
        self.renew_at = idle_after.map(|after| now + after / 2);
        self.holds = holds;
        Some(nudge)
    }

    /// For a panel whose timeouts may have changed.
    pub fn renew_at_once(&mut self) {
        self.renew_at = self.holds.then(Moment::default);
    }

    pub fn deadline(&self) -> Option<Moment> {
        self.renew_at
    }
}
