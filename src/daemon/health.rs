//! What is wrong, if anything.

use crate::api::KeyFault;
use crate::util::Keyword;

/// Only the gravest fault is told.
#[derive(Clone, Debug, PartialEq)]
pub enum Health {
    Ok,
    Hardware(String),
    Keys {
        fault: KeyFault,
        chip: String,
    },
    /// A button or a knob, by its kind and name.
    Chatter(String),
    NoInputDevice(String),
}

impl Health {
    /// The `Health` property.
    pub fn word(&self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::Hardware(_) => "hardware-error",
            Self::Keys { fault, .. } => fault.word(),
            Self::Chatter(_) => "line-chatters",
            Self::NoInputDevice(_) => "no-input-device",
        }
    }

    /// The words of `HealthDetail`: what is wrong, and what to check.
    pub fn detail(&self) -> String {
        match self {
            Self::Ok => String::new(),
            Self::Hardware(why) | Self::NoInputDevice(why) => why.clone(),
            Self::Chatter(input) => {
                format!(
                    "the {input} chatters, and is ignored until it stops; check its wires and its pull-up"
                )
            }
            Self::Keys { fault, chip } => format!("{chip}: {}", fault.diagnosis()),
        }
    }

    /// Call it when the word changes, so that a fault that repeats is logged once.
    pub fn log_after(&self, before: &Self) {
        let health = self.word();
        match self {
            Self::Ok => tracing::info!(
                segmentd_event = "recovered",
                health,
                "recovered from {}",
                before.word()
            ),
            Self::Hardware(why) => {
                tracing::error!(segmentd_event = "fault", health, "{why}; retrying")
            }
            _ => tracing::warn!(segmentd_event = "fault", health, "{}", self.detail()),
        }
    }
}
