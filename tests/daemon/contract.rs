//! The members, bytes and errors that clients rely on.

use std::collections::{BTreeMap, BTreeSet};

use roxmltree::{Document, Node, ParsingOptions};
use zbus::wire::OwnedObjectPath;
use zbus::{OwnedVariant, Variant};

use crate::client::{NAME, ROOT, request, unanswered};
use crate::panel::{DIGITS, Panel, config, key_words, outcome};

pub const XML: &str = include_str!("../../dbus/io.segmentd1.xml");

pub fn parse(xml: &str) -> Document<'_> {
    Document::parse_with_options(
        xml,
        ParsingOptions {
            allow_dtd: true,
            ..Default::default()
        },
    )
    .unwrap()
}

/// A line for each member of our interfaces, with everything in it.
fn members(xml: &str) -> BTreeSet<String> {
    let attributes = |node: Node| {
        node.attributes()
            .map(|attribute| format!("{}={} ", attribute.name(), attribute.value()))
            .collect::<String>()
    };
    let line = |member: Node| {
        let interface = member
            .parent_element()?
            .attribute("name")
            .filter(|name| member.is_element() && name.starts_with(NAME))?;
        Some(format!(
            "{interface} {:?} {}",
            member.tag_name(),
            member.descendants().map(attributes).collect::<String>()
        ))
    };
    parse(xml).descendants().filter_map(line).collect()
}

#[test]
fn the_xml_equals_the_live_service_and_documents_every_member() {
    let mut panel = Panel::start(crate::screens::CLOCK_RADIO);
    let layer: OwnedObjectPath = panel.client.ask("Layers.Open", &(0, 0_u32));
    let introspect = |path| {
        members(
            &panel
                .client
                .try_at(path, "Introspectable.Introspect", &())
                .unwrap()
                .body()
                .deserialize::<String>()
                .unwrap(),
        )
    };
    let mut live: BTreeSet<_> = [ROOT, &layer].into_iter().flat_map(introspect).collect();
    let _screens = crate::values::start_values(&panel);
    let arguments = "--user introspect --xml-interface io.segmentd1.Screens /io/segmentd1/Screens";
    live.extend(members(
        &outcome(panel.bus.command("busctl").args(arguments.split(' '))).1,
    ));
    assert_eq!(
        live.symmetric_difference(&members(XML)).collect::<Vec<_>>(),
        [""; 0]
    );
    assert!(live.len() > 40);
    for node in parse(XML).descendants().filter(|node| {
        ["interface", "method", "signal", "property"].contains(&node.tag_name().name())
    }) {
        assert!(
            node.prev_siblings()
                .nth(2)
                .is_some_and(|before| before.is_comment()),
            "{node:?}"
        );
    }
}

#[test]
fn busctl_puts_the_datasheets_bytes_in_the_trace() {
    let panel = Panel::start(&format!(
        "refresh-ms = 0\n[[chip]]\nmodel = 'BU91510'\n{DIGITS}"
    ));
    let call = "--user call io.segmentd1 /io/segmentd1 io.segmentd1.Display SetText ss main 87.9";
    assert_eq!(
        outcome(panel.bus.command("busctl").args(call.split(' '))),
        (0, String::new())
    );
    let trace = panel.read("t.txt");
    // 8 is a to g, 7. is a b c dp, and 9 lacks e. The rest is Figure 7 with FC = 011.
    assert_eq!(
        trace
            .lines()
            .skip(4)
            .map(|line| line.split_once(' ').unwrap().1)
            .collect::<Vec<_>>(),
        [
            "41 00 7F 87 6F 00 00 00 00 06",
            "41 00 00 00 00 00 00 00 00 80",
            "41 00 00 00 00 00 00 00 00 40",
            "41 00 00 00 00 00 00 00 00 C0"
        ]
    );
    assert!(
        panel
            .ctl("decode --config panel.toml t.txt")
            .1
            .contains("main \"87.9\"")
    );
}

#[test]
fn a_key_is_pressed_repeated_held_and_released_with_or_without_an_sdo_line() {
    for wiring in ["", "spi = '/dev/spi'\nsce = 25"] {
        let mut panel = Panel::start(&format!(
            "[[chip]]\nmodel = 'BU91520'\n{wiring}\n[key]\nseek = 'KD25'\n\
             [keypad]\nrepeat-delay-ms = 10\nrepeat-ms = 60000\nhold-ms = 50"
        ));
        panel.client.subscribe("Keypad");
        panel.key("seek", true);
        assert_eq!(
            [(); 3].map(|()| key_words(panel.client.signal())),
            ["KeyPressed seek", "KeyRepeated seek", "KeyHeld seek"]
        );
        assert_eq!(
            panel.client.property::<Vec<String>>("Keypad.Pressed"),
            ["seek"]
        );
        panel.key("seek", false);
        assert_eq!(key_words(panel.client.signal()), "KeyReleased seek");
        let log = panel.read("log");
        assert!(log.contains("serving") && !log.contains("seek"), "{log}");
    }
}

#[test]
fn an_update_is_one_write_with_signals_and_reads_back() {
    let mut panel = Panel::start(&format!("refresh-ms = 0\n{}", config()));
    panel.client.subscribe("Display");
    panel.client.subscribe("Lights");
    let values: BTreeMap<String, Variant> = [
        ("backlight", 0.5.into()),
        ("main", "1".into()),
        ("signal", 0.5.into()),
        ("stereo", true.into()),
    ]
    .map(|(name, value)| (name.into(), value))
    .into();
    panel.client.call("Display.Update", &values);
    assert_eq!(
        (panel.glass().as_str(), panel.backlight()),
        ("D10 D11 D40 D41", 0.5)
    );
    assert_eq!(panel.client.property::<u64>("Device.FramesSent"), 8);
    let signals = [(); 4].map(|()| panel.client.signal().header().member().unwrap().to_string());
    assert_eq!(
        signals,
        [
            "BrightnessChanged",
            "TextChanged",
            "BarChanged",
            "IconChanged"
        ]
    );
    let state: BTreeMap<String, OwnedVariant> = panel.client.ask("Display.GetState", &());
    assert!(
        state
            .iter()
            .map(|(name, value)| (name, &**value))
            .eq(&values),
        "{state:?}"
    );
}

#[test]
fn a_refused_call_is_named_says_what_would_work_and_changes_nothing() {
    let mut panel = Panel::start(&config());
    panel.client.call("Display.SetText", &("main", "1"));
    let half_good = BTreeMap::from([("main", Variant::new("2")), ("stereo", Variant::new("yes"))]);
    let set = |name, value: Variant| {
        request(ROOT, "Properties.Set").build(&("io.segmentd1.Device", name, value))
    };
    for (call, expected) in [
        (
            request(ROOT, "Display.SetText").build(&("mian", "2")),
            "io.segmentd1.Error.UnknownName: there is no field \"mian\"; did you mean \"main\"?",
        ),
        (
            request(ROOT, "Display.SetText").build(&("main", "1234")),
            "io.segmentd1.Error.DoesNotFit: field main: \"1234\" is too long for 3 cells",
        ),
        (
            request(ROOT, "Display.SetText").build(&("main", "x".repeat(4097))),
            "io.segmentd1.Error.LimitExceeded: field main: 4097 bytes",
        ),
        (
            request(ROOT, "Display.SetText").build(&("main", "x".repeat(2 << 20))),
            "io.segmentd1.Error.LimitExceeded: a call may carry",
        ),
        (
            request(ROOT, "Display.SetBar").build(&("signal", f64::NAN)),
            "io.segmentd1.Error.InvalidValue: bar signal: give it a number from",
        ),
        (
            request(ROOT, "Display.SetStrokes").build(&("main", vec!["h"])),
            "io.segmentd1.Error.DoesNotFit: field main: cell 1 lacks h",
        ),
        (
            request(ROOT, "Display.Update").build(&half_good),
            "io.segmentd1.Error.InvalidValue: icon stereo: give it true or false",
        ),
        (
            set("Contrast", 0.5.into()),
            "io.segmentd1.Error.Unsupported: no chip of this panel has contrast steps",
        ),
        (
            set("Power", "off".into()),
            "io.segmentd1.Error.InvalidValue: \"off\" is not a choice; use one of: on, blank, sleep",
        ),
        (
            set("Health", "ok".into()),
            "org.freedesktop.DBus.Error.PropertyReadOnly",
        ),
        (
            request(ROOT, "Display.SetText").build(&"main"),
            "org.freedesktop.DBus.Error.InvalidArgs: call it as SetText(s field, s text)",
        ),
        (
            request(ROOT, "Display.SetTxt").build(&()),
            "org.freedesktop.DBus.Error.UnknownMethod: there is no method \"SetTxt\"; did you",
        ),
    ] {
        let error = panel.client.exchange(call.unwrap()).unwrap_err();
        assert!(error.starts_with(expected), "{error}");
        assert_eq!(panel.glass(), "D10 D11");
    }
}

#[test]
fn pipelined_calls_take_effect_in_order_and_share_writes() {
    let mut panel = Panel::start(&format!("refresh-ms = 0\n{}", config()));
    panel.client.subscribe("Display");
    let texts: Vec<_> = (0..500).map(|number| number.to_string()).collect();
    panel.client.send(
        &texts
            .iter()
            .map(|text| unanswered("Display.SetText", &("main", text)))
            .collect::<Vec<_>>(),
    );
    let heard = texts.iter().map(|_| {
        panel
            .client
            .signal()
            .body()
            .deserialize::<(String, String)>()
            .unwrap()
            .1
    });
    assert_eq!(heard.collect::<Vec<_>>(), texts);
    assert!(panel.client.property::<u64>("Device.FramesSent") < 500 * 4 / 2);
}

#[test]
fn a_change_of_power_is_announced() {
    let mut panel = Panel::start(&config());
    panel.client.subscribe("Properties");
    assert_eq!(panel.ctl("power sleep").0, 0);
    let (interface, changed, _): (String, BTreeMap<String, OwnedVariant>, Vec<String>) =
        panel.client.signal().body().deserialize().unwrap();
    assert_eq!(
        (interface.as_str(), &*changed["Power"]),
        ("io.segmentd1.Device", &Variant::new("sleep"))
    );
}

#[test]
fn update_takes_a_whole_number_for_a_level_and_its_own_state_back() {
    let mut panel = Panel::start(&config());
    panel.client.call(
        "Display.Update",
        &BTreeMap::from([
            ("signal", Variant::new(1)),
            ("backlight", Variant::new(0_u8)),
        ]),
    );
    assert_eq!(panel.glass(), "D41 D42");
    for value in [-0.5, 1e9] {
        panel
            .client
            .call("Display.SetNumber", &("main", value, 3_u8));
        let glass = panel.glass();
        let state = panel
            .client
            .ask::<BTreeMap<String, OwnedVariant>>("Display.GetState", &());
        panel.client.call("Display.Update", &state);
        assert_eq!(panel.glass(), glass);
    }
}

#[test]
fn a_scroll_tells_when_it_has_finished() {
    let mut panel = Panel::start(&config().replace(
        "overflow = \"error\"",
        "scroll-ms = 10\nscroll-pause-ms = 10",
    ));
    panel.client.subscribe("Display");
    panel.client.call("Display.SetText", &("main", "HELLO"));
    let members = [(); 3].map(|()| panel.client.signal().header().member().unwrap().to_string());
    assert_eq!(members, ["TextChanged", "ScrollFinished", "ScrollFinished"]);
}

#[test]
fn the_keys_that_a_layer_has_taken_are_its_owners_alone() {
    let mut panel = Panel::start(&config());
    let layer: OwnedObjectPath = panel.client.ask("Layers.Open", &(0, 0_u32));
    panel
        .client
        .try_at(&layer, "Layer.TakeKeys", &true)
        .unwrap();
    panel.key("seek", true);
    assert_eq!(key_words(panel.client.signal()), "KeyPressed seek");
    let pressed = ("io.segmentd1.Keypad", "Pressed");
    panel
        .client
        .try_at(&layer, "Properties.Get", &pressed)
        .unwrap();
    let refusal = crate::client::Client::connect(&panel.bus)
        .try_at(&layer, "Properties.Get", &pressed)
        .unwrap_err();
    assert!(refusal.contains("AccessDenied"), "{refusal}");
    assert_eq!(panel.status()["pressed"], serde_json::json!([]));
}

#[test]
#[ignore = "needs qtbase5-dev-tools"]
fn qt_generates_code_from_the_xml() {
    let bus = crate::bus::Bus::start();
    std::fs::write(bus.path("api.xml"), XML).unwrap();
    let (status, code) = outcome(
        bus.command("/usr/lib/qt5/bin/qdbusxml2cpp")
            .args(["-p", "-", "api.xml"]),
    );
    assert!(
        status == 0 && code.contains("Flash(const QVariantMap") && !code.contains("unknown type"),
        "{code}"
    );
}

#[test]
fn a_knob_that_starts_between_detents_is_replayed_line_by_line_and_loses_no_click() {
    let mut panel = Panel::start("[[chip]]\nmodel = 'BU91510'\n[knob.v]\nlines = ['GPIO5', 6]");
    for edge in [("GPIO5", false), ("6", false)] {
        panel.client.call("Simulator.SetLine", &edge);
    }
    // After a fault, the knob starts afresh from the levels that it finds.
    panel.client.call("Simulator.SetFault", &"gone");
    panel.ctl("power blank");
    panel.client.call("Simulator.SetFault", &"none");
    crate::bus::wait_until("the devices", || {
        panel.client.property::<String>("Device.Health") == "ok"
    });
    panel.client.subscribe("Keypad");
    for edge in [("5", true), ("GPIO6", true)] {
        panel.client.call("Simulator.SetLine", &edge);
    }
    for key in ["up", "up", "down", "up", "down", "down", "up"] {
        let [first, second] = if key == "up" { ["5", "6"] } else { ["6", "5"] };
        for edge in [
            (first, false),
            (second, false),
            (first, true),
            (second, true),
        ] {
            panel.client.call("Simulator.SetLine", &edge);
        }
        let heard = [(); 3].map(|()| key_words(panel.client.signal()));
        assert_eq!(
            heard,
            [
                format!("KeyPressed v-{key}"),
                format!("KeyTapped v-{key}"),
                format!("KeyReleased v-{key}")
            ]
        );
    }
    let refusal = panel
        .client
        .try_at(ROOT, "Simulator.SetLine", &("GPIO7", true))
        .unwrap_err();
    assert!(
        refusal.contains("UnknownName") && refusal.contains("GPIO5"),
        "{refusal}"
    );
}

#[test]
fn a_key_has_its_own_hold_and_only_a_press_that_was_not_held_is_a_tap() {
    let keys = "[key]\nquick = { line = 5, hold-ms = 30 }\nnever = { line = 6, hold-ms = 0 }";
    let mut panel = Panel::start(&format!(
        "[[chip]]\nmodel = 'BU91510'\n[keypad]\nrepeat-ms = 0\nhold-ms = 100\n{keys}"
    ));
    panel.client.subscribe("Keypad");
    for (key, middle) in [("quick", "KeyHeld"), ("never", "KeyTapped")] {
        panel.told(&format!("press {key} --for 300ms"));
        let heard = [(); 3].map(|()| key_words(panel.client.signal()));
        assert_eq!(
            heard,
            ["KeyPressed", middle, "KeyReleased"].map(|signal| format!("{signal} {key}"))
        );
    }
}

#[test]
fn update_takes_the_numbers_and_booleans_of_scripting_languages() {
    let mut panel = Panel::start(&config());
    for (number, shown) in [
        (Variant::new(42), "42"),
        (Variant::new(0.1 + 0.2), "0.3"),
        (Variant::new(7.0), "7"),
        (Variant::new((2, 1)), "2.0"),
    ] {
        let values = BTreeMap::from([
            ("main", number),
            ("stereo", Variant::new(1)),
            ("backlight", Variant::new(true)),
        ]);
        panel.client.call("Display.Update", &values);
        assert_eq!(
            (panel.shown("main").trim(), panel.backlight()),
            (shown, 1.0)
        );
        assert!(panel.glass().contains("D40"));
    }
    let two = BTreeMap::from([("stereo", Variant::new(2))]);
    assert!(
        panel
            .client
            .try_at(ROOT, "Display.Update", &two)
            .unwrap_err()
            .contains("InvalidValue")
    );
}
