//! segmentctl without a terminal.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::Stdio;

use serde_json::{Value, json};

use crate::bus::{Bus, Process};
use crate::panel::{CTL, Panel, config, outcome};

fn ctl(bus: &Bus, arguments: &str) -> (i32, String) {
    outcome(bus.command(CTL).args(arguments.split(' ')))
}

fn parsed((_, text): (i32, String)) -> Value {
    serde_json::from_str(&text).expect(&text)
}

#[test]
fn each_command_changes_the_glass() {
    let mut panel = Panel::start(&config());
    for (command, glass) in [
        ("text main -1", "D15 D18 D19"),
        ("number main 1.14 1", "D10 D11 D16 D18 D19"),
        ("clear", ""),
        ("icon stereo on", "D40"),
        ("bar signal 50%", "D40 D41"),
        ("power blank", ""),
        ("power on", "D40 D41"),
        ("light backlight 0.25", "D40 D41"),
    ] {
        assert_eq!(
            (panel.ctl(command), panel.glass().as_str()),
            ((0, String::new()), glass),
            "{command}"
        );
    }
    let status = parsed(panel.ctl("status --json"));
    assert_eq!(
        (&status["health"], &status["state"]),
        (
            &json!("ok"),
            &json!({ "main": "", "stereo": true, "signal": 0.5, "backlight": 0.25 })
        )
    );
    panel.ctl("blink stereo");
    panel.await_glass("D41");
}

#[test]
fn exit_codes_tell_bad_input_from_an_absent_daemon() {
    let panel = Panel::start(&config());
    let empty = Bus::start();
    for ((status, message), expected_status, expected) in [
        (panel.ctl("icon stero on"), 2, "did you mean \"stereo\"?"),
        (panel.ctl("txet main 1"), 2, "text"),
        (panel.ctl("light backlight 140%"), 2, "0% to 100%"),
        (
            panel.ctl("chip show BU91511"),
            2,
            "did you mean \"BU91510\"?",
        ),
        (panel.ctl("walk"), 2, "needs a terminal"),
        (panel.ctl("check absent.toml"), 2, "no such file"),
        (
            ctl(&empty, "--session text main 1"),
            3,
            "segmentd is not running",
        ),
        (ctl(&empty, "--session keys"), 3, "segmentd is not running"),
        (ctl(&empty, "status"), 3, "segmentd is not running"),
    ] {
        assert!(
            status == expected_status && message.contains(expected),
            "{status}: {message}"
        );
    }
}

#[test]
fn keys_prints_events() {
    let mut panel = Panel::start(&config().replace("repeat-ms = 0", "repeat-ms = 20"));
    panel.key("seek", true);
    let mut keys = Process::spawn(
        panel
            .bus
            .command(CTL)
            .args(["--session", "keys", "--json", "--count", "1"])
            .stdout(Stdio::piped()),
    );
    assert_eq!(keys.exit_status(), Some(0));
    let event = parsed((
        0,
        BufReader::new(keys.0.stdout.take().unwrap())
            .lines()
            .next()
            .unwrap()
            .unwrap(),
    ));
    assert!(
        event["key"] == "seek" && event["monotonic_usec"].is_u64(),
        "{event}"
    );
}

#[test]
fn users_text_cannot_steer_the_terminal() {
    let mut panel = Panel::start(&config().replace("error", "scroll"));
    panel
        .client
        .call("Display.SetText", &("main", "\u{1b}[2J\u{9b}\u{7}"));
    for (command, expected) in [
        ("status", 0),
        ("status --json", 0),
        ("watch", 0),
        ("screenshot", 0),
        ("icon \u{1b}[2J", 2),
    ] {
        let (status, output) = panel.ctl(command);
        assert!(
            status == expected
                && !output.is_empty()
                && !output.contains(['\u{1b}', '\u{9b}', '\u{7}']),
            "{command}"
        );
    }
}

#[test]
fn every_example_config_passes_check_and_runs() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("config");
    let files = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|end| end == "toml"));
    let model = |path| {
        let mut panel = Panel::start(&fs::read_to_string(path).unwrap());
        panel
            .client
            .call("Display.SetNumber", &("main", 21.0, 0_u8));
        assert_ne!(panel.glass(), "");
        parsed(panel.ctl("check panel.toml --json"))["chips"][0]["model"]
            .as_str()
            .unwrap()
            .to_owned()
    };
    assert_eq!(
        files.map(model).collect::<std::collections::BTreeSet<_>>(),
        ["BU91510", "BU91520", "BU91530", "BU91600FUV"]
            .map(String::from)
            .into()
    );
}

#[test]
fn check_gives_every_problem_with_its_file_and_line_and_refuses_a_huge_file() {
    let bus = Bus::start();
    fs::write(
        bus.path("bad.toml"),
        "[[chip]]\nmodel = 'BU91510'\ndutty = '1/4'\n[icon]\na = 'S55.1'",
    )
    .unwrap();
    let (status, message) = ctl(&bus, "check bad.toml");
    assert!(
        status == 2
            && message.starts_with("bad.toml:3: dutty: unknown key")
            && message.contains("\nbad.toml:5: a: "),
        "{message}"
    );
    assert_eq!(
        parsed(ctl(&bus, "check bad.toml --json"))["problems"][1]["line"],
        5
    );
    fs::write(bus.path("good.toml"), config()).unwrap();
    fs::File::create(bus.path("huge"))
        .unwrap()
        .set_len(1 << 30)
        .unwrap();
    for (command, limit) in [("check huge", 1), ("import huge", 8)] {
        assert!(
            ctl(&bus, command)
                .1
                .contains(&format!("larger than the limit of {limit} MiB"))
        );
    }
    assert!(
        ctl(&bus, "decode --config good.toml huge")
            .1
            .contains("longer than 64 KiB")
    );
}

#[test]
fn a_users_own_chip_file_is_driven() {
    let bus = Bus::start();
    fs::write(
        bus.path("own.toml"),
        ctl(&bus, "chip show LC75823 --toml")
            .1
            .replace("0x41", "0x51"),
    )
    .unwrap();
    let mut panel = Panel::start_with(
        bus,
        "[[chip]]\nmodel = 'own.toml'\n[icon]\ni = 'D2'\n[start]\ni = true",
        |_| {},
    );
    assert!(panel.glass() == "D2" && panel.read("t.txt").contains(" 51 02 00"));
    assert!(panel.ctl("watch").1.contains("LC75823"));
}

#[test]
fn chips_are_listed_with_their_evidence_and_drawn_with_bit_counts() {
    let bus = Bus::start();
    let list = ctl(&bus, "chip list").1;
    for (model, evidence) in [
        ("BU91510", "datasheet figure"),
        ("BU91520", "provisional"),
        ("LC75853N", "capture"),
        ("LC75883", "other drivers"),
    ] {
        assert!(
            list.lines()
                .any(|line| line.starts_with(model) && line.ends_with(evidence)),
            "{list}"
        );
    }
    assert!(
        ctl(&bus, "chip show bu91510 --duty 1/4")
            .1
            .contains("frame 1: 72 bits (56 display, 16 other)\n  │D1-56│0*3│P0-2│")
    );
    let long_term = format!("0*{}3", "0".repeat(70_000));
    fs::write(
        bus.path("own.toml"),
        ctl(&bus, "chip show BU91510 --toml")
            .1
            .replace("0*3", &long_term),
    )
    .unwrap();
    assert_eq!(ctl(&bus, "chip show own.toml").0, 0);
    assert_eq!(
        parsed(ctl(&bus, "chip list --json"))
            .as_array()
            .unwrap()
            .len(),
        14
    );
}

#[test]
fn doctor_prints_a_fix_for_each_finding() {
    let bus = Bus::start();
    fs::write(
        bus.path("p.toml"),
        "[[chip]]\nmodel = 'BU91530'\nspi = '/no/spidev'\nsce = 'no-such-line'",
    )
    .unwrap();
    let (status, report) = ctl(&bus, "--session doctor --config p.toml");
    for expected in [
        "ok    config",
        "is provisional",
        "dtparam=spi=on",
        "FAIL  BU91530 sce",
        "FAIL  daemon: not running",
    ] {
        assert!(status == 1 && report.contains(expected), "{report}");
    }
    assert_eq!(
        parsed(Panel::start(&config()).ctl("doctor --json"))["ok"],
        true
    );
}

#[test]
fn without_a_terminal_or_a_bus_the_demo_prints_screens() {
    let (status, text) = outcome(
        Bus::start()
            .command(CTL)
            .arg("demo")
            .env("DBUS_SESSION_BUS_ADDRESS", "unix:path=absent"),
    );
    let screens: std::collections::BTreeSet<_> = text
        .split('╭')
        .skip(1)
        .map(|screen| screen.split('╯').next())
        .collect();
    assert_eq!((status, screens.len()), (0, 4), "{text}");
}

#[test]
fn wait_ends_once_the_daemon_answers_and_else_with_5() {
    let bus = crate::bus::Bus::start();
    let mut wait = bus.command(crate::panel::CTL);
    let (status, told) =
        crate::panel::outcome(wait.args(["--session", "wait", "--timeout", "0.1s"]));
    assert!(status == 5 && told.contains("not running"), "{told}");
    let mut wait = bus.command(crate::panel::CTL);
    let mut waiting = crate::bus::Process::spawn(wait.args(["--session", "wait"]));
    let panel = Panel::start_with(bus, &config(), |_| {});
    assert_eq!(waiting.exit_status(), Some(0));
    panel.told("wait --timeout 0");
}
