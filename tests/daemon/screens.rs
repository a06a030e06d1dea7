//! `segmentctl screens` with clocks, files and commands.

use rustix::process::Signal;

use crate::bus::{Process, wait_until};
use crate::panel::Panel;

pub const CLOCK_RADIO: &str = include_str!("../../config/clock-radio.toml");

pub fn run_screens(panel: &Panel, file: &str) -> Process {
    panel.write("screens.toml", file);
    panel.spawn_ctl("screens screens.toml")
}

#[test]
fn a_clock_shows_below_other_layers_and_comes_back_after_a_restart() {
    let mut panel = Panel::start(CLOCK_RADIO);
    let _screens = run_screens(
        &panel,
        "time-zone = 'UTC'\n[[screen]]\nshow.clock = { clock = '%H:%M', blink-colon = true }",
    );
    let utc = || {
        let minutes = std::time::UNIX_EPOCH.elapsed().unwrap().as_secs() / 60;
        format!("{:02}:{:02}", minutes / 60 % 24, minutes % 60)
    };
    for _ in 0..2 {
        wait_until("the time", || panel.shown("clock") == utc());
        wait_until("the colon", || {
            panel.status()["blinking"]["clock"] == serde_json::json!(["", "colon"])
        });
        panel.told("text clock 1 --for 1h --priority 0");
        assert_eq!(panel.shown("clock"), "1");
        panel.restart();
    }
}

#[test]
fn a_sensor_that_goes_missing_shows_dashes_and_is_logged_once() {
    let mut panel = Panel::start(CLOCK_RADIO);
    panel.write("temp", "21500\n");
    let _screens = run_screens(
        &panel,
        "show.main = { file = 'temp', scale = 0.001, unit = 'C', every-ms = 10 }",
    );
    panel.await_shown("main", "21.5C");
    std::fs::remove_file(panel.bus.path("temp")).unwrap();
    panel.await_shown("main", "--------");
    std::thread::sleep(std::time::Duration::from_millis(100));
    panel.write("temp", "-3000");
    panel.await_shown("main", "-3.0C");
    assert_eq!(panel.read("errors").matches("no such file").count(), 1);
}

#[test]
fn a_command_gets_no_shell_and_one_that_fails_or_hangs_shows_dashes() {
    let mut panel = Panel::start(CLOCK_RADIO);
    panel.write("script", "echo \"$1\"");
    let _screens = run_screens(
        &panel,
        "show.main = { command = ['sh', 'script', '$HOME;'], every-ms = 20, timeout-ms = 500 }",
    );
    for (script, shown) in [
        (None, "$HOME;"),
        (Some("echo 1; exit 1"), "--------"),
        (Some("echo 2"), "2"),
        (Some("echo 3; sleep 600"), "--------"),
    ] {
        if let Some(script) = script {
            panel.write("script", script);
        }
        panel.await_shown("main", shown);
    }
}

#[test]
fn keys_step_through_the_screens_and_a_hold_does_not_also_tap() {
    let mut panel = Panel::start(&format!("{CLOCK_RADIO}[keypad]\nhold-ms = 1500"));
    let _screens = run_screens(
        &panel,
        "[[screen]]\nstay-ms = 600000\nshow = { main = 'ONE', alarm = true }\n[[screen]]\nstay-ms = 600000\nshow.main = 'TWO'\n\
         [key]\nmode = [{ screen = 'next' }, { on = 'held', run = ['touch', 'held'] }]",
    );
    panel.await_shown("main", "ONE");
    panel.told("press mode");
    panel.await_shown("main", "TWO");
    assert_eq!(panel.shown("alarm"), "false");
    panel.told("press mode --for 1.6s");
    wait_until("the command", || panel.bus.path("held").exists());
    assert_eq!(panel.shown("main"), "TWO");
}

#[test]
fn check_knows_the_examples_and_gives_a_mistakes_line() {
    let panel = Panel::start(CLOCK_RADIO);
    for example in [
        include_str!("../../config/screens/clock-radio.toml"),
        include_str!("../../config/screens/server.toml"),
    ] {
        panel.write("screens.toml", example);
        assert!(
            panel
                .told("check screens.toml")
                .contains("is good for the running panel")
        );
    }
    panel.write("screens.toml", "[[screen]]\nshow.mian = 'x'");
    for command in [
        "check screens.toml --config panel.toml",
        "screens screens.toml",
    ] {
        let (status, told) = panel.ctl(command);
        assert!(
            status == 2 && told.starts_with("screens.toml:2: mian: "),
            "{told}"
        );
    }
}

#[test]
fn a_backlog_of_clicks_is_worked_off_whole() {
    let mut panel = Panel::start(CLOCK_RADIO);
    let pages: String = (0..7)
        .map(|page| format!("[[screen]]\nstay-ms = 600000\nshow.main = '{page}'\n"))
        .collect();
    let keys = "volume-up = { screen = 'next' }\nmode = { run = ['touch', 'done'] }";
    let screens = run_screens(&panel, &format!("{pages}[key]\n{keys}"));
    panel.await_shown("main", "0");
    screens.signal(Signal::STOP);
    panel.client.subscribe("Keypad");
    panel.client.call("Simulator.Turn", &("volume", 150));
    for _press_or_release in 0..300 {
        panel.client.signal();
    }
    screens.signal(Signal::CONT);
    // The clicks pass every page, so only a key behind them shows that they are done.
    panel.told("press mode");
    wait_until("the last key", || panel.bus.path("done").exists());
    panel.await_shown("main", "3");
    assert_eq!(panel.read("errors"), "");
}
