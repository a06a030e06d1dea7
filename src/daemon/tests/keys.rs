use super::*;
use crate::api::Power;
use crate::model::chip::built_in_models;

#[test]
fn writes_during_a_press_neither_lose_nor_invent_an_event() {
    for wiring in [WITH_SDO_LINE, POLLED] {
        let mut rig = Rig::new(&config(wiring, ""));
        for (down, expected) in [(true, "+a"), (false, "-a"), (false, "")] {
            rig.key("a", down);
            for count in 0..200 {
                rig.set("main", text(&count.to_string()));
                rig.run(1);
            }
            assert_eq!(rig.strokes(), expected);
        }
        assert_eq!(rig.driver.health().word(), "ok");
    }
}

#[test]
fn every_key_of_every_matrix_size_is_heard() {
    for model in built_in_models() {
        let Some(keys) = &model.keys else { continue };
        for rows in keys.rows.values().filter(|&rows| rows > 0) {
            let places: Vec<_> = keys
                .matrix()
                .keys_in_last_rows(rows)
                .iter()
                .map(|key| key.to_string())
                .collect();
            let declared: String = places
                .iter()
                .map(|place| format!("{place} = '{place}'\n"))
                .collect();
            let mut rig = Rig::new(&format!(
                "[[chip]]\nmodel = '{}'\n[key]\n{declared}",
                model.name
            ));
            assert_eq!(rig.settings().key_rows, rows);
            for place in places {
                rig.tap(&place);
                rig.run(200);
                assert_eq!(
                    rig.strokes(),
                    format!("+{place} -{place}"),
                    "{}",
                    model.name
                );
            }
        }
    }
}

#[test]
fn repeats_and_the_long_press_keep_the_configs_times_from_the_edge() {
    let mut rig = Rig::new(&config(
        WITH_SDO_LINE,
        "[keypad]\nrepeat-delay-ms = 400\nrepeat-ms = 250\nhold-ms = 700",
    ));
    rig.run(10);
    rig.key("a", true);
    let pressed_at = rig.time.get();
    // The daemon is held up, and the edge's own time still counts.
    rig.time.set(pressed_at + Duration::from_millis(30));
    rig.run(970);
    let seen: Vec<_> = rig
        .key_events()
        .iter()
        .map(|event| {
            (
                event.action,
                event.at.since(pressed_at).as_micros() - 16_400,
            )
        })
        .collect();
    use KeyAction::*;
    assert_eq!(
        seen,
        [
            (Pressed, 0),
            (Repeated, 400_000),
            (Repeated, 650_000),
            (Held, 700_000),
            (Repeated, 900_000)
        ]
    );
}

#[test]
fn chords_work_and_a_possible_ghost_needs_diodes() {
    for (chip, third) in [("", ""), ("diodes = true", "+c")] {
        let mut rig = Rig::new(&config(chip, ""));
        let seen = ["a", "b", "c"].map(|key| {
            rig.key(key, true);
            rig.run(100);
            rig.strokes()
        });
        assert_eq!(seen, ["+a", "+b", third]);
    }
}

#[test]
fn a_slow_external_clock_does_not_split_a_press() {
    let mut rig = Rig::new(&config("external-clock-hz = 30000", ""));
    for (down, expected) in [(true, "+a"), (false, "-a")] {
        rig.key("a", down);
        rig.run(3000);
        assert_eq!(rig.strokes(), expected);
    }
}

#[test]
fn a_key_in_sleep_is_reported_and_only_a_wake_key_wakes() {
    let mut rig = Rig::new(&config("", "[power]\nwake-keys = ['c']"));
    rig.request(|engine, now| engine.set_power(Power::Sleep, now));
    // The row of a and b is not scanned in sleep.
    for (key, heard, power) in [
        ("a", "", Power::Sleep),
        ("d", "+d -d", Power::Sleep),
        ("c", "+c -c", Power::On),
    ] {
        rig.tap(key);
        assert_eq!(
            (rig.strokes().as_str(), rig.driver.engine.power()),
            (heard, power)
        );
    }
}

#[test]
fn a_stop_releases_every_key() {
    let mut rig = Rig::new(&config("", ""));
    rig.key("a", true);
    rig.run(100);
    rig.driver.stop();
    assert_eq!(rig.strokes(), "+a -a");
}

#[test]
fn a_reload_keeps_a_held_key_and_releases_one_that_is_gone() {
    let mut rig = Rig::new(&config("", ""));
    rig.key("a", true);
    rig.key("b", true);
    rig.run(100);
    rig.reload(&config("", "").replace("a = 'KS5.KI1'\n", ""));
    rig.run(300);
    assert_eq!(rig.strokes(), "+a +b -a");
}

#[test]
fn a_key_from_a_fault_or_from_before_a_start_counts_only_if_it_is_still_down() {
    for (is_restart, stays_down) in [(false, false), (false, true), (true, false), (true, true)] {
        let config = config(WITH_SDO_LINE, "");
        let mut rig = Rig::new(&config);
        rig.simulator
            .circuit()
            .inject(crate::platform::sim::Injected::Gpio, 0);
        rig.run(3000);
        rig.key("a", true);
        rig.run(200);
        rig.key("a", stays_down);
        rig.run(200);
        rig.simulator
            .circuit()
            .inject(crate::platform::sim::Injected::None, 0);
        if is_restart {
            rig.restart(&config);
        }
        rig.run(3000);
        assert_eq!(rig.strokes(), if stays_down { "+a" } else { "" });
    }
}

#[test]
fn a_row_that_sleeps_is_not_heard_beside_one_that_is_awake() {
    let mut rig = Rig::new(&config("diodes = true", "[power]\nwake-keys = ['c']"));
    rig.request(|engine, now| engine.set_power(Power::Sleep, now));
    rig.key("a", true);
    rig.tap("d");
    assert_eq!(rig.strokes(), "+d -d");
}

/// The releases since the last call, each with whether it was cancelled.
fn releases(rig: &mut Rig) -> Vec<bool> {
    let events = rig.key_events();
    events
        .iter()
        .filter(|event| event.action == KeyAction::Released)
        .map(|event| event.is_cancelled)
        .collect()
}

#[test]
fn only_a_release_that_no_person_made_is_cancelled() {
    use crate::platform::sim::Injected;
    const WAKE_KEY: &str = "[power]\nwake-keys = 'c'";
    type Cause = fn(&mut Rig);
    let causes: [(Cause, bool); 9] = [
        (|rig| rig.key("a", false), false),
        (
            |rig| rig.simulator.circuit().inject(Injected::Gone, 0),
            true,
        ),
        (
            |rig| rig.simulator.circuit().inject(Injected::SdoLow, 0),
            true,
        ),
        (
            |rig| rig.simulator.circuit().inject(Injected::SdoFloats, 0),
            true,
        ),
        (
            |rig| _ = rig.reload(&config(WITH_SDO_LINE, "").replace("a = 'KS5.KI1'", "")),
            true,
        ),
        (|rig| _ = rig.reload(&config(POLLED, "")), true),
        (|rig| rig.driver.stop(), true),
        (
            |rig| rig.request(|engine, now| engine.set_power(Power::Sleep, now)),
            true,
        ),
        (
            |rig| {
                rig.reload(&config(WITH_SDO_LINE, ""));
                rig.key("a", false);
            },
            false,
        ),
    ];
    for (index, (cause, is_cancelled)) in causes.into_iter().enumerate() {
        let mut rig = Rig::new(&config(WITH_SDO_LINE, WAKE_KEY));
        rig.key("a", true);
        rig.run(200);
        cause(&mut rig);
        if index != 6 {
            rig.run(3000);
        }
        assert_eq!(releases(&mut rig), [is_cancelled], "cause {index}");
    }
}

#[test]
fn the_waking_press_can_be_kept_from_doing_anything_else() {
    let power = "[power]\nwake-keys = ['a']\nsleep-after-ms = 5000\ndeliver-waking-key = false";
    let mut rig = Rig::new(&config(WITH_SDO_LINE, power));
    rig.run(6000);
    rig.tap("b");
    assert_eq!(
        (rig.strokes().as_str(), rig.driver.engine.power()),
        ("+b -b", Power::Sleep)
    );
    rig.key("a", true);
    rig.run(2000);
    assert_eq!(rig.driver.engine.keys().pressed(|_| true), [""; 0]);
    rig.key("a", false);
    rig.run(200);
    assert_eq!(
        (rig.key_events(), rig.driver.engine.power()),
        (vec![], Power::On)
    );
    rig.tap("a");
    assert_eq!(rig.strokes(), "+a -a");
}
