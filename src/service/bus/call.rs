//! One incoming call, and the errors that it can get.

use serde::{Deserialize, Serialize};
use zbus::Message;
use zbus::message::{Body, Header};
use zbus::wire::{DynamicType, Type};

use super::BUS_NAME;
use super::interface::Method;
use super::object::Object;
use crate::engine::ClientId;
use crate::hal::Fault;
use crate::moment::Moment;
use crate::panel::{Reason, Refusal};

pub type CallResult<T> = Result<T, CallError>;

#[derive(Clone)]
pub struct CallError {
    pub name: String,
    pub message: String,
}

pub struct Call<'a> {
    pub header: &'a Header<'a>,
    pub body: Body,
    pub object: Object,
    pub method: &'static Method,
    pub now: Moment,
}

impl CallError {
    /// One of the errors that D-Bus itself defines.
    pub fn standard(name: &str, message: impl Into<String>) -> Self {
        Self { name: format!("org.freedesktop.DBus.Error.{name}"), message: message.into() }
    }
}

impl From<Refusal> for CallError {
    fn from(Refusal { reason, message }: Refusal) -> Self {
        match reason {
            Reason::NotOwner => Self::standard("AccessDenied", message),
            _ => Self { name: format!("{BUS_NAME}.Error.{reason}"), message },
        }
    }
}

impl From<&Fault> for CallError {
    fn from(fault: &Fault) -> Self {
        Reason::Hardware.because(format!("{fault}; nothing was changed, so call again once Health is ok")).into()
    }
}

impl From<zbus::Error> for CallError {
    fn from(error: zbus::Error) -> Self {
        Self::standard("Failed", error.to_string())
    }
}

/// With no bus between, there is one client, and it has no name.
pub fn sender(header: &Header) -> ClientId {
    ClientId(header.sender().map_or("", |name| name.as_str()).into())
}

impl Call<'_> {
    pub fn arguments<'b, T: Deserialize<'b> + Type>(&'b self) -> CallResult<T> {
        self.body.deserialize().map_err(|_| self.wrong_arguments())
    }

    pub fn wrong_arguments(&self) -> CallError {
        CallError::standard("InvalidArgs", format!("call it as {}({})", self.method.name, self.method.inputs))
    }

    pub fn reply<T: Serialize + DynamicType>(&self, body: &T) -> CallResult<Message> {
        Ok(Message::method_return(self.header).build(body)?)
    }

    pub fn sender(&self) -> ClientId {
        sender(self.header)
    }
}
