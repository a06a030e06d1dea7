//! Writes an interface's tables as XML.

use super::interface::{Arguments, Interface, Method, Property};

/// Qt's generator knows no type for these signatures by itself.
const QT_TYPES: [(&str, &str); 5] = [
    ("a{sv}", "QVariantMap"),
    ("a{ss}", "QMap&lt;QString,QString&gt;"),
    ("a{sd}", "QMap&lt;QString,double&gt;"),
    ("a{sas}", "QMap&lt;QString,QStringList&gt;"),
    ("aa{sv}", "QList&lt;QVariantMap&gt;"),
];

fn annotation(name: &str, value: &str) -> String {
    format!("      <annotation name=\"{name}\" value=\"{value}\"/>\n")
}

/// `qt_side` is `In` or `Out`.
fn arguments_xml(arguments: Arguments, direction: &str, qt_side: &str) -> String {
    let mut xml = String::new();
    for (index, (signature, name)) in arguments
        .split(", ")
        .filter_map(|one| one.split_once(' '))
        .enumerate()
    {
        xml += &format!("      <arg name=\"{name}\" type=\"{signature}\"{direction}/>\n");
        if let Some((_, qt_type)) = QT_TYPES.iter().find(|(known, _)| *known == signature) {
            xml += &annotation(
                &format!("org.qtproject.QtDBus.QtTypeName.{qt_side}{index}"),
                qt_type,
            );
        }
    }
    xml
}

/// One interface as `Introspect` describes it.
pub fn interface_xml(interface: &Interface) -> String {
    let mut xml = format!("  <interface name=\"{}\">\n", interface.name);
    for Method {
        name,
        inputs,
        outputs,
        ..
    } in interface.methods
    {
        let inputs = arguments_xml(inputs, " direction=\"in\"", "In");
        let outputs = arguments_xml(outputs, " direction=\"out\"", "Out");
        xml += &format!("    <method name=\"{name}\">\n{inputs}{outputs}    </method>\n");
    }
    for (name, arguments) in interface.signals {
        xml += &format!(
            "    <signal name=\"{name}\">\n{}    </signal>\n",
            arguments_xml(arguments, "", "Out")
        );
    }
    for Property {
        name,
        signature,
        set,
        announced,
        ..
    } in interface.properties
    {
        let access = if set.is_some() { "readwrite" } else { "read" };
        xml +=
            &format!("    <property name=\"{name}\" type=\"{signature}\" access=\"{access}\">\n");
        if !announced {
            xml += &annotation("org.freedesktop.DBus.Property.EmitsChangedSignal", "false");
        }
        xml += "    </property>\n";
    }
    xml + "  </interface>\n"
}
