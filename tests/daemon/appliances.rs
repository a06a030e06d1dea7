//! The shipped screens files, used through their keys, and the values that they keep.

use std::time::{Duration, UNIX_EPOCH};

use rustix::process::Signal;

use crate::bus::{Bus, wait_until};
use crate::mpd::{start_mpd, tell_mpd, write_track};
use crate::panel::Panel;
use crate::screens::{CLOCK_RADIO, run_screens};
use crate::terminal::Terminal;

pub const COUNTER: &str = "value.n = { number = 1, min = 0, max = 99 }\nshow.main = { value = 'n' }\nkey.volume-up = { up = 'n' }\n";

pub fn turn(panel: &mut Panel, clicks: i32) {
    panel.client.call("Simulator.Turn", &("volume", clicks));
}

#[test]
#[ignore = "needs mpd, and waits for a minute to pass"]
fn the_clock_radio_is_set_rings_snoozes_and_falls_asleep() {
    let mut panel = Panel::start(CLOCK_RADIO);
    let _mpd = start_mpd(&panel.bus, "software");
    for track in ["news.wav", "jazz.wav", "mine.wav"] {
        write_track(&panel.bus, track);
    }
    let path = |name: &str| panel.bus.path(name).display().to_string();
    tell_mpd(&panel.bus, &format!("add \"{}\"", path("mine.wav")));
    let alarm_minute = (UNIX_EPOCH.elapsed().unwrap().as_secs() + 15) / 60 + 1;
    let time = |minute: u64| format!("{:02}:{:02}", minute / 60 % 24, minute % 60);
    let file = include_str!("../../config/screens/clock-radio.toml")
        .replace("synchronized-clock = true", "time-zone = 'UTC'")
        .replace("localhost:6600", "sesame@./mpd.socket")
        .replace("http://radio.example/news", &path("news.wav"))
        .replace("http://radio.example/jazz", &path("jazz.wav"))
        .replace(
            "time = \"07:00\"",
            &format!("time = '{}'", time(alarm_minute - 2)),
        )
        .replace("mon-fri", "mon-sun")
        .replace("timer-ms = 540000", "timer-ms = 2000")
        .replace("timer-ms = 1800000", "timer-ms = 6000");
    let _screens = run_screens(&panel, &file);
    let is_playing = |panel: &Panel| tell_mpd(&panel.bus, "status").contains("state: play");

    wait_until("the date", || !panel.shown("main").is_empty());
    panel.told("press mode");
    turn(&mut panel, 2);
    panel.await_shown("clock", &time(alarm_minute));
    wait_until("blinking", || {
        panel.status()["blinking"]["clock"] == serde_json::json!([])
    });
    panel.told("press next");
    panel.await_shown("main", "JAZZ");
    panel.told("press play");
    panel.await_shown("alarm", "true");
    panel.restart();
    panel.told("power sleep");

    crate::bus::wait_up_to(Duration::from_secs(120), "the alarm", || {
        panel.shown("main") == "WAKE UP"
    });
    assert_eq!(UNIX_EPOCH.elapsed().unwrap().as_secs() / 60, alarm_minute);
    wait_until("the station", || {
        is_playing(&panel) && tell_mpd(&panel.bus, "currentsong").contains("jazz.wav")
    });
    wait_until("the panel to wake", || panel.status()["power"] == "on");
    panel.told("press play");
    wait_until("the snooze", || {
        !is_playing(&panel) && panel.shown("main").starts_with("ZZZ")
    });
    wait_until("the second alarm", || is_playing(&panel));
    assert!(tell_mpd(&panel.bus, "status").contains("volume: 40"));
    panel.told("press power");
    panel.await_shown("play", "false");
    assert_ne!(panel.shown("main"), "WAKE UP");

    panel.told("press next");
    panel.await_shown("main", "news");
    for lamp in [1.0, 0.0, 1.0] {
        panel.told("press play --for 1.3s");
        wait_until("the sleep timer's lamp", || {
            panel.shown("lamp").parse() == Ok(lamp)
        });
    }
    wait_until("the sleep timer", || !is_playing(&panel));
    assert!(tell_mpd(&panel.bus, "playlistinfo").contains("mine.wav"));

    panel.told("press mode");
    panel.told("press mode");
    turn(&mut panel, 1);
    panel.await_shown("main", "NIGHT 0.3");
}

#[test]
fn the_thermostats_relay_follows_its_target_and_falls_with_the_sensor() {
    let mut panel = Panel::start(CLOCK_RADIO);
    assert_eq!(panel.ctl("light heater 1").0, 4);
    let reading = |verdict: &str, millidegrees: u32| {
        format!("72 01 : crc=57 {verdict}\n72 01 t={millidegrees}\n")
    };
    panel.write("w1_slave", &reading("YES", 20_250));
    let file = include_str!("../../config/screens/thermostat.toml")
        .replace("/sys/bus/w1/devices/28-000000000000/", "")
        .replace("keep-ms = 10000 }", "keep-ms = 100, every-ms = 20 }")
        .replace("keep-ms = 10000", "keep-ms = 100\nevery-ms = 20")
        .replace("name = \"set\"", "name = 'set'\nstay-ms = 2000");
    let _screens = run_screens(&panel, &file);
    let relay = |panel: &mut Panel| panel.shown("heater").parse::<f64>().unwrap() == 1.0;
    panel.await_shown("main", "20.2°C");
    assert!(!relay(&mut panel));
    turn(&mut panel, 3);
    panel.await_shown("main", "21.0°C");
    assert!(relay(&mut panel));

    for (verdict, millidegrees, shown, is_on) in [
        ("YES", 21_400, "21.4°C", true),
        ("YES", 21_600, "21.6°C", false),
        ("YES", 21_100, "21.1°C", false),
        ("YES", 20_900, "20.9°C", true),
        ("NO", 20_900, "--------", false),
    ] {
        panel.write("w1_slave", &reading(verdict, millidegrees));
        panel.await_shown("main", shown);
        wait_until("the relay", || relay(&mut panel) == is_on);
    }
}

#[test]
fn the_server_shows_its_disk_and_a_failed_service_and_asks_before_it_shuts_down() {
    let mut panel = Panel::start(CLOCK_RADIO);
    panel.write("systemctl", "echo $1 >> calls; [ $1 = poweroff ]");
    let file = include_str!("../../config/screens/server.toml")
        .replace("synchronized-clock = true", "")
        .replace("\"systemctl\"", "'sh', 'systemctl'")
        .replace("[[screen]]", "[[screen]]\nstay-ms = 600000");
    let _screens = run_screens(&panel, &file);
    wait_until("the lamp", || panel.shown("lamp").parse() == Ok(1.0));
    panel.told("press mode");
    panel.told("press mode");
    wait_until("the disk", || {
        panel.shown("main").starts_with("DISK ") && panel.shown("main").ends_with('%')
    });
    for key in ["play", "power", "power", "play", "power"] {
        panel.told(&format!("press {key}"));
    }
    panel.await_shown("main", "OFF? PLAY");
    assert!(!panel.read("calls").contains("poweroff"));
    panel.told("press play");
    wait_until("the shutdown", || panel.read("calls").contains("poweroff"));
}

#[test]
fn values_are_written_at_a_stop_only_if_they_changed_and_come_back() {
    let mut panel = Panel::start(CLOCK_RADIO);
    for (before, clicks, after, is_stored) in [
        ("1", 0, "1", false),
        ("1", 2, "3", true),
        ("3", 0, "3", true),
    ] {
        let mut screens = run_screens(&panel, COUNTER);
        panel.await_shown("main", before);
        if clicks > 0 {
            turn(&mut panel, clicks);
        }
        panel.await_shown("main", after);
        screens.signal(Signal::TERM);
        assert_eq!(screens.exit_status(), Some(0));
        panel.await_shown("main", "");
        assert_eq!(panel.bus.path("segmentd/values.json").exists(), is_stored);
    }
    let _screens = run_screens(&panel, &COUNTER.replace("max = 99", "max = 2"));
    panel.await_shown("main", "1");
    assert!(panel.read("errors").contains("n is no longer allowed"));
}

#[test]
fn a_damaged_file_is_set_aside_and_a_bad_folder_stops_nothing() {
    let mut panel = Panel::start(CLOCK_RADIO);
    panel.write("values.json", "{\"format\": 1, \"val");
    panel.write("screens.toml", COUNTER);
    for (folder, complaint) in [
        (".", "cannot be used"),
        ("panel.toml/state", "a restart will lose the values"),
    ] {
        let screens = panel.spawn_ctl(&format!("screens screens.toml --state-dir {folder}"));
        panel.await_shown("main", "1");
        turn(&mut panel, 1);
        panel.await_shown("main", "2");
        wait_until("the complaint", || panel.read("errors").contains(complaint));
        wait_until("the new file", || {
            panel.read("values.json").contains("\"n\": 2")
        });
        drop(screens);
        panel.await_shown("main", "");
    }
    assert_eq!(panel.read("values.json.damaged-1"), "{\"format\": 1, \"val");
}

#[test]
fn the_demos_alarm_is_set_from_the_keyboard_with_no_bus() {
    let mut bus = Bus::start();
    bus.process.0.kill().unwrap();
    let mut terminal = Terminal::run(&bus, "demo --clock-radio");
    terminal.expect("set the alarm");
    terminal.press("m");
    terminal.expect("07:00");
    terminal.press("v");
    terminal.expect("07:01");
}
