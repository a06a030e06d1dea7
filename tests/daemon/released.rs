//! What earlier releases promised. `tests/released` holds files that they wrote or shipped, and their members and flags.

use std::path::Path;

use crate::bus::Bus;
use crate::contract::{XML, parse};
use crate::panel::{CTL, DAEMON, Panel, outcome};
use crate::terminal::Terminal;

fn released(name: &str) -> String {
    std::fs::read_to_string(
        Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("tests/released")
            .join(name),
    )
    .unwrap()
}

fn start() -> Panel {
    let bus = Bus::start();
    for name in ["chip.toml", "state.json", "panel.toml.walk"] {
        std::fs::write(bus.path(name), released(name)).unwrap();
    }
    Panel::start_with(bus, &released("panel.toml"), |_| {})
}

#[test]
fn its_config_chip_file_and_state_open_whole() {
    let mut panel = start();
    let status = panel.status();
    let state = serde_json::json!({ "main": "12.3", "raw": "", "word": "E", "heat": true, "fan": 0.5, "lamp": 1.0 });
    assert_eq!(
        (&status["state"], &status["power"], &status["blinking"]),
        (&state, &"blank".into(), &serde_json::json!({ "heat": [] }))
    );
    panel.told("power on");
    assert!(panel.glass().contains("D38"), "the raw stroke");
}

#[test]
fn its_walk_goes_on_with_every_answer() {
    let panel = start();
    let mut terminal = Terminal::run(&panel.bus, "walk");
    terminal.expect("S4.3 to S4.4 were nothing");
    terminal.finish_walk();
    terminal.expect("the daemon is using it");
    let config = panel.read("panel.toml");
    for part in [
        "alarm = \"S3.2\"",
        "signal = [\"S3.3\", \"S3.4\"]",
        "{ g1 = \"S4.1\" },\n  { \"b+c\" = \"S4.2\" }",
    ] {
        assert!(config.contains(part), "{config}");
    }
}

/// The XML equals the live service, by a test of the contract.
#[test]
fn every_member_is_still_there() {
    let document = parse(XML);
    let line = |member: roxmltree::Node| {
        let arguments = member.children().filter(|child| child.has_tag_name("arg"));
        let arguments = arguments.map(|arg| {
            format!(
                "{}:{}",
                arg.attribute("direction").unwrap_or("out"),
                arg.attribute("type").unwrap()
            )
        });
        let start = [
            member.parent_element()?.attribute("name"),
            Some(member.tag_name().name()),
            member.attribute("name"),
        ];
        let words = start
            .into_iter()
            .chain([member.attribute("type"), member.attribute("access")])
            .flatten();
        Some(
            words
                .map(String::from)
                .chain(arguments)
                .collect::<Vec<_>>()
                .join(" "),
        )
    };
    let present: Vec<String> = document.descendants().filter_map(line).collect();
    assert!(released("members.txt").lines().count() > 40);
    for member in released("members.txt").lines() {
        assert!(present.iter().any(|line| line == member), "{member}");
    }
}

#[test]
fn every_flag_is_still_there() {
    let bus = Bus::start();
    for line in released("flags.txt").lines() {
        let (command, flags) = line.split_once(": ").unwrap();
        let program = if command == "segmentd" { DAEMON } else { CTL };
        let (status, help) = outcome(
            bus.command(program)
                .args(command.split(' ').skip(1))
                .arg("--help"),
        );
        assert!(
            status == 0
                && flags
                    .split(' ')
                    .all(|flag| help.split_whitespace().any(|word| word == flag)),
            "{line}"
        );
    }
}

#[test]
fn a_daemon_that_lacks_a_member_is_called_older() {
    let bus = Bus::start();
    let mut old_daemon = crate::client::Client::connect(&bus);
    old_daemon.call_the_bus("RequestName", &(crate::client::NAME, 0_u32));
    for command in [
        "status",
        "watch",
        "press seek",
        "screenshot",
        "text main 1 --for 1s",
        "power on",
    ] {
        let mut ctl = bus.command(CTL);
        ctl.arg("--session").args(command.split(' '));
        let running = std::thread::spawn(move || outcome(&mut ctl));
        let mut call = old_daemon.receive();
        while call.message_type() != zbus::message::Type::MethodCall {
            call = old_daemon.receive();
        }
        let error =
            zbus::Message::error(&call.header(), "org.freedesktop.DBus.Error.UnknownMethod");
        old_daemon.send(&[error.build(&"there is no such method").unwrap()]);
        let (status, output) = running.join().unwrap();
        assert!(
            status == 1 && output.contains("is older") && output.contains("restart"),
            "{command}: {output}"
        );
    }
}

#[test]
fn its_screens_files_and_values_open_whole() {
    let mut panel = Panel::start(&released("clock-radio-panel.toml"));
    for name in [
        "clock-radio-screens.toml",
        "server-screens.toml",
        "clock-radio-screens-0.3.toml",
        "thermostat-screens-0.3.toml",
    ] {
        panel.write(name, &released(name));
        assert!(panel.told(&format!("check {name}")).contains("is good"));
    }
    panel.write("list.csv", &released("plain-list.csv"));
    assert!(
        panel
            .told("import list.csv")
            .contains("{ a = \"S1.1\", \"b+c\" = \"S1.2\" }")
    );
    panel.write("values.json", &released("values.json"));
    panel.write(
        "s.toml",
        "[value]\nwake = { time = '07:00' }\narmed = { switch = false }\nstation = { choices = ['NEWS', 'JAZZ'] }\n\
         night = { number = 0, min = 0, max = 1, step = 0.1 }\n[show]\nclock = { value = 'wake' }\n\
         alarm = { value = 'armed' }\nmain = { value = 'station' }\nlevel = { value = 'night' }",
    );
    let _screens = panel.spawn_ctl("screens s.toml --state-dir .");
    for (name, expected) in [
        ("clock", "06:45"),
        ("alarm", "true"),
        ("main", "JAZZ"),
        ("level", "0.3"),
    ] {
        panel.await_shown(name, expected);
    }
}

#[test]
fn the_files_of_0_4_open_whole() {
    let mut panel = Panel::start(&released("clock-radio-panel-0.4.toml"));
    for name in [
        "clock-radio-screens-0.4.toml",
        "kitchen-timer-screens-0.4.toml",
    ] {
        panel.write(name, &released(name));
        assert!(panel.told(&format!("check {name}")).contains("is good"));
    }
    for name in [
        "server-screens-0.4.toml",
        "thermostat-screens-0.4.toml",
        "thermostat-panel-0.4.toml",
        "board-0.4.toml",
    ] {
        panel.write(name, &released(name));
        assert!(panel.told(&format!("check {name}")).contains("is good"));
    }
    panel.write("left.toml", &released("unverified-0.4.toml"));
    assert!(panel.told("check left.toml").contains("segmentctl setup"));
    panel.write("own.toml", &released("chip-format-2.toml"));
    assert!(panel.told("chip show own.toml").contains("(D1-7)"));

    let own_path = panel.bus.path("").canonicalize().unwrap().join("s.toml");
    let values = released("values-0.4.json")
        .replace("/etc/segmentd/screens.toml", own_path.to_str().unwrap());
    panel.write("values.json", &values);
    panel.write(
        "s.toml",
        "value.wake = { time = '07:00' }\nshow.clock = { value = 'wake' }",
    );
    let _screens = panel.spawn_ctl("screens s.toml --state-dir .");
    panel.await_shown("clock", "06:30");
}

#[test]
fn the_files_of_0_5_open_whole() {
    let bus = Bus::start();
    std::fs::write(bus.path("own.toml"), released("chip-format-3.toml")).unwrap();
    let config = released("desk-clock-panel-0.5.toml").replace("\"HT1621\"", "'own.toml'");
    let panel = Panel::start_with(bus, &config, |_| {});
    let own_path = panel.bus.path("").canonicalize().unwrap().join("s.toml");
    let values = released("values-0.5.json")
        .replace("/etc/segmentd/screens.toml", own_path.to_str().unwrap());
    panel.write("values.json", &values);
    panel.write("s.toml", &released("desk-clock-screens-0.5.toml"));
    let _screens = panel.spawn_ctl("screens s.toml --state-dir .");
    crate::bus::wait_until("the values", || {
        panel.ctl("value wake") == (0, "06:30\n".to_owned())
    });
    assert_eq!(panel.told("value armed"), "true\n");
}
