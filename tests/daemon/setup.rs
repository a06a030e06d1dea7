//! The whole way to a clock, at a terminal, on simulated boards.

use std::fs;

use crate::bus::{Bus, wait_until};
use crate::panel::{CTL, Panel, key_words, outcome};
use crate::screens::run_screens;
use crate::six_digits::BOARD;
use crate::terminal::Terminal;

const SETUP: &str = "setup --config panel.toml --simulate-as board.toml";

fn desk(board: &str) -> Bus {
    let bus = Bus::start();
    fs::write(bus.path("board.toml"), board).unwrap();
    let mut table = "PIN,11,12,13,14,15,16,17,18\n".to_owned();
    for (common, [left, right]) in (1..).zip([["A", "E"], ["B", "F"], ["C", "G"], ["D", "DP"]]) {
        let digits = [1, 2, 3, 4].map(|digit| format!("{digit}{left},{digit}{right}"));
        table += &format!("COM{common},{}\n", digits.join(","));
    }
    fs::write(bus.path("my glass.csv"), table).unwrap();
    bus
}

fn read(bus: &Bus, name: &str) -> String {
    fs::read_to_string(bus.path(name)).unwrap()
}

/// The clock that setup wrote, and then the README's.
fn shows_the_time(bus: Bus) -> Panel {
    let (config, own) = (read(&bus, "panel.toml"), read(&bus, "screens.toml"));
    assert!(
        !config.contains("has yet to") && own.contains("\"%H:%M\", blink-colon"),
        "{config}{own}"
    );
    let readme = include_str!("../../README.md")
        .split("```toml")
        .nth(1)
        .unwrap();
    let mut panel = Panel::start_with(bus, &config, |_| {});
    for file in [&own, readme.split("```").next().unwrap()] {
        let screens = run_screens(&panel, file);
        wait_until("the time", || {
            panel
                .shown("main")
                .trim()
                .split_once('.')
                .is_some_and(|(_, minute)| minute.len() == 2)
        });
        assert_eq!(panel.status()["scrolling"], serde_json::json!([]));
        drop(screens);
        panel.await_shown("main", "");
    }
    panel
}

#[test]
fn a_ready_board_takes_five_answers_and_a_later_run_changes_nothing() {
    let bus = desk(BOARD);
    let mut terminal = Terminal::run(&bus, SETUP);
    terminal.answer("Which do you have?", "");
    assert!(
        terminal
            .await_question("Once it is wired")
            .contains("GPIO5        pin 29 ─────────────────── CS")
    );
    terminal.answer("Once it is wired", "");
    let flashes = terminal
        .await_question("How often did")
        .matches("segments are lit")
        .count();
    terminal.answer("How often did", &flashes.to_string());
    terminal.expect("read 999999");
    terminal.answer("Did you see that?", "y");
    terminal.answer("Show a clock", "");
    assert_eq!(terminal.process.exit_status(), Some(0));
    assert_eq!(read(&bus, "panel.toml"), BOARD);

    let mut terminal = Terminal::run(&bus, SETUP);
    terminal.expect("stays as it is");
    assert_eq!(terminal.process.exit_status(), Some(0));
    Terminal::run(&bus, &format!("{SETUP} --chip BU91510")).expect("never overwrites");
    shows_the_time(bus);
}

/// A chip with keys comes with its last row. `table` is the answer that names the pin table.
fn set_up_chip(model: &str, last_row: Option<u8>, table: &str) {
    let keys = last_row.map_or("", |_| "key-rows = 1\n");
    let bus = desk(&format!(
        "[[chip]]\nmodel = '{model}'\nduty = '1/4'\n{keys}[light.backlight]\nport = 1"
    ));
    let key = last_row.map(|row| format!("KS{row}.KI1"));
    let hold = key.iter().map(|key| format!(" --hold {key}"));
    let mut terminal = Terminal::run(&bus, &format!("{SETUP}{}", hold.collect::<String>()));
    terminal.answer("Which do you have?", &model.to_lowercase());
    terminal.answer("Which duty", "");
    if let Some(row) = last_row {
        terminal.answer("Which key rows", &format!("KS{row}"));
    }
    terminal.answer("backlight", "y");
    let drawing = terminal.await_question("Once it is wired");
    assert!(
        drawing.contains("P1 ──[ 4.7 kΩ ]── base")
            && drawing.contains("pull-up") == last_row.is_some()
    );
    terminal.answer("Once it is wired", "y");
    terminal.answer("Which of them go to the glass?", "none");
    if last_row.is_some() {
        copy_the_figure(&mut terminal, model);
        terminal.answer("Hold down any one key", "");
    }
    loop {
        let asked = terminal.await_question("");
        if asked.contains("pin table") {
            break;
        }
        assert!(!bus.path("panel.toml").exists());
        if asked.contains("Press Enter to begin") {
            terminal.count_flashes();
        } else if asked.ends_with("] ") {
            terminal.answer("] ", "y");
        }
    }
    terminal.answer("pin table", table);
    if terminal.await_question("?").contains("which chip pins") {
        terminal.answer("the config does not leave", "");
    }
    terminal.answer("Add this", "y");
    terminal.answer("Were all the digits right?", "y");
    if let Some(key) = &key {
        terminal.answer("Press a key", "ok");
        terminal.await_question("No key was heard");
        let pressed = outcome(bus.command(CTL).args(["--session", "press", key]));
        assert_eq!(pressed.0, 0, "{pressed:?}");
        terminal.answer("Press a key", "ok");
        terminal.answer("is now ok", "");
    }
    terminal.answer("Show a clock", "");
    terminal.expect("The panel is set up");
    assert_eq!(terminal.process.exit_status(), Some(0));
    assert_eq!(
        read(&bus, "panel.toml").contains("frames = ["),
        last_row.is_some()
    );
    let mut panel = shows_the_time(bus);
    if let Some(key) = &key {
        panel.client.subscribe("Keypad");
        panel.key(key, true);
        assert_eq!(key_words(panel.client.signal()), "KeyPressed ok");
    }
}

/// As the figures at 1/4 duty would be if our guess were right.
fn copy_the_figure(terminal: &mut Terminal, model: &str) {
    let (_, json) = outcome(
        std::process::Command::new(CTL).args(["chip", "show", model, "--duty", "1/4", "--json"]),
    );
    let json: serde_json::Value = serde_json::from_str(&json).unwrap();
    let (numbers, key_read) = match model {
        "BU91520" => ("72 84 60 60 22", "X KD1 to KD30 PA"),
        "BU91530" => ("120 120 100 20 22", "X KD1 to KD30 PA"),
        _ => ("44 40 32 32 26", "X KD1 to KD20 PA X X"),
    };
    terminal.answer("numbers:", numbers);
    for (number, frame) in (1..).zip(json["layouts"][0]["frames"].as_array().unwrap()) {
        terminal.answer(&format!("Frame {number}:"), frame.as_str().unwrap());
    }
    terminal.answer("The key read:", key_read);
}

/// They mostly wait, so they run side by side.
fn set_up_each_rohm_chip(table: &str) {
    std::thread::scope(|scope| {
        for (model, last_row) in [
            ("BU91510", None),
            ("BU91520", Some(6)),
            ("BU91530", Some(6)),
            ("BU91600FUV", Some(5)),
            ("BU91600FV", Some(5)),
        ] {
            scope.spawn(move || set_up_chip(model, last_row, table));
        }
    });
}

#[test]
fn each_rohm_chip_is_verified_mapped_and_given_a_clock_and_a_key() {
    set_up_each_rohm_chip("my glass.csv");
}

#[test]
#[ignore = "needs SEGMENTD_REFERENCES"]
fn each_rohm_chip_is_set_up_with_a_real_pin_table() {
    let Ok(references) = std::env::var("SEGMENTD_REFERENCES") else {
        let skipped = b"skipped setup with a real pin table: SEGMENTD_REFERENCES is not set\n";
        return std::io::Write::write_all(&mut std::io::stderr(), skipped).unwrap();
    };
    set_up_each_rohm_chip(&format!("{references}/tables/05-lumex-4digit.csv"));
}

#[test]
fn after_ctrl_c_or_wrong_digits_it_goes_on_from_what_it_finds() {
    let bus = desk("[[chip]]\nmodel = 'BU9795AKV'");
    let mut terminal = Terminal::run(&bus, &format!("{SETUP} --chip BU9795AKV"));
    terminal.answer("backlight", "");
    terminal.answer("Once it is wired", "");
    terminal.await_question("Press Enter to begin");
    terminal.press("\x03");
    terminal.expect("it goes on from here");
    assert!(!bus.path("panel.toml").exists());

    let mut terminal = Terminal::run(&bus, SETUP);
    terminal.answer("Go on with these, for the BU9795AKV?", "");
    terminal.answer("Once it is wired", "");
    terminal.count_flashes();
    terminal.answer("Did you see that?", "y");
    terminal.answer("Did you see that?", "y");
    terminal.answer("pin table", "my glass.csv");
    terminal.answer("Add this", "y");
    terminal.answer("Were all the digits right?", "n");
    terminal.answer("pin table", "my glass.csv --commons 1-4=4-1");
    terminal.answer("Replace", "y");
    terminal.expect("counts from 0 to 9");
    terminal.await_question("Were all the digits right?");
    terminal.press("\x03");
    assert_eq!(terminal.process.exit_status(), Some(1));

    let mut terminal = Terminal::run(&bus, SETUP);
    terminal.answer("Were all the digits right?", "y");
    terminal.answer("Show a clock", "n");
    assert_eq!(terminal.process.exit_status(), Some(0));
    assert!(
        read(&bus, "panel.toml").contains("a = \"S11.4\"") && !bus.path("screens.toml").exists()
    );
}

#[test]
fn a_dry_run_gives_a_good_config_for_every_chip_and_a_real_one_names_its_needs() {
    let bus = Bus::start();
    let (_, chips) = outcome(bus.command(CTL).args(["chip", "list", "--json"]));
    for chip in serde_json::from_str::<Vec<serde_json::Value>>(&chips).unwrap() {
        let model = chip["model"].as_str().unwrap();
        let output = bus
            .command(CTL)
            .args([
                "setup",
                "--dry-run",
                "--config",
                "none.toml",
                "--chip",
                model,
            ])
            .output()
            .unwrap();
        assert!(String::from_utf8_lossy(&output.stderr).contains("GPIO10 MOSI  pin 19"));
        fs::write(bus.path("p.toml"), output.stdout).unwrap();
        let (status, told) = outcome(bus.command(CTL).args(["check", "p.toml"]));
        assert!(
            status == 0 && (told.contains("is good") || told.contains("level shifter")),
            "{told}"
        );
    }
    fs::write(bus.path("p.toml"), "[[chip]]\nmodel = 'BU91510'").unwrap();
    let (_, told) = outcome(
        bus.command(CTL)
            .args(["setup", "--dry-run", "--config", "p.toml"]),
    );
    assert!(told.contains("BU91510") && !told.contains("HT1621"));
    let (status, told) = outcome(
        bus.command(CTL)
            .args(["setup", "--config", "none.toml"])
            .stdin(std::process::Stdio::null()),
    );
    assert!(
        status != 0 && told.contains("a terminal") && !bus.path("none.toml").exists(),
        "{told}"
    );
    for tool in ["verify", "doctor"] {
        assert!(
            outcome(bus.command(CTL).args([tool, "--config", "none.toml"]))
                .1
                .contains("sudo segmentctl setup")
        );
    }
}

#[test]
fn with_no_table_it_walks() {
    let bus = desk("[[chip]]\nmodel = 'BU91510'");
    fs::write(
        bus.path("panel.toml"),
        "# Mine.\n[[chip]]\nmodel = 'BU91510'\n",
    )
    .unwrap();
    let mut terminal = Terminal::run(&bus, SETUP);
    terminal.answer("pin table", "");
    wait_until("the walk", || !terminal.is_given_back());
    terminal.press("\rabcdefg");
    terminal.finish_walk();
    terminal.expect("no clock to offer");
    assert_eq!(terminal.process.exit_status(), Some(0));
    let config = read(&bus, "panel.toml");
    assert!(
        config.starts_with("# Mine.") && config.contains("[field.main]"),
        "{config}"
    );
}
