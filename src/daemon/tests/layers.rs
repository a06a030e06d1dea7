use super::*;
use crate::daemon::engine::{Audience, Closed, LayerNumber};
use crate::model::panel::Reason;

fn open(rig: &mut Rig, owner: &str, priority: i32, timeout_ms: Option<u64>) -> LayerNumber {
    rig.request(|engine, now| {
        engine.display.open_layer(
            client(owner),
            priority,
            timeout_ms.map(Duration::from_millis),
            now,
        )
    })
    .unwrap()
}

#[test]
fn the_highest_layer_that_sets_an_element_wins_until_it_goes() {
    let mut rig = Rig::new(&config("", "[start]\nmain = '1'\nback = 0.5"));
    let high = open(&mut rig, "x", 9, None);
    let low = open(&mut rig, "y", -3, None);
    rig.set_on(LayerId::Opened(high), "main", text("3"));
    rig.set_on(LayerId::Opened(low), "main", text("2"));
    rig.set_on(LayerId::Opened(low), "back", Value::Level(1.0));
    rig.set("main", text("4"));
    assert_eq!((rig.shown().as_str(), rig.ports()[0]), ("3   ", 1.0));
    rig.request(|engine, now| engine.close_layer(high, Closed::Asked, now));
    assert_eq!(rig.shown(), "2   ");
    rig.request(|engine, now| engine.client_left(&client("y"), now));
    assert_eq!((rig.shown().as_str(), rig.ports()[0]), ("4   ", 0.5));
}

#[test]
fn a_timeout_counts_from_the_last_change() {
    let mut rig = Rig::new(&config("", "[start]\nmain = '1'"));
    let layer = LayerId::Opened(open(&mut rig, "x", 0, Some(2000)));
    for volume in ["2", "3"] {
        rig.set_on(layer, "main", text(volume));
        rig.run(1999);
        assert_eq!(rig.shown().trim(), volume);
    }
    rig.run(1);
    assert_eq!(rig.shown().trim(), "1");
}

#[test]
fn a_release_goes_to_whoever_got_the_press() {
    let mut rig = Rig::new(&config("", ""));
    rig.key("a", true);
    rig.run(100);
    let menu = open(&mut rig, "menu", 0, None);
    rig.request(|engine, now| engine.display.take_keys(menu, true, now));
    for (key, down) in [("a", false), ("b", true)] {
        rig.key(key, down);
        rig.run(150);
    }
    rig.request(|engine, now| engine.close_layer(menu, Closed::Asked, now));
    rig.key("b", false);
    rig.run(150);
    let all = Audience::Everyone;
    let own = Audience::Owner(menu, client("menu"));
    assert_eq!(
        rig.key_events()
            .into_iter()
            .map(|event| event.audience)
            .collect::<Vec<_>>(),
        [all.clone(), all, own.clone(), own]
    );
}

#[test]
fn layers_are_limited_for_each_client_and_in_all() {
    let mut rig = Rig::new(&config("", ""));
    for owner in 0..=8 {
        let mut open = || {
            rig.request(|engine, now| {
                engine
                    .display
                    .open_layer(client(&owner.to_string()), 0, None, now)
            })
        };
        assert_eq!(
            (0..20).filter(|_| open().is_ok()).count(),
            if owner < 8 { 8 } else { 0 }
        );
        assert_eq!(open().unwrap_err().reason, Reason::LimitExceeded);
    }
}

#[test]
fn a_layer_stops_the_blinking_below_and_gives_nothing_to_save() {
    let mut rig = Rig::new(&config("", "[start]\nleft = true"));
    let left = rig.panel().find("left").unwrap();
    let unsaved = rig.driver.engine.revision();
    rig.request(|engine, now| engine.blink(LayerId::Base, left, true.into(), now).unwrap());
    let saved = rig.driver.engine.revision();
    assert_ne!(saved, unsaved);

    let layer = rig
        .request(|engine, now| engine.display.open_layer(client("c"), 0, None, now))
        .unwrap();
    rig.request(|engine, now| {
        engine
            .blink(LayerId::Opened(layer), left, false.into(), now)
            .unwrap()
    });
    for _ in 0..8 {
        rig.run(250);
        assert_eq!(rig.lit(), [41]);
    }
    assert_eq!(rig.driver.engine.revision(), saved);
}

#[test]
fn only_the_prober_ends_its_probe() {
    let mut rig = Rig::new(&config("", ""));
    rig.request(|engine, _| engine.probe(client("a"), Vec::new()).unwrap());
    for (caller, prober) in [("b", Some(client("a"))), ("a", None)] {
        rig.request(|engine, now| engine.end_probe(&client(caller), now));
        assert_eq!(rig.driver.engine.prober(), prober.as_ref());
    }
}
