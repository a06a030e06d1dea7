//! The levels of a GPIO line.

use crate::util::keywords;
use crate::util::time::Moment;

keywords! {
    /// What a line is at.
    Level { Low = "low", High = "high" }
}
keywords! {
    /// The resistor that the Pi connects to an input.
    Pull { Up = "up", Down = "down", None = "none" }
}

/// A line went to this level.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Edge {
    pub at: Moment,
    pub level: Level,
}

impl Level {
    pub fn high_if(is_high: bool) -> Self {
        if is_high { Self::High } else { Self::Low }
    }

    pub fn opposite(self) -> Self {
        Self::high_if(self == Self::Low)
    }
}
