//! Why a request was not carried out.

use crate::util::keywords;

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

/// A request that was not carried out.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{message}")]
pub struct RequestError {
    pub reason: Reason,
    /// Names the cause, and what would work.
    pub message: String,
}

impl Reason {
    /// A refusal for this reason.
    pub fn because(self, message: impl ToString) -> RequestError {
        RequestError {
            reason: self,
            message: message.to_string(),
        }
    }
}
