//! The texts are in the forms that the kernel and the programs print.

use super::*;

const DS18B20: &str =
    "72 01 4b 46 7f ff 0e 10 57 : crc=57 YES\n72 01 4b 46 7f ff 0e 10 57 t=23125\n";
const FREE: &str =
    "        total   used   free\nMem:     3794    412   2718\nSwap:      99      0     99\n";
const DASHES: &str = "--------";

#[test]
fn real_texts_are_read_with_no_shell() {
    for (keys, text, expected) in [
        ("scale = 0.001", DS18B20, "23.1"),
        (
            "scale = 0.001",
            &DS18B20.replace("t=23125", "t=-1312"),
            "-1.3",
        ),
        ("scale = 0.001", &DS18B20.replace("YES", "NO"), DASHES),
        (
            "after = 't=', scale = 0.001",
            &DS18B20.replace("YES", "NO"),
            DASHES,
        ),
        ("scale = 0.001", "00 00 : crc=00 YES\n00 00 t=0", DASHES),
        (
            "scale = 0.001, valid = [-40, 84]",
            &DS18B20.replace("23125", "85000"),
            DASHES,
        ),
        ("line = 2, format = 'DISK {}'", "Use%\n 45%\n", "DISK 45%"),
        ("line = -1, word = 4", FREE, "99"),
        ("line = 4", FREE, DASHES),
        ("after = 'Mem:', word = 2, unit = 'M'", FREE, "412M"),
        (
            "after = 'MemFree:', scale = 0.001, decimals = 0",
            "MemTotal: 3885420 kB\nMemFree:  2783000 kB",
            "2783",
        ),
        (
            "after = 'temp1:', decimals = 1",
            "cpu_thermal-virtual-0\nAdapter: Virtual device\ntemp1:  +21.5°C  (crit = +110.0°C)",
            "21.5",
        ),
        ("after = 'temp=', decimals = 1", "temp=48.3'C\n", "48.3"),
        ("word = 1", "10.0.0.7 fd00::7 \n", "10.0.0.7"),
        ("word = 2", "/ 78G", "78G"),
        ("word = 2", "/ 07.50%", "7.50"),
        ("word = 2, decimals = 0", "/ 78G", "78"),
        ("decimals = 1", "−3,5°C", "-3.5"),
        ("decimals = 2", "0.52, 0.58", "0.52"),
    ] {
        let mut state = start(&format!("show.main = {{ file = 't', {keys} }}"));
        read(&mut state, Some(text), 0);
        assert_eq!(
            shown(&mut state, "main", NOON, 0).trim(),
            expected,
            "{keys} on {text}"
        );
    }
}

#[test]
fn a_number_is_never_cut_short() {
    let mut state = start("show.main = { file = 't', decimals = 1 }");
    for text in [
        "1,234",
        "1,234.5",
        "1.234,5",
        "12:30",
        "10.0.0.7",
        "3/4",
        "1½",
        "0xFF",
        "2026-12-23",
        "1\u{a0}234",
        "eth0",
        "-",
    ] {
        read(&mut state, Some(text), 0);
        assert_eq!(shown(&mut state, "main", NOON, 0), DASHES, "{text}");
    }
}

#[test]
fn a_good_reading_is_kept_through_misses_but_not_for_ever() {
    let mut state = start("show.main = { file = 't', keep-ms = 5000, valid = [0, 84] }");
    for (text, millis, expected) in [
        (Some("21"), 0, "21"),
        (None, 2000, "21"),
        (Some("22"), 4000, "22"),
        (Some("85"), 6000, "22"),
        (None, 10_999, "22"),
    ] {
        read(&mut state, text, millis);
        assert_eq!(shown(&mut state, "main", NOON, millis).trim(), expected);
    }
    assert_eq!(state.deadline, Some(at(11_000)));
    assert_eq!(shown(&mut state, "main", NOON, 11_000), DASHES);
    assert_eq!(state.deadline, None);
}

#[test]
fn a_threshold_lets_go_only_past_its_hysteresis() {
    let mut state = start(
        "show.play = { file = 't', above = 60, hysteresis = 5 }\nshow.pause = { file = 't', below = 55, hysteresis = 5 }",
    );
    for (text, expected) in [
        ("60", ["false", "false"]),
        ("61", ["true", "false"]),
        ("55", ["true", "false"]),
        ("54", ["false", "true"]),
        ("60", ["false", "true"]),
        ("61", ["true", "false"]),
    ] {
        read(&mut state, Some(text), 0);
        assert_eq!(
            ["play", "pause"].map(|name| shown(&mut state, name, NOON, 0)),
            expected,
            "{text}"
        );
    }
}

#[test]
fn a_failure_lights_its_icon_and_no_output_is_none() {
    let mut state = start("show.alarm = { command = ['true'], fails = true }");
    assert_eq!(shown(&mut state, "alarm", NOON, 0), "false");
    for (text, expected) in [(None, "true"), (Some(""), "false")] {
        read(&mut state, text, 0);
        assert_eq!(shown(&mut state, "alarm", NOON, 0), expected);
    }
}

#[test]
fn a_reading_keeps_its_decimals_and_a_name_is_no_number() {
    for (keys, text, expected) in [
        ("offset = -0.5", "20", "19.5"),
        ("scale = 2, offset = 0.5", "20", "40.5"),
        ("unit = 'A'", "5e-3", "0.005A"),
        ("unit = 'A'", "1.5E-2", "0.015A"),
        ("word = 1", "007 x", "007"),
        ("word = 1", "12e3", "12e3"),
        ("word = 1", "-1.50", "-1.50"),
        (
            "after = '\"t\":', unit = 'C'",
            r#"{"t":21.5,"h":40}"#,
            "21.5C",
        ),
        (
            "after = '\"h\":', unit = 'C'",
            r#"{"x":{"h":"40"},"t":2}"#,
            "40C",
        ),
        ("after = 't=', unit = 'C'", "t=21,5;h=40", "21.5C"),
        ("unit = 'm'", "5'11", DASHES),
    ] {
        let mut state = start(&format!("show.main = {{ file = 't', {keys} }}"));
        read(&mut state, Some(text), 0);
        assert_eq!(shown(&mut state, "main", NOON, 0), expected, "{text}");
    }
}

#[test]
fn json_gives_one_member_or_a_miss_that_names_the_path() {
    let text = r#"{"tools": [{"actual": 21.533333333333335}], "state": "Printing", "a.b": {"on": true}, "job": null}"#;
    for (path, text, expected, logged) in [
        ("tools.0.actual", text, "21.533333", ""),
        ("state", text, "Printing", ""),
        ("a.b.on", text, "true", ""),
        ("job", text, "--------", "it is null"),
        ("tools", text, "--------", "name one member"),
        ("tools.1.actual", text, "--------", "has 1 items"),
        ("stat", text, "--------", "did you mean \"state\""),
        ("state", "<html>", "--------", "not JSON"),
    ] {
        let mut state = start(&format!("show.main = {{ file = 't', json = '{path}' }}"));
        read(&mut state, Some(text), 0);
        assert_eq!(shown(&mut state, "main", NOON, 0), expected);
        let log = state.log.concat();
        assert!(
            log.contains(logged) && log.contains(path) != logged.is_empty(),
            "{log}"
        );
    }
}

#[test]
fn is_compares_the_whole_text_of_any_source_and_one_command_runs_once() {
    let mut state = start(
        "time-zone = 'UTC'\nvalue.mode = { choices = ['ECO', 'DAY'] }\n[show]\n\
         play = { command = ['c'], json = 'state', is = 'Printing', blink = true }\n\
         pause = { command = ['c'], json = 'state', is = 'Print' }\n\
         alarm = { while = [{ value = 'mode', is = 'eco' }, { clock = '%a', is = 'Wed' }] }",
    );
    read(&mut state, Some(r#"{"state": "Printing"}"#), 0);
    assert_eq!(
        ["play", "pause", "alarm"].map(|name| shown(&mut state, name, NOON, 0)),
        ["true", "false", "true"]
    );
    assert_eq!(
        shown(&mut state, "alarm", "2026-07-02T12:00:00Z", 0),
        "false"
    );
    assert_eq!(
        (
            state.program.sensors.len(),
            state.picture.unwrap().contents.blinking.len()
        ),
        (1, 1)
    );
}

#[test]
fn a_followed_line_counts_for_its_max_age_also_through_a_reload() {
    let file = "show.main = { command = ['sub'], follow = true, max-age-ms = 60000 }";
    let mut state = start(file);
    assert_eq!(state.next_wake(), u64::MAX);
    read(&mut state, Some("21"), 0);
    state.wait(30_000);
    state.reload(&format!("{}\n{file}", file.replace("main", "clock")));
    state.reload(&file.replace("60000", "60000, unit = 'C'"));
    assert_eq!((&*state.shown("main"), state.next_wake()), ("21C", 60_000));
    state.wait(30_000);
    assert_eq!(
        (&*state.shown("main"), state.logged("max-age-ms")),
        (DASHES, 1)
    );
    assert_eq!(state.next_wake(), u64::MAX);
}
