//! What a reload, a crash and a reboot must leave as it was.

use super::radio::Radio;
use super::*;
use crate::api::KeyAction;

const HEATER: &str = "show.heater = { file = 't', below = 20, hysteresis = 2 }";
const FAN: &str = "show.lamp = { file = 't', above = 15, hysteresis = 1 }";
const EGG: &str = "value.egg = { timer-ms = 300000 }\nshow.main = { value = 'egg' }\n\
                   when = { at = { value = 'egg' }, do = { run = ['done'] } }";

#[test]
fn a_threshold_is_found_again_by_what_it_says() {
    for (first, heats) in [("21", "0"), ("19", "1")] {
        let mut rig = start(&format!("{HEATER}\n{FAN}"));
        rig.read(0, Some(first));
        rig.read(0, Some("21"));
        for file in [format!("{FAN}\n{HEATER}"), HEATER.to_owned()] {
            rig.reload(&file);
            assert_eq!(rig.shown("heater"), heats);
        }
        rig.wait(60_000);
        rig.start_again();
        assert_eq!(rig.shown("heater"), "-", "nothing stale is shown");
        rig.read(0, Some("21"));
        assert_eq!(rig.shown("heater"), heats);
    }
}

#[test]
fn the_shipped_alarm_rings_on_through_a_crash_and_with_no_daemon_and_not_once_it_is_disarmed() {
    let mut radio = Radio::new(Rig::new(panel(), CLOCK_RADIO, "2026-07-01T06:58:00Z"));
    radio.set("armed", "true");
    radio.daemon_goes();
    radio.restart(false);
    radio.tell(Event::ClockIsSynchronized);
    radio.wait(130_000);
    assert!(radio.station().ends_with("/news"));
    radio.daemon_comes();
    radio.restart(true);
    radio.tell(Event::ClockIsSynchronized);
    assert_eq!(radio.shown("main"), "WAKE UP");
    radio.tap("play");
    radio.wait(60_000);
    assert_eq!(radio.shown("main"), "ZZZ 8.00");
    radio.set("armed", "false");
    radio.wait(600_000);
    assert_eq!((radio.station(), &*radio.shown("main")), ("", "Wed 01"));
}

#[test]
fn an_open_that_waits_keeps_its_fallback() {
    let file = "player.mpd = 'host'\nkey.play = { open = ['http://hangs', 'http://good'] }";
    for way in ["reload", "stop", "crash"] {
        let mut radio = Radio::new(start(file));
        radio.tap("play");
        radio.wait(4000);
        match way {
            "reload" => radio.reload(&format!("show.main = 'X'\n{file}")),
            _ => radio.restart(way == "crash"),
        }
        radio.wait(11_000);
        assert_eq!(radio.station(), "http://good", "{way}");
    }
    let mut radio = Radio::new(start(file));
    radio.tap("play");
    radio.serve();
    radio.done.clear();
    radio.now += 3_600_000;
    radio.restart(true);
    assert_eq!((radio.done.len(), radio.logged("not done")), (0, 1));
}

#[test]
fn after_a_reboot_a_timer_is_never_longer_than_it_was_and_follows_the_clock() {
    for (is_power_cut, shown) in [(false, "0.10"), (true, "5.00")] {
        let mut rig = start(EGG);
        rig.set("egg", "start");
        rig.wait(290_000);
        if !is_power_cut {
            rig.tell(Event::Stop);
        }
        rig.boot_again(-1_800_000);
        assert_eq!(rig.shown("main"), shown);
        rig.clock_offset += 1_804_000;
        rig.tell(Event::Tick);
        assert_eq!(rig.shown("main"), "0.06");
        rig.wait(5999);
        assert!(rig.ran().is_empty());
        rig.wait(1);
        assert_eq!(rig.ran(), ["done"]);
    }
}

#[test]
fn setting_a_value_drops_none_of_a_knobs_clicks() {
    let mut rig =
        start("value.v = { number = 0, min = 0, max = 99 }\nkey.volume-up = { run = ['click'] }");
    for click in 1..=12 {
        rig.tap("volume-up");
        rig.set("v", &click.to_string());
    }
    assert_eq!(rig.ran().len(), 12);
}

#[test]
fn a_button_that_is_down_from_the_daemons_start_is_not_held() {
    let mut rig = start("key.power = { on = 'held', run = ['poweroff'] }");
    rig.daemon_goes();
    for expected in [0, 1] {
        rig.key("power", KeyAction::Pressed);
        rig.wait(20);
        if !rig.has_daemon {
            rig.daemon_comes();
        }
        rig.wait(1000);
        rig.key("power", KeyAction::Held);
        rig.key("power", KeyAction::Released);
        assert_eq!(rig.ran().len(), expected);
    }
}

#[test]
fn a_turn_of_the_knob_is_stored_once() {
    let mut rig =
        start("value.v = { number = 0, min = 0, max = 99 }\nkey.volume-up = { up = 'v' }");
    for _ in 0..50 {
        rig.tap("volume-up");
        rig.wait(100);
    }
    assert_eq!(rig.stores, 0);
    rig.wait(3000);
    assert_eq!((rig.stores, rig.deadline), (1, None));
}
