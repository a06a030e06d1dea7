//! `stay-awake`: tells the daemon often enough that the panel is not idle.

use crate::model::panel::Panel;
use crate::util::time::Moment;

/// What to tell the daemon.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Nudge {
    /// Idleness starts again, but a panel that someone has blanked or put to sleep stays so.
    Renew,
    Wake,
}

#[derive(Default)]
pub struct StayAwake {
    holds: bool,
    renew_at: Option<Moment>,
}

impl StayAwake {
    pub fn advance(&mut self, holds: bool, panel: Option<&Panel>, now: Moment) -> Option<Nudge> {
        let is_due = self.renew_at.is_some_and(|due| due <= now);
        let nudge = match (self.holds, holds) {
            (false, true) => Nudge::Wake,
            (true, false) => Nudge::Renew,
            (true, true) if is_due => Nudge::Renew,
            _ => return None,
        };
        self.renew_at = None;
        if holds && let Some(Panel { power, .. }) = panel {
            let idle_after = power.dim_after.or(power.sleep_after);
            self.renew_at = idle_after.map(|after| now + after / 2);
        }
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
