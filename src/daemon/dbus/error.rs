//! The errors that a call can get.

use crate::api::BUS_NAME;
use crate::model::panel::{Reason, RequestError};
use crate::platform::hardware::Fault;

/// What a handler gives.
pub type CallResult<T> = Result<T, CallError>;

/// A D-Bus error.
#[derive(Clone)]
pub struct CallError {
    pub name: String,
    pub message: String,
}

impl CallError {
    /// One of the errors that D-Bus itself defines.
    pub fn standard(name: &str, message: impl Into<String>) -> Self {
        Self {
            name: format!("org.freedesktop.DBus.Error.{name}"),
            message: message.into(),
        }
    }
}

impl From<RequestError> for CallError {
    fn from(RequestError { reason, message }: RequestError) -> Self {
        match reason {
            Reason::NotOwner => Self::standard("AccessDenied", message),
            _ => Self {
                name: format!("{BUS_NAME}.Error.{reason}"),
                message,
            },
        }
    }
}

impl From<&Fault> for CallError {
    fn from(fault: &Fault) -> Self {
        Reason::Hardware
            .because(format!(
                "{fault}; nothing was changed, so call again once Health is ok"
            ))
            .into()
    }
}

impl From<zbus::Error> for CallError {
    fn from(error: zbus::Error) -> Self {
        Self::standard("Failed", error.to_string())
    }
}
