//! Why a request was not carried out.

use crate::words::keywords;

keywords! {
    /// The last part of a D-Bus error's name.
    Reason {
        UnknownName = "UnknownName",
        DoesNotFit = "DoesNotFit",
        InvalidValue = "InvalidValue",
        Unsupported = "Unsupported",
        LimitExceeded = "LimitExceeded",
        Hardware = "Hardware",
        NotOwner = "NotOwner",
        BadConfig = "BadConfig",
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Refusal {
    pub reason: Reason,
    /// Names the cause, and what would work.
    pub message: String,
}

impl Reason {
    pub fn because(self, message: impl Into<String>) -> Refusal {
        Refusal { reason: self, message: message.into() }
    }
}
