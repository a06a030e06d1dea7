//! What `screens` does, through restarts, reloads and stops.

use std::time::UNIX_EPOCH;

use rustix::process::Signal;

use crate::appliances::{COUNTER, turn};
use crate::bus::wait_until;
use crate::panel::Panel;
use crate::screens::{CLOCK_RADIO, run_screens};

/// A file that appends to `rung` at the minute before this one, and what an earlier run would have stored for it.
fn missed_alarm(panel: &Panel, rest: &str) -> (String, String) {
    let seconds = UNIX_EPOCH.elapsed().unwrap().as_secs();
    let minute = seconds / 60 - 1;
    let file = format!(
        "time-zone = 'UTC'\nshow.main = 'UP'\n[[when]]\nat = '{}:{}'\n{rest}\ndo = {{ run = ['sh', '-c', 'echo >> rung'] }}",
        minute / 60 % 24,
        minute % 60
    );
    let path = panel
        .bus
        .path("")
        .canonicalize()
        .unwrap()
        .join("screens.toml");
    let section = serde_json::json!({ "schedule": { "handled-until": (seconds - 600) * 1000 } });
    let stored = serde_json::json!({ "format": 1, "values": {}, "files": { path.to_str().unwrap(): section } });
    (file, stored.to_string())
}

#[test]
fn a_missed_time_comes_late_once_and_never_at_the_first_start() {
    let mut panel = Panel::start(CLOCK_RADIO);
    let (file, stored) = missed_alarm(&panel, "");
    // A time that comes at the start is begun before any key, so a key's mark shows that its chance has passed.
    let file = format!("key.play = {{ run = ['sh', '-c', 'echo key >> rung'] }}\n{file}");
    for (start, is_missed, rings) in [(1, false, 0), (2, true, 1), (3, false, 1)] {
        if is_missed {
            panel.write("segmentd/values.json", &stored);
        }
        let screens = run_screens(&panel, &file);
        panel.await_shown("main", "UP");
        panel.told("press play");
        wait_until("the key's mark", || {
            panel.read("rung").matches("key").count() == start
        });
        assert_eq!(panel.read("rung").lines().count() - start, rings);
        assert_eq!(panel.read("errors").contains("comes late"), is_missed);
        drop(screens);
        panel.await_shown("main", "");
    }
}

#[test]
fn a_time_that_is_too_late_or_cannot_be_stored_is_logged_and_not_done() {
    for (rest, is_blocked, expected) in [
        ("late-ms = 30000", false, "longer ago than late-ms"),
        ("", true, "nothing can be stored"),
    ] {
        let panel = Panel::start(CLOCK_RADIO);
        let (file, stored) = missed_alarm(&panel, rest);
        std::fs::create_dir(panel.bus.path("segmentd")).unwrap();
        panel.write("segmentd/values.json", &stored);
        if is_blocked {
            std::fs::create_dir(panel.bus.path("segmentd/.values.json.new")).unwrap();
        }
        let _screens = run_screens(&panel, &file);
        wait_until("the log", || panel.read("errors").contains(expected));
        assert_eq!(panel.read("rung"), "");
        if is_blocked {
            std::fs::remove_dir(panel.bus.path("segmentd/.values.json.new")).unwrap();
            wait_until("the second try", || {
                panel.read("errors").contains("values.json: works again")
            });
        }
    }
}

#[test]
fn a_timer_outlasts_a_crash_and_a_reload_and_a_bad_file_is_not_taken() {
    let mut panel = Panel::start(CLOCK_RADIO);
    let file = format!(
        "{COUNTER}value.t = {{ timer-ms = 600000 }}\nshow.alarm = {{ value = 't' }}\nkey.play = {{ start = 't' }}\n"
    );
    let screens = run_screens(&panel, &file);
    panel.await_shown("main", "1");
    panel.told("press play");
    panel.await_shown("alarm", "true");
    drop(screens);
    panel.await_shown("main", "");
    let screens = run_screens(&panel, &file);
    panel.await_shown("alarm", "true");
    turn(&mut panel, 2);
    panel.await_shown("main", "3");

    panel.write("screens.toml", "show.mian = 'x'");
    screens.signal(Signal::HUP);
    wait_until("the refusal", || {
        panel.read("errors").contains("the old one goes on")
    });
    panel.write(
        "screens.toml",
        &format!(
            "value.first = {{ switch = true }}\n{file}show.clock = {{ command = ['echo', '42'] }}"
        ),
    );
    screens.signal(Signal::HUP);
    panel.await_shown("clock", "42");
    turn(&mut panel, 1);
    panel.await_shown("main", "4");
    assert_eq!(panel.shown("alarm"), "true");
}

#[test]
fn a_slow_command_ends_on_the_last_value_and_one_with_no_value_gets_every_click() {
    let mut panel = Panel::start(CLOCK_RADIO);
    let run = "{ run = ['sh', '-c', 'sleep 0.2; echo $VALUE_N >> seen'] }";
    let keys = format!("[{{ up = 'n' }}, {run}]\nkey.volume-down = [{{ down = 'n' }}, {run}]");
    let screens = run_screens(&panel, &COUNTER.replace("{ up = 'n' }", &keys));
    panel.await_shown("main", "1");
    turn(&mut panel, 8);
    turn(&mut panel, -1);
    wait_until("the last value", || {
        panel.read("seen").ends_with("8\n") && panel.shown("main") == "8"
    });
    drop(screens);
    panel.await_shown("main", "");
    let _screens = run_screens(
        &panel,
        &COUNTER.replace(
            "{ up = 'n' }",
            "{ run = ['sh', '-c', 'sleep 0.05; echo >> clicks'] }",
        ),
    );
    wait_until("screens", || !panel.shown("main").is_empty());
    turn(&mut panel, 8);
    wait_until("every click", || panel.read("clicks").len() == 8);
}

#[test]
fn what_a_key_began_is_ended_whatever_happens_while_it_is_down() {
    let file = "show.main = 'UP'\nkey.play = [{ run = ['sh', '-c', 'printf + >> motor'] }, \
                { on = 'released', run = ['sh', '-c', 'sleep 0.1; printf - >> motor'] }]";
    for event in ["reload", "kill", "hangup", "stop"] {
        let mut panel = Panel::start(CLOCK_RADIO);
        let screens = run_screens(&panel, file);
        panel.await_shown("main", "UP");
        panel.key("play", true);
        wait_until("the press", || panel.read("motor") == "+");
        match event {
            "reload" => {
                panel.told("reload");
                panel.told("status");
                panel.key("play", false);
            }
            "kill" => panel.restart(),
            "hangup" => screens.signal(Signal::HUP),
            _ => screens.signal(Signal::TERM),
        }
        wait_until(event, || panel.read("motor") == "+-");
    }
}

#[test]
fn two_files_in_one_folder_keep_their_own_values_even_of_one_name() {
    let mut panel = Panel::start(CLOCK_RADIO);
    panel.write("a.toml", COUNTER);
    panel.write(
        "b.toml",
        &COUNTER
            .replace("show.main", "show.clock")
            .replace("number = 1", "number = 50"),
    );
    for (main, clock) in [("1", "50"), ("2", "51"), ("3", "52")] {
        let both = ["a.toml", "b.toml"].map(|file| panel.spawn_ctl(&format!("screens {file}")));
        panel.await_shown("main", main);
        panel.await_shown("clock", clock);
        turn(&mut panel, 1);
        wait_until("the click", || {
            panel.shown("main") != main && panel.shown("clock") != clock
        });
        for mut screens in both {
            screens.signal(Signal::TERM);
            screens.exit_status();
        }
        panel.await_shown("clock", "");
    }
}

#[test]
fn an_on_beneath_a_relay_and_a_missing_home_are_named() {
    let mut panel = Panel::start(CLOCK_RADIO);
    panel.write(
        "screens.toml",
        &format!("{COUNTER}show.lamp = {{ file = 't', below = 20 }}"),
    );
    let mut command = panel.bus.command(crate::panel::CTL);
    command
        .args(["--session", "screens", "screens.toml"])
        .env_remove("HOME")
        .env_remove("XDG_STATE_HOME");
    let _screens = crate::bus::Process::spawn(
        command.stderr(std::fs::File::create(panel.bus.path("errors")).unwrap()),
    );
    panel.await_shown("main", "1");
    panel.told("light lamp 1");
    turn(&mut panel, 1);
    for expected in ["run `segmentctl light lamp off`", "HOME is not set"] {
        wait_until(expected, || panel.read("errors").contains(expected));
    }
    panel.told("light lamp off");
    wait_until("the recovery", || {
        panel.read("errors").contains("(beneath it): works again")
    });
}
