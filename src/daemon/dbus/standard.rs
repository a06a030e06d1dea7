//! The interfaces that every D-Bus object has.

use std::collections::BTreeMap;

use zbus::{Message, Variant};

use super::error::{CallError, CallResult};
use super::interface::{Call, Interface, Method, Property};
use super::introspection::interface_xml;
use super::object::{Object, children};
use super::values::keyword;
use crate::daemon::service::Daemon;
use crate::model::panel::Reason;
use crate::util::{Keyword, logging, quoted, suggestion};

pub const PEER: Interface = Interface {
    name: "org.freedesktop.DBus.Peer",
    methods: &[
        Method::read("Ping", "", "", |_, call| call.reply(&())),
        Method::read("GetMachineId", "", "s machine_uuid", |_, call| {
            let id = std::fs::read_to_string("/etc/machine-id")
                .map_err(|error| CallError::standard("Failed", error.to_string()))?;
            call.reply(&id.trim())
        }),
    ],
    signals: &[],
    properties: &[],
};

pub const INTROSPECTABLE: Interface = Interface {
    name: "org.freedesktop.DBus.Introspectable",
    methods: &[Method::read("Introspect", "", "s xml_data", introspect)],
    signals: &[],
    properties: &[],
};

pub const PROPERTIES: Interface = Interface {
    name: "org.freedesktop.DBus.Properties",
    methods: &[
        Method::read(
            "Get",
            "s interface_name, s property_name",
            "v value",
            |daemon, call| {
                let (interface, name) = call.arguments()?;
                let property = property(call, interface, name)?;
                if call.object.belongs_to_another(daemon, || call.sender()) {
                    return Err(Reason::NotOwner
                        .because("a layer's properties are for the client that opened it")
                        .into());
                }
                call.reply(&(property.get)(daemon, call.object))
            },
        ),
        Method::read(
            "GetAll",
            "s interface_name",
            "a{sv} props",
            |daemon, call| {
                let mut properties = properties(call, call.arguments()?)?;
                if call.object.belongs_to_another(daemon, || call.sender()) {
                    properties.clear();
                }
                let values = properties
                    .into_iter()
                    .map(|property| (property.name, (property.get)(daemon, call.object)));
                call.reply(&values.collect::<BTreeMap<_, _>>())
            },
        ),
        Method::write(
            "Set",
            "s interface_name, s property_name, v value",
            |engine, call| {
                let (interface, name, value): (&str, &str, Variant) = call.arguments()?;
                let property = property(call, interface, name)?;
                let Some(set) = property.set else {
                    return Err(CallError::standard(
                        "PropertyReadOnly",
                        format!("{name} can only be read"),
                    ));
                };
                set(engine, &value, call.now)
            },
        ),
    ],
    signals: &[(
        "PropertiesChanged",
        "s interface_name, a{sv} changed_properties, as invalidated_properties",
    )],
    properties: &[],
};

fn introspect(daemon: &Daemon, call: &Call) -> CallResult<Message> {
    let children = children(daemon, call.header.path().map_or("/", |path| path.as_str()));
    if call.object == Object::Bare && children.is_empty() {
        return Err(CallError::standard(
            "UnknownObject",
            "nothing is at or below this path",
        ));
    }
    let interfaces: String = call.interfaces.iter().copied().map(interface_xml).collect();
    let children: String = children
        .iter()
        .map(|name| format!("  <node name=\"{name}\"/>\n"))
        .collect();
    call.reply(&format!("<node>\n{interfaces}{children}</node>\n"))
}

/// An empty interface name stands for all of them.
fn properties(call: &Call, name: &str) -> CallResult<Vec<&'static Property>> {
    let interfaces = || call.interfaces.iter();
    if !name.is_empty() && interfaces().all(|interface| interface.name != name) {
        let fix = suggestion(name, interfaces().map(|interface| interface.name));
        return Err(CallError::standard(
            "UnknownInterface",
            format!("this object has no interface {}; {fix}", quoted(name)),
        ));
    }
    Ok(interfaces()
        .filter(|interface| name.is_empty() || interface.name == name)
        .flat_map(|interface| interface.properties)
        .collect())
}

fn property(call: &Call, interface: &str, name: &str) -> CallResult<&'static Property> {
    let properties = properties(call, interface)?;
    properties
        .iter()
        .copied()
        .find(|property| property.name == name)
        .ok_or_else(|| {
            let fix = suggestion(name, properties.iter().map(|property| property.name));
            CallError::standard(
                "UnknownProperty",
                format!("there is no property {}; {fix}", quoted(name)),
            )
        })
}

pub const LOG_CONTROL: Interface = Interface {
    name: "org.freedesktop.LogControl1",
    methods: &[],
    signals: &[],
    properties: &[
        Property::quiet("LogLevel", "s", |_, _| {
            Variant::new(logging::severity().word())
        })
        .writable(|_, value, _| keyword(value).map(logging::set_severity)),
        Property::quiet("LogTarget", "s", |_, _| Variant::new(logging::target())),
        Property::quiet("SyslogIdentifier", "s", |_, _| Variant::new("segmentd")),
    ],
};
