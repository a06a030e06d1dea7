//! The tables that describe an interface. Dispatch and introspection both read them.

use serde::{Deserialize, Serialize};
use zbus::message::{Body, Header};
use zbus::wire::{DynamicType, Type};
use zbus::{Message, Variant};

use super::error::{CallError, CallResult};
use super::object::Object;
use crate::daemon::engine::{ClientId, Engine};
use crate::daemon::service::Daemon;
use crate::util::time::Moment;

/// Arguments are written as `"s field, s text"`.
pub type Arguments = &'static str;

/// Stages a property's new value.
pub type Setter = fn(&mut Engine, &Variant, Moment) -> CallResult<()>;

/// One incoming call, routed.
pub struct Call<'a> {
    pub header: &'a Header<'a>,
    pub body: Body,
    pub object: Object,
    /// All that the object has.
    pub interfaces: &'static [&'static Interface],
    pub method: &'static Method,
    pub now: Moment,
}

/// An interface's members.
pub struct Interface {
    pub name: &'static str,
    pub methods: &'static [Method],
    pub signals: &'static [(&'static str, Arguments)],
    pub properties: &'static [Property],
}

/// A method, and what answers it.
pub struct Method {
    pub name: &'static str,
    pub inputs: Arguments,
    pub outputs: Arguments,
    pub handler: Handler,
}

/// When a method runs, and when it is answered.
#[derive(Clone, Copy)]
pub enum Handler {
    /// Stages a change. The call is answered once that is on the wire.
    Write(fn(&mut Engine, &Call) -> CallResult<()>),
    /// Changes something at once, whether or not the chips can be reached.
    Act(fn(&mut Daemon, &Call) -> CallResult<Message>),
    Read(fn(&Daemon, &Call) -> CallResult<Message>),
}

/// A property, and how to get and set it.
pub struct Property {
    pub name: &'static str,
    pub signature: &'static str,
    pub get: fn(&Daemon, Object) -> Variant<'static>,
    pub set: Option<Setter>,
    /// `PropertiesChanged` tells of its changes.
    pub announced: bool,
}

impl Method {
    /// A method that stages a change, and is answered once the frames are out.
    pub const fn write(
        name: &'static str,
        inputs: Arguments,
        run: fn(&mut Engine, &Call) -> CallResult<()>,
    ) -> Self {
        Self {
            name,
            inputs,
            outputs: "",
            handler: Handler::Write(run),
        }
    }

    /// A method that takes effect at once, and makes its own reply.
    pub const fn act(
        name: &'static str,
        inputs: Arguments,
        outputs: Arguments,
        run: fn(&mut Daemon, &Call) -> CallResult<Message>,
    ) -> Self {
        Self {
            name,
            inputs,
            outputs,
            handler: Handler::Act(run),
        }
    }

    /// A method that changes nothing.
    pub const fn read(
        name: &'static str,
        inputs: Arguments,
        outputs: Arguments,
        run: fn(&Daemon, &Call) -> CallResult<Message>,
    ) -> Self {
        Self {
            name,
            inputs,
            outputs,
            handler: Handler::Read(run),
        }
    }
}

impl Property {
    /// A property whose changes `PropertiesChanged` tells.
    pub const fn announced(
        name: &'static str,
        signature: &'static str,
        get: fn(&Daemon, Object) -> Variant<'static>,
    ) -> Self {
        Self {
            name,
            signature,
            get,
            set: None,
            announced: true,
        }
    }

    /// A property that changes without a signal.
    pub const fn quiet(
        name: &'static str,
        signature: &'static str,
        get: fn(&Daemon, Object) -> Variant<'static>,
    ) -> Self {
        Self {
            announced: false,
            ..Self::announced(name, signature, get)
        }
    }

    /// Lets `Properties.Set` change it.
    pub const fn writable(self, set: Setter) -> Self {
        Self {
            set: Some(set),
            ..self
        }
    }
}

/// With no bus between, there is one client, and it has no name.
pub fn sender(header: &Header) -> ClientId {
    ClientId(header.sender().map_or("", |name| name.as_str()).into())
}

impl Call<'_> {
    /// The call's body, or an error that gives the method's signature.
    pub fn arguments<'b, T: Deserialize<'b> + Type>(&'b self) -> CallResult<T> {
        self.body.deserialize().map_err(|_| self.wrong_arguments())
    }

    pub fn wrong_arguments(&self) -> CallError {
        CallError::standard(
            "InvalidArgs",
            format!("call it as {}({})", self.method.name, self.method.inputs),
        )
    }

    /// Builds the answer, and does not send it.
    pub fn reply<T: Serialize + DynamicType>(&self, body: &T) -> CallResult<Message> {
        Ok(Message::method_return(self.header).build(body)?)
    }

    pub fn sender(&self) -> ClientId {
        sender(self.header)
    }
}
