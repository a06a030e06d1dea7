//! The ready desk clock, from `setup` on, and the manual's examples on it.

use std::io::Write;

use crate::bus::{Bus, wait_until};
use crate::panel::Panel;
use crate::screens::run_screens;
use crate::terminal::Terminal;

const BOARD: &str = include_str!("../../config/boards/ht1621-desk-clock.toml");

fn examples() -> Vec<&'static str> {
    let blocks = include_str!("../../docs/screens.md")
        .split("```toml")
        .skip(1);
    blocks
        .map(|block| block.split("```").next().unwrap())
        .collect()
}

fn beeps(panel: &Panel) -> bool {
    panel.status()["blinking"].get("buzzer").is_some()
}

#[test]
fn setup_takes_five_answers_to_a_timer_that_the_knob_sets() {
    let bus = Bus::start();
    std::fs::write(bus.path("board.toml"), BOARD).unwrap();
    let mut terminal = Terminal::run(&bus, "setup --config panel.toml --simulate-as board.toml");
    terminal.answer("Which do you have?", "ht1621-desk-clock");
    let drawing = terminal.await_question("Once it is wired");
    for part in [
        "the knob dial",
        "the button push",
        "GPIO18       pin 12 ──[ 4.7 kΩ ]",
    ] {
        assert!(drawing.contains(part), "{drawing}");
    }
    terminal.answer("Once it is wired", "");
    let flashes = terminal
        .await_question("How often did")
        .matches("segments are lit")
        .count();
    terminal.answer("How often did", &flashes.to_string());
    terminal.answer("Did you see that?", "y");
    terminal.answer("with an alarm", "");
    assert_eq!(terminal.process.exit_status(), Some(0));

    let mut panel = Panel::start_with(bus, BOARD, |_| {});
    let _screens = panel.spawn_ctl("screens screens.toml");
    wait_until("the time", || panel.shown("main").contains('.'));
    panel.client.call("Simulator.Turn", &("dial", -3));
    panel.await_shown("main", "t 3.00");
    panel.told("press push");
    panel.await_shown("main", "t 2.59");
    panel.told("value egg 1");
    panel.await_shown("main", "donE");
    wait_until("the buzzer", || beeps(&panel));
    panel.told("press push");
    wait_until("silence", || !beeps(&panel));
}

#[test]
fn every_example_of_the_manual_runs_as_pasted() {
    let mut panel = Panel::start(BOARD);
    panel.write("freezer.log", "-18\n");
    assert_eq!(examples().len(), 4);
    for example in examples() {
        let screens = run_screens(&panel, example);
        let told = panel.told("check screens.toml");
        assert!(
            told.contains("is good") && !told.contains("warning"),
            "{told}"
        );
        wait_until("a number", || {
            panel.shown("main").contains(char::is_numeric)
        });
        assert_eq!(
            panel.status()["scrolling"],
            serde_json::json!([]),
            "{example}"
        );
        drop(screens);
        panel.await_shown("main", "");
    }
}

#[test]
fn the_manuals_freezer_beeps_until_a_key() {
    let mut panel = Panel::start(BOARD);
    let mut log = std::fs::File::create(panel.bus.path("freezer.log")).unwrap();
    writeln!(log, "-18").unwrap();
    let _screens = run_screens(&panel, examples()[3]);
    panel.await_shown("main", "-18°C");
    writeln!(log, "-5").unwrap();
    wait_until("the buzzer", || beeps(&panel));
    panel.told("press push");
    wait_until("silence", || !beeps(&panel));
    writeln!(log, "-4").unwrap();
    panel.await_shown("main", "-4°C");
    assert!(!beeps(&panel));
}
