//! `segmentctl selftest` on sound units, and with each fault that the simulator can make.

use std::collections::BTreeSet;
use std::io::Read;

use serde_json::{Value as Json, json};

use crate::bus::{Process, wait_until};
use crate::panel::{Panel, config, key_words};
use crate::terminal::Terminal;

const KEYS: [&str; 5] = ["1", "seek", "eject", "dial-up", "dial-down"];

/// Keys on the chip and on lines, a knob, and a relay.
fn unit() -> Panel {
    let on_lines = "[key.eject]\nline = 'GPIO22'\n[knob.dial]\nlines = ['GPIO17', 'GPIO27']\n\
                    [light.relay]\nline = 'GPIO16'\nneeds-owner = true";
    Panel::start(&format!("{}{on_lines}", config()))
}

fn start(panel: &Panel, timeout: &str) -> Process {
    panel.spawn_ctl(&format!("selftest --json --timeout {timeout}"))
}

fn await_keys(panel: &Panel) {
    wait_until("the turn of the keys", || {
        panel.read("errors").contains("left")
    });
}

fn report(mut test: Process) -> Json {
    let status = test.exit_status();
    let mut text = String::new();
    test.0
        .stdout
        .take()
        .unwrap()
        .read_to_string(&mut text)
        .unwrap();
    let report: Json = serde_json::from_str(&text).unwrap();
    assert_eq!(status, Some(i32::from(report["passed"] != true)));
    report
}

#[test]
fn a_sound_unit_passes_unheard_and_is_as_before_afterwards() {
    let mut panel = unit();
    panel.told("text main 12");
    panel.told("power blank");
    panel.client.subscribe("Keypad");
    let test = start(&panel, "30s");
    let mut sizes = BTreeSet::new();
    wait_until("the pictures", || {
        sizes.insert(panel.glass().split_whitespace().count());
        assert_eq!(panel.shown("relay").parse(), Ok(0.0));
        panel.read("errors").contains("5 left")
    });
    // Of the BU91520's 69 pins, a port, two key rows and five key inputs leave 61 to the glass.
    assert!(
        sizes.is_superset(&[61 * 4, 31 * 4, 30 * 4, 61].into()),
        "{sizes:?}"
    );
    panel.await_glass("D9 D11 D12 D14 D15");
    for key in KEYS {
        panel.told(&format!("press {key}"));
    }
    let report = report(test);
    assert_eq!(
        (&report["passed"], &report["pictures"]),
        (&json!(true), &json!("shown, not judged"))
    );
    assert_eq!(report["lights_not_tested"], json!(["relay"]));
    wait_until("the probe's end", || panel.status()["prober"].is_null());
    assert_eq!(
        (panel.status()["power"].clone(), panel.backlight()),
        (json!("blank"), 0.0)
    );
    panel.told("power on");
    panel.told("press seek");
    assert_eq!(key_words(panel.client.signal()), "KeyPressed seek");
}

#[test]
fn after_a_kill_the_panel_is_as_before() {
    let mut panel = unit();
    panel.told("text main 1");
    let test = start(&panel, "30s");
    wait_until("the backlight", || panel.backlight() == 1.0);
    drop(test);
    panel.await_glass("D10 D11");
    assert_eq!(
        (panel.backlight(), panel.status()["layers"].clone()),
        (0.0, json!([]))
    );
}

#[test]
fn keys_that_are_missing_or_stuck_are_named() {
    let mut panel = unit();
    panel.key("eject", true);
    let test = start(&panel, "3s");
    await_keys(&panel);
    panel.told("press 1");
    panel.told("press dial-up");
    panel.key("seek", true);
    let report = report(test);
    assert_eq!(report["missing"], json!(["dial-down"]));
    let mut stuck: Vec<String> = serde_json::from_value(report["stuck"].clone()).unwrap();
    stuck.sort();
    assert_eq!(stuck, ["eject", "seek"]);
}

/// They mostly wait, so they run side by side.
#[test]
fn each_fault_of_the_simulator_fails_it_and_is_named() {
    std::thread::scope(|scope| {
        for (fault, cause) in [
            ("spi", "spi call failed"),
            ("gpio", "gpio call failed"),
            ("gone", "is gone"),
            ("sdo-low", "SDO stays low"),
            ("sdo-floats", "pull-up"),
            ("sdo-chatters", "SDO floats or chatters"),
            ("lines-chatter", "chatter"),
        ] {
            scope.spawn(move || {
                let mut panel = unit();
                panel.client.call("Simulator.SetFault", &fault);
                let report = report(start(&panel, "0.5s"));
                let told = report["fault"].as_str().unwrap_or_default();
                assert!(
                    report["passed"] == false && told.contains(cause),
                    "{fault}: {report}"
                );
            });
        }
    });
}

#[test]
fn in_a_terminal_one_wrong_picture_fails_it() {
    let panel = Panel::start("[[chip]]\nmodel = 'BU91510'\n[light.backlight]\nport = 1");
    for (answer, status, verdict) in [
        ("y", 0, "pictures: right"),
        ("n", 1, "wrong: only common 4"),
    ] {
        let mut terminal = Terminal::run(&panel.bus, "selftest");
        for picture in [
            "all",
            "no segment",
            "odd",
            "even",
            "common 1",
            "common 2",
            "common 3",
        ] {
            terminal.answer(picture, "y");
        }
        terminal.answer("common 4", answer);
        terminal.answer("the light backlight", "y");
        terminal.expect(verdict);
        assert_eq!(terminal.process.exit_status(), Some(status));
    }
}
