//! The words for what goes wrong with a line.

use std::fmt::Display;

use crate::model::chip::LineName;
use crate::platform::hardware::board::Fault;
use crate::util::quoted;

/// The name under which the kernel lists our lines.
pub const CONSUMER: &str = "segmentd";

pub fn fault(name: &LineName, why: impl Display) -> Fault {
    Fault::new(format!("GPIO line {name}: {why}"))
}

pub fn busy(name: &LineName, holder: &str) -> Fault {
    let fix = match holder {
        CONSUMER => {
            "stop the service with `sudo systemctl stop segmentd`, or end the segmentd or verify that has it"
        }
        _ => "stop that program or overlay, or use another line",
    };
    fault(name, format!("busy, held by {}; {fix}", quoted(holder)))
}

pub fn refused(name: &LineName, error: impl Display) -> Fault {
    fault(
        name,
        format!(
            "{error}; if it is an SPI pin such as MISO, wire the signal to a free GPIO as well and name that"
        ),
    )
}
