//! What a reload and a restart carry over. Each test that can, runs both.

use super::*;
use crate::api::Power;
use crate::model::panel::Reason;

const BOTH: [fn(&mut Rig, &str) -> Vec<Dropped>; 2] = [Rig::reload, Rig::restart];

fn changes(rig: &mut Rig) -> Vec<(String, Value)> {
    let events = rig.driver.engine.take_events();
    let change = |event| {
        if let Event::Changed { element, value, .. } = event {
            Some((rig.panel()[element].name.clone(), value))
        } else {
            None
        }
    };
    events.into_iter().filter_map(change).collect()
}

#[test]
fn a_new_element_gets_its_start_value_and_a_cleared_one_stays_clear() {
    for carry_over in BOTH {
        let with_light = config("", "[start]\nmain = '88'\nled = true");
        let mut rig = Rig::new(
            &config("", "[start]\nmain = '88'")
                .replace("[light.led]\nport = 2\nmode = 'switch'\n", ""),
        );
        rig.request(|engine, now| engine.clear(LayerId::Base, now));
        changes(&mut rig);
        assert_eq!(carry_over(&mut rig, &with_light), []);
        assert_eq!(
            (rig.shown().as_str(), rig.ports()),
            ("    ", vec![0.0, 1.0])
        );
        assert_eq!(changes(&mut rig), [("led".to_owned(), Value::Level(1.0))]);
    }
}

#[test]
fn text_that_no_longer_fits_is_announced_and_reported() {
    for carry_over in BOTH {
        let mut rig = Rig::new(&config("", ""));
        rig.set("main", text("123456"));
        changes(&mut rig);
        let dropped = carry_over(
            &mut rig,
            &config("", "").replace("[field.main]", "[field.main]\noverflow = 'error'"),
        );
        assert_eq!(
            dropped,
            [Dropped {
                name: "main".into(),
                reason: Reason::DoesNotFit
            }]
        );
        assert_eq!(changes(&mut rig), [("main".to_owned(), text(""))]);
    }
}

#[test]
fn a_layers_id_is_not_used_again() {
    for carry_over in BOTH {
        let mut rig = Rig::new(&config("", ""));
        let open = |rig: &mut Rig| {
            rig.request(|engine, now| engine.display.open_layer(client("c"), 0, None, now))
                .unwrap()
        };
        let first = open(&mut rig);
        carry_over(&mut rig, &config("", ""));
        assert!(open(&mut rig) > first);
    }
}

#[test]
fn a_reload_keeps_a_probe_and_a_fade_and_wakes_a_panel_whose_policy_has_gone() {
    let mut rig = Rig::new(&config("", "[power]\nsleep-after-ms = 100"));
    rig.run(200);
    assert_eq!(rig.driver.engine.power(), Power::Sleep);
    rig.reload(&config("", ""));
    assert_eq!(rig.driver.engine.power(), Power::On);

    rig.try_set(LayerId::Base, "back", Value::Level(1.0), 1000)
        .unwrap();
    let lit = vec![rig.panel().places().segment("D100").unwrap()];
    rig.request(|engine, _| engine.probe(client("walk"), lit))
        .unwrap();
    rig.run(500);
    let halfway = rig.ports();
    rig.reload(&config("", ""));
    assert_eq!((rig.ports(), rig.lit()), (halfway, vec![100]));
    rig.tap("a");
    assert_eq!(rig.strokes(), "");
}

#[test]
fn a_reload_can_respell_a_line_or_swap_the_roles_of_two() {
    let wired = |lines: &str| {
        config(
            &format!("spi = '/dev/spi'\n{lines}"),
            "[start]\nmain = '12'",
        )
    };
    let mut rig = Rig::new(&wired("sce = 'GPIO25'\nsdo = 'GPIO24'\ninhb = 23"));
    for lines in [
        "sce = 25\nsdo = 'BCM24'\ninhb = 23",
        "sce = 24\nsdo = 25\ninhb = 23",
        "sce = 23\nsdo = 25\ninhb = 24",
    ] {
        rig.reload(&wired(lines));
        rig.run(100);
        rig.tap("a");
        assert_eq!(
            (rig.shown().as_str(), rig.strokes().as_str()),
            ("12  ", "+a -a"),
            "{lines}"
        );
    }
}

#[test]
fn a_reload_that_cannot_have_its_lines_leaves_the_old_panel_running() {
    use crate::model::chip::{Level, LineName};
    use crate::platform::hardware::Board;
    let wired = |lines: &str| {
        config(
            &format!("spi = '/dev/spi'\n{lines}"),
            "[start]\nmain = '12'",
        )
    };
    let mut rig = Rig::new(&wired("sce = 25\ninhb = 23"));
    let _held = rig
        .simulator
        .output(&LineName::OnHeader(22), Level::Low)
        .unwrap();
    for lines in ["sce = 25\ninhb = 22", "sce = 23\ninhb = 22"] {
        assert!(
            rig.try_reload(&wired(lines))
                .unwrap_err()
                .to_string()
                .contains("busy")
        );
        assert_eq!(
            (rig.shown().as_str(), rig.driver.health().word()),
            ("12  ", "ok")
        );
    }
}

#[test]
fn a_chip_that_a_reload_drops_gets_frames_that_darken_it_and_put_it_to_sleep() {
    let panel = test_panel(&config("", ""));
    let chip = &panel.chips[0];
    let mut image = crate::model::chip::Image::default();
    for frame in chip.dark_frames() {
        chip.layout.decode(&frame.payload, &mut image).unwrap();
    }
    let settings = chip.model.settings(&image).unwrap();
    assert!(!settings.segments_on);
    assert_ne!(settings.sleep, chip.settings.sleep);
}

#[test]
fn a_clients_contrast_outlives_a_reload_unless_the_config_gives_another() {
    let config = |more: &str| format!("[[chip]]\nmodel = 'BU91530'\nsupply-volts = 5.0\n{more}");
    let mut rig = Rig::new(&config(""));
    let full = rig.driver.engine.contrast();
    rig.request(|engine, _| engine.set_contrast(0.5).unwrap());
    let half = rig.driver.engine.contrast();
    assert!((half - 0.5).abs() < 0.1 && full == 1.0, "{half} {full}");

    rig.reload(&config(""));
    assert_eq!(rig.driver.engine.contrast(), half);
    rig.reload(&config("contrast = 0.1"));
    assert!(rig.driver.engine.contrast() < 0.3);
}

#[test]
fn a_rounded_number_is_not_announced_again_after_a_restart() {
    for carry_over in BOTH {
        let mut rig = Rig::new(&config("", ""));
        rig.set(
            "main",
            Value::Number {
                value: 1.23456,
                decimals: 5,
            },
        );
        changes(&mut rig);
        carry_over(&mut rig, &config("", ""));
        assert_eq!(changes(&mut rig), []);
    }
}

#[test]
fn a_scroll_keeps_its_place_through_a_reload() {
    let mut rig = Rig::new(&config("", ""));
    rig.set("main", text("12345678"));
    rig.run(1600);
    assert_eq!(rig.shown(), "2345");
    rig.reload(&config("", ""));
    assert_eq!(rig.shown(), "2345");
}
