//! The tables that describe an interface. Dispatch and introspection both read them.

use std::fmt::Write;

use zbus::{Message, Variant};

use super::call::{Call, CallResult};
use super::object::Object;
use crate::service::Daemon;

/// Arguments are written as `"s field, s text"`.
pub type Arguments = &'static str;

pub struct Interface {
    pub name: &'static str,
    pub methods: &'static [Method],
    pub signals: &'static [(&'static str, Arguments)],
    pub properties: &'static [Property],
}

pub struct Method {
    pub name: &'static str,
    pub inputs: Arguments,
    pub outputs: Arguments,
    pub handler: Handler,
}

#[derive(Clone, Copy)]
pub enum Handler {
    /// Stages a change. The call is answered once that is on the wire.
    Write(fn(&mut Daemon, &Call) -> CallResult<()>),
    /// Changes something at once, whether or not the chips can be reached.
    Act(fn(&mut Daemon, &Call) -> CallResult<Message>),
    Read(fn(&Daemon, &Call) -> CallResult<Message>),
}

pub struct Property {
    pub name: &'static str,
    pub signature: &'static str,
    pub get: fn(&Daemon, Object) -> Variant<'static>,
    pub set: Option<fn(&mut Daemon, &Variant) -> CallResult<()>>,
    /// `PropertiesChanged` tells of its changes.
    pub announced: bool,
}

impl Method {
    pub const fn write(name: &'static str, inputs: Arguments, run: fn(&mut Daemon, &Call) -> CallResult<()>) -> Self {
        Self { name, inputs, outputs: "", handler: Handler::Write(run) }
    }

    pub const fn act(
        name: &'static str,
        inputs: Arguments,
        outputs: Arguments,
        run: fn(&mut Daemon, &Call) -> CallResult<Message>,
    ) -> Self {
        Self { name, inputs, outputs, handler: Handler::Act(run) }
    }

    pub const fn read(
        name: &'static str,
        inputs: Arguments,
        outputs: Arguments,
        run: fn(&Daemon, &Call) -> CallResult<Message>,
    ) -> Self {
        Self { name, inputs, outputs, handler: Handler::Read(run) }
    }
}

impl Property {
    pub const fn announced(
        name: &'static str,
        signature: &'static str,
        get: fn(&Daemon, Object) -> Variant<'static>,
    ) -> Self {
        Self { name, signature, get, set: None, announced: true }
    }

    pub const fn quiet(
        name: &'static str,
        signature: &'static str,
        get: fn(&Daemon, Object) -> Variant<'static>,
    ) -> Self {
        Self { name, signature, get, set: None, announced: false }
    }

    pub const fn writable(self, set: fn(&mut Daemon, &Variant) -> CallResult<()>) -> Self {
        Self { set: Some(set), ..self }
    }
}

fn argument_xml(arguments: Arguments, direction: &str) -> String {
    let pairs = arguments.split(", ").filter_map(|argument| argument.split_once(' '));
    pairs.map(|(signature, name)| format!("      <arg name=\"{name}\" type=\"{signature}\"{direction}/>\n")).collect()
}

impl Interface {
    pub fn xml(&self) -> String {
        let mut xml = format!("  <interface name=\"{}\">\n", self.name);
        for Method { name, inputs, outputs, .. } in self.methods {
            let arguments = argument_xml(inputs, " direction=\"in\"") + &argument_xml(outputs, " direction=\"out\"");
            _ = write!(xml, "    <method name=\"{name}\">\n{arguments}    </method>\n");
        }
        for (name, arguments) in self.signals {
            _ = write!(xml, "    <signal name=\"{name}\">\n{}    </signal>\n", argument_xml(arguments, ""));
        }
        for Property { name, signature, set, announced, .. } in self.properties {
            let access = if set.is_some() { "readwrite" } else { "read" };
            _ = writeln!(xml, "    <property name=\"{name}\" type=\"{signature}\" access=\"{access}\">");
            if !announced {
                xml +=
                    "      <annotation name=\"org.freedesktop.DBus.Property.EmitsChangedSignal\" value=\"false\"/>\n";
            }
            xml += "    </property>\n";
        }
        xml + "  </interface>\n"
    }
}
