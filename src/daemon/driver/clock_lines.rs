//! Stops the external clocks while the panel sleeps. A chip with keys keeps its clock, since that times the scan.

use crate::model::chip::{ChipId, Level};
use crate::model::panel::Panel;
use crate::platform::hardware::{Fault, Wire};
use crate::util::time::Moment;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum ClockLines {
    #[default]
    Running,
    /// The chips need one more frame to fall asleep.
    StopAt(Moment),
    Stopped,
}

fn stoppable(panel: &Panel) -> impl Iterator<Item = ChipId> {
    let is_stoppable =
        |&id: &ChipId| panel[id].wiring.clock_line.is_some() && !panel[id].reads_keys;
    panel.chip_ids().filter(is_stoppable)
}

fn set(wire: &Wire, panel: &Panel, level: Level) -> Result<(), Fault> {
    stoppable(panel).try_for_each(|chip| wire.chip_bus(chip).set_clock_line(level))
}

impl ClockLines {
    /// Before frames that leave the chips awake.
    pub fn before_waking(self, wire: &Wire, panel: &Panel) -> Result<Self, Fault> {
        if self == Self::Stopped {
            set(wire, panel, Level::High)?;
        }
        Ok(Self::Running)
    }

    /// After the frames that put the chips to sleep, and at the deadline.
    pub fn while_asleep(self, wire: &Wire, panel: &Panel, now: Moment) -> Result<Self, Fault> {
        match self {
            Self::Running => {
                let spans = stoppable(panel).filter_map(|chip| panel[chip].time_to_sleep());
                Ok(spans
                    .max()
                    .map_or(Self::Stopped, |span| Self::StopAt(now + span)))
            }
            Self::StopAt(due) if due <= now => set(wire, panel, Level::Low).map(|()| Self::Stopped),
            _ => Ok(self),
        }
    }

    pub fn deadline(self) -> Option<Moment> {
        match self {
            Self::StopAt(due) => Some(due),
            _ => None,
        }
    }
}
