use super::*;

/// The bits of the bar and the icons.
fn marks(rig: &Rig) -> Vec<usize> {
    rig.lit().into_iter().filter(|&bit| bit > 40).collect()
}

fn blink(rig: &mut Rig, name: &str, on: bool) {
    let element = rig.panel().find(name).unwrap();
    rig.request(|engine, now| engine.blink(LayerId::Base, element, on.into(), now))
        .unwrap();
}

#[test]
fn scrolling_pauses_at_both_ends_and_the_same_text_does_not_restart_it() {
    let mut rig = Rig::new(&quick_scroll());
    let seen = [(); 9].map(|()| {
        rig.set("main", text("12  A  34"));
        let shown = rig.shown();
        rig.run(100);
        shown
    });
    assert_eq!(
        seen,
        [
            "12  ", "12  ", "12  ", "2  A", "  A ", " A  ", "A  3", "  34", "  34"
        ]
    );
}

fn quick_scroll() -> String {
    config("", "").replace(
        "[field.main]",
        "[field.main]\nscroll-ms = 100\nscroll-pause-ms = 300",
    )
}

#[test]
fn a_scroll_keeps_its_place_while_its_numbers_count_and_says_when_it_has_finished() {
    let mut rig = Rig::new(&quick_scroll());
    let mut seen = Vec::new();
    for tick in 0..20 {
        rig.set("main", text(&format!("HELP CAFE {tick}")));
        rig.run(100);
        seen.push(rig.shown());
    }
    assert!(seen.contains(&"CAFE".to_owned()), "{seen:?}");
    let events = rig.driver.engine.take_events();
    assert_eq!(
        events
            .iter()
            .filter(|event| matches!(event, Event::ScrollFinished { .. }))
            .count(),
        1
    );
}

#[test]
fn a_mask_blinks_only_its_strokes_and_an_edit_shows_at_once() {
    let config = config("", "[start]\nmain = '1.234'");
    let mut rig = Rig::new(&config);
    let main = rig.panel().find("main").unwrap();
    let mask = rig.panel()[main]
        .blink_mask(&["dp", "", "*"].map(String::from))
        .unwrap();
    rig.request(|engine, now| engine.blink(LayerId::Base, main, mask, now))
        .unwrap();
    rig.run(600);
    assert_eq!(rig.shown(), "12 4");
    rig.set("main", text("1.254"));
    assert_eq!(rig.shown(), "1.254");
    rig.run(1000);
    assert_eq!(rig.shown(), "12 4");
    rig.restart(&config);
    rig.run(600);
    assert_eq!(rig.shown(), "12 4");
}

#[test]
fn a_flash_covers_for_its_time_and_replaces_one_of_its_priority() {
    let mut rig = Rig::new(&config("", "[start]\nmain = '1'"));
    let main = rig.panel().find("main").unwrap();
    let left = rig.panel().find("left").unwrap();
    let second = Duration::from_secs(1);
    rig.request(|engine, now| {
        engine.show_notice(
            vec![(main, text("2")), (left, Value::On(true))],
            5,
            second * 9,
            now,
        )
    })
    .unwrap();
    assert_eq!((rig.shown().as_str(), marks(&rig)), ("2   ", vec![41]));
    rig.request(|engine, now| engine.show_notice(vec![(main, text("3"))], 5, second, now))
        .unwrap();
    rig.run(999);
    assert_eq!((rig.shown().as_str(), marks(&rig)), ("3   ", vec![]));
    rig.run(1);
    assert_eq!(rig.shown(), "1   ");
}

#[test]
fn a_stop_waits_out_a_frame_of_an_external_clock() {
    let mut rig = Rig::new("[[chip]]\nmodel = 'BU91510'\nexternal-clock-hz = 32768");
    let simulator = rig.simulator.clone();
    rig.driver.stop();
    drop(rig);
    assert_eq!(simulator.violations(), [""; 0]);
}

#[test]
fn everything_blinks_in_phase() {
    let mut rig = Rig::new(&config("", "[start]\nmain = '8'\nleft = true"));
    blink(&mut rig, "main", true);
    rig.run(300);
    blink(&mut rig, "left", true);
    let seen = [(); 4].map(|()| {
        rig.run(250);
        (rig.shown().trim() == "8", marks(&rig) == [41])
    });
    assert_eq!(
        seen,
        [(false, false), (false, false), (true, true), (true, true)]
    );
}

#[test]
fn timers_stop_when_nothing_moves() {
    let mut rig = Rig::new(&format!("refresh-ms = 0\n{}", config(WITH_SDO_LINE, "")));
    rig.set("main", text("123456"));
    blink(&mut rig, "main", true);
    rig.try_set(LayerId::Base, "back", Value::Level(1.0), 500)
        .unwrap();
    rig.tap("a");
    assert!(rig.run(2000) > 0);
    rig.set("main", text("1234"));
    blink(&mut rig, "main", false);
    assert_eq!(rig.driver.deadline(), None);
}

#[test]
fn an_idle_panel_wakes_only_for_its_refresh() {
    let mut rig = Rig::new(&config(WITH_SDO_LINE, ""));
    rig.run(100);
    let frames = rig.driver.counters.frames_sent;
    assert!(rig.run(60_000) <= 60);
    assert_eq!(rig.driver.counters.frames_sent - frames, 30 * 4);
}

#[test]
fn a_refresh_goes_along_with_steady_changes_and_is_never_late_for_a_chip_that_they_leave_alone() {
    let second_chip = "[[chip]]\nname = 'b'\nmodel = 'BU91510'\n[[chip]]\nname = 'a'";
    let two_chips =
        format!("{second_chip}\nmodel = 'BU91510'\n[icon]\nleft = 'a:D41'\nright = 'b:D41'");
    for pace in [100, 500, 999, 1000, 1001, 1500] {
        let mut rig = Rig::new(&two_chips);
        rig.set("right", Value::On(true));
        let mut dark_for = 0;
        let mut wakes = 0;
        for change in 0..100 {
            rig.simulator.circuit().power_cycle();
            wakes += rig.run(pace);
            rig.set("left", Value::On(change % 2 == 0));
            dark_for = if rig.lit() == [41] {
                0
            } else {
                dark_for + pace
            };
            assert!(dark_for < 2000, "at a pace of {pace} ms");
        }
        assert_eq!(wakes, 0, "at a pace of {pace} ms");
    }
}

#[test]
fn a_blinking_panel_sends_no_frames_but_those_of_its_blinks() {
    let mut rig = Rig::new(&config(WITH_SDO_LINE, ""));
    rig.run(130);
    rig.set("main", text("1234"));
    blink(&mut rig, "main", true);
    let frames = rig.driver.counters.frames_sent;
    rig.run(60_000);
    assert_eq!(rig.driver.counters.frames_sent - frames, 120 * 4);
}

#[test]
fn a_bar_lights_the_nearest_number_of_steps() {
    let mut rig = Rig::new(&config("", ""));
    for (fraction, lit) in [(0.6, &[45, 46][..]), (1.0, &[45, 46, 47, 48]), (0.0, &[])] {
        rig.set("level", Value::Level(fraction));
        assert_eq!(marks(&rig), lit);
    }
}

#[test]
fn a_stop_leaves_the_stop_screen_or_else_darkness() {
    for (stop, shown, ports) in [
        ("", "    ", &[][..]),
        ("[stop]\nmain = '1'\nled = true", "1   ", &[0.0, 1.0]),
    ] {
        let mut rig = Rig::new(&config(
            "",
            &format!("[start]\nmain = '88'\nback = 1.0\n{stop}"),
        ));
        assert_eq!(rig.shown(), "88  ");
        rig.driver.stop();
        assert_eq!((rig.shown().as_str(), &rig.ports()[..]), (shown, ports));
    }
}

#[test]
fn a_chip_without_inhb_is_dark_after_a_stop_too() {
    let mut rig = Rig::new(&config(
        POLLED,
        "[start]\nmain = '88'\nback = 1.0\nled = true",
    ));
    rig.driver.stop();
    assert_eq!(rig.outputs(0), (vec![], vec![0.0, 0.0]));
}

#[test]
fn a_scroll_that_rests_at_its_end_stays_there_when_its_number_grows() {
    let mut rig = Rig::new(&config("", ""));
    rig.set("main", text("CAFE 9"));
    rig.run(1700);
    assert_eq!(rig.shown(), "FE 9");
    rig.set("main", text("CAFE 10"));
    assert_eq!(rig.shown(), "E 10");
}

#[test]
fn a_dark_icon_that_is_told_to_blink_wakes_nothing() {
    let mut rig = Rig::new(&format!("refresh-ms = 0\n{}", config(WITH_SDO_LINE, "")));
    let left = rig.panel().find("left").unwrap();
    rig.request(|engine, now| engine.blink(LayerId::Base, left, true.into(), now).unwrap());
    rig.run(1000);
    assert_eq!(rig.run(5000), 0);
}

#[test]
fn a_request_is_staged_until_its_frames_are_out() {
    let mut rig = Rig::new(&config("", ""));
    let was_staged = rig.request(|engine, now| {
        engine.set_power(crate::api::Power::Blank, now);
        engine.has_staged()
    });
    assert!(was_staged && !rig.driver.engine.has_staged());
}
