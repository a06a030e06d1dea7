use super::*;
use crate::api::Power;
use crate::model::chip::{Image, PortDrive, Transaction};

const ROHM: [&str; 5] = ["BU91510", "BU91520", "BU91530", "BU91600FUV", "BU91600FV"];

#[test]
fn off_and_full_are_exact_and_no_frame_on_the_way_flashes() {
    let levels = [0.0, 0.25, 0.75, 1.0];
    for model in ROHM {
        let config = format!(
            "[[chip]]\nmodel = '{model}'\n[light.a]\nport = 1\ncurve = 'linear'\n[light.b]\nport = 2\ncurve = 'linear'"
        );
        let panel = test_panel(&config);
        let now = Moment::default();
        let mut random = fastrand::Rng::with_seed(5);
        let chip = &panel.chips[0];
        let mut engine = Engine::new(Rc::clone(&panel), now);
        let mut image = Image::default();
        let mut before = [0.0; 2];
        let frames = |engine: &mut Engine| {
            engine
                .frames(now)
                .into_iter()
                .flat_map(|(_, frames)| frames)
                .collect::<Vec<Transaction>>()
        };
        for frame in frames(&mut engine) {
            chip.layout.decode(&frame.payload, &mut image).unwrap();
        }
        for _ in 0..200 {
            let after = [(); 2].map(|()| random.choice(levels).unwrap());
            engine
                .set(
                    LayerId::Base,
                    panel.element_ids().zip(after.map(Value::Level)).collect(),
                    Duration::ZERO,
                    now,
                )
                .unwrap();
            for frame in frames(&mut engine) {
                chip.layout.decode(&frame.payload, &mut image).unwrap();
                let ports = chip.outputs(&image).1;
                assert!(
                    (0..2).all(|port| [before[port], after[port]].contains(&ports[port])),
                    "{model}: {before:?} {ports:?} {after:?}"
                );
            }
            assert_eq!(chip.outputs(&image).1, after, "{model}");
            before = after;
        }
    }
}

#[test]
fn text_and_clear_leave_the_lights_alone() {
    let mut rig = Rig::new(&config("", "[start]\nback = 0.5\nled = true"));
    rig.set("main", text("8.8.8.8."));
    assert_eq!(rig.ports(), [0.5, 1.0]);
    rig.request(|engine, now| engine.clear(LayerId::Base, now));
    assert_eq!(rig.outputs(0), (vec![], vec![0.5, 1.0]));
}

#[test]
fn a_fade_rises_along_the_perceptual_curve() {
    let mut rig = Rig::new(&config("", ""));
    rig.try_set(LayerId::Base, "back", Value::Level(1.0), 1000)
        .unwrap();
    let seen = [(); 10].map(|()| {
        rig.run(100);
        rig.ports()[0]
    });
    // A CIE lightness of 50 is 18.4% of the light.
    assert!(
        seen.is_sorted() && (seen[4] - 0.184).abs() < 0.004 && seen[9] == 1.0,
        "{seen:?}"
    );
}

#[test]
fn an_external_light_passes_the_input_on_or_is_low() {
    let mut rig = Rig::new("[[chip]]\nmodel = 'BU91600FV'\n[light.l]\nport = 7\nmode = 'external'");
    for (level, drive) in [(1.0, PortDrive::External), (0.0, PortDrive::Low)] {
        rig.set("l", Value::Level(level));
        assert_eq!(rig.settings().ports[6], drive);
    }
}

#[test]
fn an_idle_panel_dims_then_sleeps_and_a_key_brings_it_back() {
    let mut rig = Rig::new(&config(
        "",
        "[start]\nmain = '1'\nback = 1.0\n[power]\ndim-after-ms = 5000\ndim-level = 0.25\nsleep-after-ms = 9000",
    ));
    for (millis, power, level) in [
        (4900, Power::On, 1.0),
        (2000, Power::On, 0.25),
        (2200, Power::Sleep, 0.0),
    ] {
        rig.run(millis);
        assert_eq!((rig.driver.engine.power(), rig.ports()[0]), (power, level));
    }
    rig.tap("a");
    assert_eq!(
        (rig.strokes().as_str(), rig.shown().as_str(), rig.ports()[0]),
        ("+a -a", "1   ", 1.0)
    );
}

const HEATER: &str = "[light.heater]\nline = 18\nneeds-owner = true\nmin-off-ms = 5000";

fn heats(rig: &Rig) -> bool {
    rig.simulator.level(&rig.panel().lamps[0].line) == crate::model::chip::Level::High
}

fn heat_on_a_layer(rig: &mut Rig) -> LayerId {
    let layer = rig.request(|engine, now| engine.display.open_layer(client("c"), 0, None, now));
    let layer = LayerId::Opened(layer.unwrap());
    rig.set_on(layer, "heater", Value::Level(1.0));
    layer
}

#[test]
fn a_light_that_needs_an_owner_is_never_left_on() {
    let mut rig = Rig::new(&config("", "[light.heater]\nline = 18"));
    rig.set("heater", Value::Level(1.0));
    rig.reload(&config("", HEATER));
    assert!(!heats(&rig));
    let values = vec![(rig.panel().find("heater").unwrap(), Value::Level(1.0))];
    let refused = rig.request(|engine, now| engine.set(LayerId::Base, values, Duration::ZERO, now));
    assert!(refused.unwrap_err().message.contains("--for 5s"));
    rig.run(5000);
    heat_on_a_layer(&mut rig);
    assert!(heats(&rig));
    rig.request(|engine, now| engine.client_left(&client("c"), now));
    assert!(!heats(&rig));
}

#[test]
fn a_light_that_went_off_rests_through_reloads_and_restarts() {
    let config = config("", HEATER);
    let mut rig = Rig::new(&config);
    let layer = heat_on_a_layer(&mut rig);
    // The power may just have failed.
    rig.run(4999);
    assert!(!heats(&rig));
    rig.run(1);
    assert!(heats(&rig));
    rig.set_on(layer, "heater", Value::Level(0.0));
    assert!(!heats(&rig));
    for restarts in [false, true] {
        if restarts {
            rig.restart(&config);
        }
        rig.run(1000);
        heat_on_a_layer(&mut rig);
        rig.reload(&config);
        rig.run(3999);
        assert!(!heats(&rig));
        rig.run(1);
        assert!(heats(&rig));
    }
}

#[test]
fn a_light_blinks_in_step_with_the_glass_and_in_sleep_but_never_against_min_off() {
    let lights = "[light.buzzer]\nline = 5\n[light.relay]\nline = 6\nmin-off-ms = 1000\n[start]\nleft = true\nbuzzer = 1";
    let mut rig = Rig::new(&config(WITH_SDO_LINE, lights));
    let panel = Rc::clone(rig.driver.engine.panel());
    let mut blink = |name| {
        let element = panel.find(name).unwrap();
        rig.driver
            .engine
            .blink(LayerId::Base, element, true.into(), rig.time.get())
    };
    assert_eq!(
        ["left", "buzzer", "relay"].map(|name| blink(name).is_ok()),
        [true, true, false]
    );
    rig.driver.step(None);
    for half in 0..8 {
        if half == 4 {
            rig.driver
                .engine
                .set_power(crate::api::Power::Sleep, rig.time.get());
            rig.driver.step(None);
        }
        let is_lit = half % 2 == 0;
        assert_eq!(rig.driver.engine.lamps(rig.time.get())[0], is_lit, "{half}");
        let (lit, _) = panel[ChipId(0)].outputs(&rig.simulator.image(ChipId(0)).unwrap());
        assert_eq!(lit.len(), usize::from(is_lit && half < 4));
        let next = rig.time.get() + Duration::from_millis(500);
        assert!(rig.driver.deadline().is_some_and(|due| due <= next));
        rig.time.set(next);
        rig.driver.step(None);
    }
}
