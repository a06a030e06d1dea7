//! Holds `segmentd::client` to the XML.

use std::collections::BTreeSet;

use segmentd::client::{DisplayProxy, Error, zbus};

use crate::contract::{XML, parse};
use crate::panel::{Panel, config};

const SOURCE: &str = concat!(
    include_str!("../../src/client/proxies.rs"),
    include_str!("../../src/client/values.rs")
);
/// An application has no use for these.
const LEFT_OUT: [&str; 3] = [
    "Display text_changed",
    "Display icon_changed",
    "Display bar_changed",
];

fn snake_case(name: &str) -> String {
    let words = name.chars().map(|c| match c.is_uppercase() {
        true => format!("_{}", c.to_lowercase()),
        false => c.to_string(),
    });
    words.collect::<String>()[1..].to_owned()
}

fn signature(rust: &str) -> &str {
    match rust.trim() {
        "()" => "",
        "&str" | "String" => "s",
        "bool" => "b",
        "u8" => "y",
        "i32" => "i",
        "u32" => "u",
        "u64" => "t",
        "f64" => "d",
        "OwnedObjectPath" => "o",
        "&[String]" | "Vec<String>" => "as",
        "Variants" => "a{sv}",
        "Described" => "a{sa{sv}}",
        other => panic!("{other}"),
    }
}

/// As in `Display set_icon sb:`.
fn in_rust() -> BTreeSet<String> {
    let source = SOURCE
        .replace("BTreeMap<&str, Variant<'_>>", "Variants")
        .replace("BTreeMap<String, Variants>", "Described");
    let mut members = BTreeSet::new();
    for interface in source.split("pub trait ").skip(1) {
        for function in interface.split("    fn ").skip(1) {
            let (name, rest) = function.split_once('(').unwrap();
            let (arguments, rest) = rest.split_once(") -> ").unwrap();
            let types = arguments
                .split(',')
                .filter_map(|argument| argument.split_once(':'));
            let inputs: String = types.map(|(_, rust)| signature(rust)).collect();
            let result = rest.split_once('<').unwrap().1.split_once(">;").unwrap().0;
            let output = signature(result.trim_end_matches(", Error"));
            let interface = interface.split(' ').next().unwrap();
            members.insert(format!("{interface} {name} {inputs}:{output}"));
        }
    }
    members
}

fn in_xml() -> BTreeSet<String> {
    let document = parse(XML);
    let mut members = BTreeSet::new();
    for member in document
        .descendants()
        .filter(|node| ["method", "signal", "property"].contains(&node.tag_name().name()))
    {
        let interface = member
            .parent()
            .unwrap()
            .attribute("name")
            .unwrap()
            .rsplit('.')
            .next()
            .unwrap();
        let name = snake_case(member.attribute("name").unwrap());
        if ["Monitor", "Probe", "Simulator"].contains(&interface)
            || LEFT_OUT.contains(&&*format!("{interface} {name}"))
        {
            continue;
        }
        let [inputs, mut output] = ["in", "out"].map(|way| {
            let arguments = member.children().filter(|arg| {
                arg.has_tag_name("arg") && arg.attribute("direction").unwrap_or("in") == way
            });
            arguments
                .filter_map(|arg| arg.attribute("type"))
                .collect::<String>()
        });
        output.extend(member.attribute("type"));
        if member.attribute("access") == Some("readwrite") {
            members.insert(format!("{interface} set_{name} {output}:"));
        }
        members.insert(format!("{interface} {name} {inputs}:{output}"));
    }
    members
}

#[test]
fn each_proxy_has_the_members_and_the_types_of_the_xml() {
    assert_eq!(in_rust(), in_xml());
    let errors = XML
        .split("Errors, each after")
        .nth(1)
        .unwrap()
        .split("-->")
        .next()
        .unwrap();
    for line in errors.trim().lines().skip(1) {
        let variant = format!("    {}(String),", line.split_whitespace().next().unwrap());
        assert!(
            include_str!("../../src/client/error.rs").contains(&variant),
            "{variant}"
        );
    }
}

#[test]
fn a_refusal_comes_by_its_name() {
    let panel = Panel::start(&config());
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build();
    runtime.unwrap().block_on(async {
        let bus = zbus::connection::Builder::address(panel.bus.address.as_str());
        let display = DisplayProxy::new(&bus.build().await.unwrap())
            .await
            .unwrap();
        assert!(matches!(
            display.set_text("mian", "1").await,
            Err(Error::UnknownName(_))
        ));
        assert!(matches!(
            display.set_text("main", "1234").await,
            Err(Error::DoesNotFit(_))
        ));
    });
}
