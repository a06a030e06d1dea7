//! What scripts use: notices, pipes, keys and presses.

use std::io::{BufRead, BufReader, Write};

use serde_json::json;

use crate::bus::wait_until;
use crate::panel::{Panel, config, key_words};

#[test]
fn a_notice_returns_at_once_covers_everything_and_goes() {
    let mut panel = Panel::start(&format!("{}[start]\nmain = '1'", config()));
    panel.told("text main 2 --for 1h");
    panel.told("number main 3 --for 1h --priority -5");
    let status = panel.status();
    assert_eq!(
        (
            &status["shown"]["main"],
            &status["state"]["main"],
            &status["layers"][1]["priority"]
        ),
        (&json!("2"), &json!("1"), &json!(-5))
    );
    assert!(panel.told("status").contains("priority 1000, a flash"));
    panel.told("text main 4 --for 10ms");
    panel.await_shown("main", "3");
    assert_eq!(
        [
            panel.ctl("bar backlight 1 --for 1s").0,
            panel.ctl("text main 1 --priority 1").0
        ],
        [2, 2]
    );
}

#[test]
fn a_pipe_goes_on_through_bad_lines_and_a_restart() {
    let mut panel = Panel::start(&config());
    let mut pipe = panel.spawn_ctl("text main --stdin --priority 5");
    let mut input = pipe.0.stdin.take().unwrap();
    for (line, shown) in [
        ("12\r", "12"),
        ("12345", "---"),
        ("7", "7"),
        (&"x".repeat(100_000), "---"),
        ("8", "8"),
    ] {
        writeln!(input, "{line}").unwrap();
        panel.await_shown("main", shown);
    }
    assert!(panel.told("text main 1").contains("a layer of segmentctl"));
    panel.restart();
    panel.await_shown("main", "8");
    drop(input);
    assert_eq!(pipe.exit_status(), Some(0));
    assert!(
        panel
            .read("errors")
            .starts_with("line 2: field main: \"12345\" is too long")
    );
}

#[test]
fn numbers_and_levels_can_be_piped_too() {
    let mut panel = Panel::start(&config());
    for (command, lines, name, shown) in [
        ("number main --stdin --decimals 1", "1\n2.46", "main", "2.5"),
        ("number main --stdin", "1\nunavailable\n", "main", "---"),
        ("icon stereo --stdin", "OFF\nON\n", "stereo", "true"),
        ("bar signal --stdin", "50%\n", "signal", "0.5"),
    ] {
        let mut pipe = panel.spawn_ctl(command);
        pipe.0
            .stdin
            .take()
            .unwrap()
            .write_all(lines.as_bytes())
            .unwrap();
        assert_eq!(
            (pipe.exit_status(), panel.shown(name).as_str()),
            (Some(0), shown),
            "{command}"
        );
    }
}

#[test]
fn keys_filters_and_takes_and_press_returns_after_the_release() {
    let mut panel = Panel::start(&config());
    panel.client.subscribe("Keypad");
    let mut keys = panel.spawn_ctl("keys seek --on released --count 1 --take");
    wait_until("the taker", || panel.status()["keys_taken_by"].is_string());
    panel.told("press 1");
    panel.told("press seek --for 50ms");
    assert_eq!(keys.exit_status(), Some(0));
    assert!(
        BufReader::new(keys.0.stdout.take().unwrap())
            .lines()
            .next()
            .unwrap()
            .unwrap()
            .ends_with(" seek released")
    );
    wait_until("the keys", || panel.status()["keys_taken_by"].is_null());
    panel.told("press KD25");
    assert_eq!(
        panel.client.property::<Vec<String>>("Keypad.Pressed"),
        [""; 0]
    );
    assert_eq!(
        [(); 3].map(|()| key_words(panel.client.signal())),
        ["KeyPressed 1", "KeyTapped 1", "KeyReleased 1"]
    );
}

#[test]
fn keys_times_out_knows_its_names_and_ends_with_its_reader() {
    let panel = Panel::start(&config());
    assert_eq!(
        [panel.ctl("keys --timeout 100ms").0, panel.ctl("keys sek").0],
        [5, 2]
    );
    let mut keys = panel.spawn_ctl("keys");
    drop(keys.0.stdout.take());
    assert_eq!(keys.exit_status(), Some(0));
}

#[test]
fn a_mask_is_set_from_the_shell_and_shows_in_the_status() {
    let panel = Panel::start(&config());
    for (command, mask) in [
        ("--cells 2-3", json!(["", "*", "*"])),
        ("--cells 1 --strokes dp", json!(["dp"])),
        ("off", json!(null)),
    ] {
        panel.told(&format!("blink main {command}"));
        assert_eq!(panel.status()["blinking"]["main"], mask);
    }
    assert_eq!(
        [
            panel.ctl("blink main --cells 4").0,
            panel.ctl("blink main --strokes colon").0
        ],
        [2, 2]
    );
    panel.told("power off");
    assert_eq!(panel.status()["power"], "sleep");
}

#[test]
fn a_knob_and_a_button_on_lines_are_keys_like_any_other() {
    let mut panel = Panel::start(include_str!("../../config/clock-radio.toml"));
    panel.client.subscribe("Keypad");
    panel.told("press mode");
    panel.client.call("Simulator.Turn", &("volume", -2));
    let heard = [(); 9].map(|()| key_words(panel.client.signal())).join(",");
    assert_eq!(
        heard,
        "KeyPressed mode,KeyTapped mode,KeyReleased mode".to_owned()
            + &",KeyPressed volume-down,KeyTapped volume-down,KeyReleased volume-down".repeat(2)
    );
}
