//! Buttons, knobs and lamps on lines of their own. The simulated contacts bounce.

use super::*;
use crate::api::Power;
use crate::model::chip::{Level, LineName};
use crate::platform::sim::Injected;

fn faceplate(knob: &str) -> Rig {
    let lines = format!(
        "eject = {{ line = 17 }}\nlid = {{ line = 27, active = 'high' }}\n[knob.v]\nlines = [5, 6]\n{knob}\n\
         [light.lamp]\nline = 18\nactive = 'low'\n[power]\nwake-keys = ['eject', 'v-up']"
    );
    let mut rig = Rig::new(&format!(
        "refresh-ms = 0\n{}",
        config(WITH_SDO_LINE, &lines)
    ));
    rig.run(100);
    rig
}

fn set_contact(rig: &Rig, line: u32, level: Level) {
    rig.simulator
        .circuit()
        .set_contact(&LineName::OnHeader(line), level);
}

fn turn(rig: &Rig, clicks: i32) {
    assert!(rig.simulator.circuit().turn(&rig.panel().inputs[2], clicks));
}

#[test]
fn a_button_of_either_polarity_is_debounced_and_repeats() {
    for (line, name, active) in [(17, "eject", Level::Low), (27, "lid", Level::High)] {
        let mut rig = faceplate("");
        for (level, millis) in [
            (active, 5),
            (active.opposite(), 100),
            (active, 1050),
            (active.opposite(), 100),
        ] {
            set_contact(&rig, line, level);
            rig.run(millis);
        }
        let events = rig.key_events();
        let count = |action| {
            events
                .iter()
                .filter(|event| event.action == action && event.key.name == name)
                .count()
        };
        use KeyAction::*;
        assert_eq!([Pressed, Repeated, Held, Released].map(count), [1, 6, 1, 1]);
        assert_eq!(rig.driver.deadline(), None, "idle lines cost no wake-up");
    }
}

#[test]
fn no_click_is_lost_invented_or_reversed_however_late_the_daemon_looks() {
    let mut random = fastrand::Rng::with_seed(15);
    for edges in [1, 2, 4] {
        let mut rig = faceplate(&format!("edges = {edges}"));
        let mut expected = Vec::new();
        for _ in 0..60 {
            let clicks = random.i32(-9..=9);
            turn(&rig, clicks);
            expected.extend(vec![
                if clicks > 0 {
                    "+v-up -v-up"
                } else {
                    "+v-down -v-down"
                };
                clicks.unsigned_abs() as usize
            ]);
        }
        for count in 0..600 {
            // A display write keeps the daemon away for a while.
            rig.set("main", text(&count.to_string()));
            rig.time
                .set(rig.time.get() + Duration::from_millis(random.u64(..15)));
            rig.run(random.u64(..5));
        }
        rig.run(1000);
        assert_eq!(
            (rig.strokes(), rig.driver.health().word()),
            (expected.join(" "), "ok"),
            "{edges} edges a click"
        );
    }
}

#[test]
fn clockwise_is_the_first_line_leading_and_half_a_turn_is_nothing() {
    use Level::{High, Low};
    for (moves, expected) in [
        ([(5, Low), (6, Low), (5, High), (6, High)], "+v-up -v-up"),
        (
            [(6, Low), (5, Low), (6, High), (5, High)],
            "+v-down -v-down",
        ),
        ([(5, Low), (6, Low), (6, High), (5, High)], ""),
    ] {
        let mut rig = faceplate("");
        for (line, level) in moves {
            set_contact(&rig, line, level);
            rig.run(300);
        }
        assert_eq!(rig.strokes(), expected);
    }
}

#[test]
fn a_click_wakes_the_panel() {
    let mut rig = faceplate("");
    rig.request(|engine, now| engine.set_power(Power::Sleep, now));
    turn(&rig, 1);
    rig.run(50);
    assert_eq!(rig.driver.engine.power(), Power::On);
}

#[test]
fn a_chattering_line_is_ignored_cheaply_and_shows_in_the_health() {
    let mut rig = faceplate("");
    set_contact(&rig, 17, Level::Low);
    rig.run(50);
    rig.simulator.circuit().inject(Injected::LinesChatter, 0);
    rig.run(2000);
    assert!(rig.run(10_000) <= 3 * 50);
    assert_eq!(
        (rig.driver.health().word(), rig.strokes().as_str()),
        ("line-chatters", "+eject -eject")
    );
    set_contact(&rig, 17, Level::High);
    rig.simulator.circuit().inject(Injected::None, 0);
    rig.run(2000);
    turn(&rig, -1);
    rig.run(50);
    assert_eq!(
        (rig.driver.health().word(), rig.strokes().as_str()),
        ("ok", "+v-down -v-down")
    );
}

#[test]
fn a_lamp_is_off_from_the_first_moment_and_after_a_stop() {
    let mut rig = faceplate("");
    let level = |rig: &Rig| rig.simulator.level(&LineName::OnHeader(18));
    assert_eq!(level(&rig), Level::High);
    rig.set("lamp", Value::Level(0.3));
    assert_eq!(level(&rig), Level::Low);
    rig.driver.stop();
    assert_eq!(level(&rig), Level::High);
}

#[test]
fn a_held_button_is_listed_and_is_not_listened_to_while_it_bounces() {
    let mut rig = faceplate("");
    set_contact(&rig, 17, Level::Low);
    rig.run(5);
    assert!(!rig.driver.engine.keys().contacts()[0].listens());
    rig.run(100);
    assert!(rig.driver.engine.keys().contacts()[0].listens());
    assert_eq!(rig.driver.engine.keys().all_down(), ["eject"]);
}
