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
        "show.main = { file = 'temp', scale = 0.001, unit = 'C', every-ms = 10 }\n\
         show.play = { command = ['sh', '-c', 'echo >> ticks'], fails = false, every-ms = 10 }",
    );
    panel.await_shown("main", "21.5C");
    std::fs::remove_file(panel.bus.path("temp")).unwrap();
    panel.await_shown("main", "--------");
    let ticks = panel.read("ticks").len();
    wait_until("several more reads", || {
        panel.read("ticks").len() > ticks + 5
    });
    panel.write("temp", "-3000");
    panel.await_shown("main", "-3.0C");
    let errors = panel.read("errors");
    assert_eq!(errors.matches("no such file").count(), 1);
    assert!(errors.contains("screens.toml:1: main: "), "{errors}");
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

#[test]
fn once_prints_what_would_show_and_where_it_comes_from() {
    let panel = Panel::start(CLOCK_RADIO);
    panel.write("temp", "first\ntemp=48.3'C\n");
    panel.write(
        "s.toml",
        "[show]\nmain = { file = 'temp', after = 'temp=', decimals = 1 }\n\
         clock = { command = ['sh', '-c', 'echo no sensor here >&2; exit 3'] }\n\
         level = { command = ['df', '--output=pcent', '/'], line = 2, max = 100 }",
    );
    let told = panel.told("screens s.toml --once");
    let row = |start: &str| {
        told.lines()
            .find(|line| line.starts_with(start))
            .expect(&told)
    };
    assert!(
        row("s.toml:2: main").contains("48.3\"")
            && row("s.toml:2").ends_with("from \"temp=48.3'C\""),
        "{told}"
    );
    assert!(
        row("s.toml:3: clock").ends_with("3: no sensor here"),
        "{told}"
    );
    assert!(row("s.toml:4: level").ends_with("%\""), "{told}");
    panel.write(
        "s.toml",
        "show.clock = { command = ['echo', '12345'], decimals = 0 }",
    );
    assert!(
        panel
            .told("screens s.toml --once")
            .contains("12345 has too many digits")
    );
}

#[test]
fn an_icon_that_a_reload_brings_back_is_lit_again() {
    let mut panel = Panel::start(CLOCK_RADIO);
    let _screens = run_screens(&panel, "show.alarm = true");
    panel.await_shown("alarm", "true");
    for config in [&CLOCK_RADIO.replace("alarm = ", "bell = "), CLOCK_RADIO] {
        panel.write("panel.toml", config);
        panel.told("reload");
    }
    panel.await_shown("alarm", "true");
}

#[test]
fn a_keys_command_outlives_the_daemon_and_a_cancelled_key_is_no_tap() {
    let mut panel = Panel::start(&format!("{CLOCK_RADIO}[keypad]\nhold-ms = 600000"));
    let _screens = run_screens(
        &panel,
        "show.main = 'UP'\n[key]\nplay = { run = ['sh', '-c', 'touch began; until [ -e go ]; do sleep 0.02; done; touch ended'] }\n\
         mode = [{ run = ['touch', 'tapped'] }, { on = 'held', run = ['true'] }]",
    );
    panel.await_shown("main", "UP");
    panel.told("press play");
    wait_until("the command", || panel.bus.path("began").exists());
    panel.client.subscribe("Keypad");
    panel.key("mode", true);
    while crate::panel::key_words(panel.client.signal()) != "KeyPressed mode" {}
    panel.daemon.signal(Signal::TERM);
    panel.daemon.exit_status();
    panel.restart();
    panel.await_shown("main", "UP");
    panel.write("go", "");
    wait_until("the command's end", || panel.bus.path("ended").exists());
    assert!(!panel.bus.path("tapped").exists());
}

#[test]
fn a_relay_falls_when_screens_hangs_and_returns_with_it() {
    let mut panel = Panel::start(CLOCK_RADIO);
    panel.write("temp", "70");
    let screens = run_screens(&panel, "show.alarm = { file = 'temp', above = 60 }");
    panel.await_shown("alarm", "true");
    screens.signal(Signal::STOP);
    panel.await_shown("alarm", "false");
    screens.signal(Signal::CONT);
    panel.await_shown("alarm", "true");
}

#[test]
#[ignore = "needs tzdata"]
fn a_new_time_zone_shows_at_once() {
    let mut panel = Panel::start(CLOCK_RADIO);
    panel.write("screens.toml", "show.main = { clock = '%z' }");
    let localtime = panel.bus.path("localtime");
    let mut command = panel.bus.command(crate::panel::CTL);
    let _screens = Process::spawn(command.env("TZ", &localtime).args([
        "--session",
        "screens",
        "screens.toml",
    ]));
    for (zone, offset) in [("Asia/Tokyo", "+0900"), ("Asia/Kolkata", "+0530")] {
        std::os::unix::fs::symlink(format!("/usr/share/zoneinfo/{zone}"), panel.bus.path("new"))
            .unwrap();
        std::fs::rename(panel.bus.path("new"), &localtime).unwrap();
        panel.await_shown("main", offset);
    }
}

#[test]
fn a_file_from_the_future_a_zone_that_is_not_there_and_a_covered_field_are_each_named() {
    let mut panel = Panel::start(CLOCK_RADIO);
    panel.write("t", "21");
    let tomorrow = std::time::SystemTime::now() + std::time::Duration::from_secs(86_400);
    let file = std::fs::File::open(panel.bus.path("t")).unwrap();
    file.set_modified(tomorrow).unwrap();
    let _screens = run_screens(
        &panel,
        "show.main = { file = 't', max-age-ms = 60000, every-ms = 20 }",
    );
    wait_until("the miss", || {
        panel.read("errors").contains("dated in the future")
    });
    panel.write("t", "22");
    panel.await_shown("main", "22");
    assert!(panel.told("text main HI").contains("covers it"));

    let mut once = panel.bus.command(crate::panel::CTL);
    once.env("TZ", "Europe/Berlim")
        .args(["--session", "screens", "screens.toml", "--once"]);
    assert!(
        crate::panel::outcome(&mut once)
            .1
            .contains("which is no zone here")
    );
}
