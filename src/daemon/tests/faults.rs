use super::*;
use crate::api::Power;
use crate::platform::sim::Injected;
use crate::util::samples::{mutations, try_damaged};

const START: &str = "[start]\nmain = '12'\nback = 0.5\nled = true\n[power]\nwake-keys = 'any'";

#[test]
fn a_chip_that_lost_power_is_right_again_within_one_refresh_also_in_sleep() {
    for (wiring, power) in [
        (WITH_SDO_LINE, Power::On),
        (WITH_SDO_LINE, Power::Sleep),
        (POLLED, Power::Sleep),
    ] {
        let mut rig = Rig::new(&config(wiring, START));
        rig.request(|engine, now| engine.set_power(power, now));
        let before = rig.simulator.image(ChipId(0));
        rig.simulator.circuit().power_cycle();
        assert_ne!(rig.simulator.image(ChipId(0)), before);
        rig.run(2000);
        assert_eq!(rig.simulator.image(ChipId(0)), before);
        rig.tap("a");
        assert_eq!(
            (rig.strokes().as_str(), rig.shown().as_str()),
            ("+a -a", "12  ")
        );
    }
}

#[test]
fn a_failure_at_any_call_is_taken_back_and_the_last_accepted_state_returns() {
    for (fault, after_calls) in [Injected::Spi, Injected::Gpio, Injected::Gone]
        .into_iter()
        .flat_map(|fault| (0..15).map(move |calls| (fault, calls)))
    {
        let mut rig = Rig::new(&config(WITH_SDO_LINE, START));
        rig.key("a", true);
        rig.run(100);
        rig.simulator.circuit().inject(fault, after_calls);
        assert!(rig.try_set(LayerId::Base, "main", text("99"), 0).is_err());
        assert_eq!(
            (rig.driver.health().word(), rig.strokes().as_str()),
            ("hardware-error", "+a -a")
        );
        // With the line itself failing nothing can lower it, until it works again.
        assert!(fault != Injected::Spi || !rig.simulator.circuit().any_chip_is_selected());
        rig.key("a", false);
        assert!(rig.run(60_000) < 40, "the retries back off");

        rig.simulator.circuit().inject(Injected::None, 0);
        rig.run(2000);
        assert_eq!(
            (
                rig.driver.health().word(),
                rig.shown().as_str(),
                rig.ports()
            ),
            ("ok", "12  ", vec![0.5, 1.0])
        );
        assert!(!rig.simulator.circuit().any_chip_is_selected());
    }
}

#[test]
fn a_bad_sdo_line_is_diagnosed_without_a_busy_loop_or_false_keys() {
    for (wiring, fault, health) in [
        (WITH_SDO_LINE, Injected::SdoLow, "sdo-stuck-low"),
        (WITH_SDO_LINE, Injected::SdoFloats, "sdo-noisy"),
        (WITH_SDO_LINE, Injected::SdoChatters, "sdo-noisy"),
        (POLLED, Injected::SdoLow, "sdo-stuck-low"),
        (POLLED, Injected::SdoFloats, "sdo-noisy"),
    ] {
        let mut rig = Rig::new(&config(wiring, START));
        rig.simulator.circuit().inject(fault, 0);
        rig.run(2000);
        let wakes = rig.run(60_000);
        assert!(wakes < 60 * 30, "{fault}: {wakes} wake-ups in a minute");
        assert_eq!(
            (rig.driver.health().word(), rig.strokes().as_str()),
            (health, ""),
            "{fault}"
        );
        rig.set("main", text("34"));
        assert_eq!(rig.shown(), "34  ");

        rig.simulator.circuit().inject(Injected::None, 0);
        rig.run(3000);
        rig.tap("a");
        assert_eq!(
            (rig.driver.health().word(), rig.strokes().as_str()),
            ("ok", "+a -a"),
            "{fault}"
        );
    }
}

#[test]
fn a_damaged_config_is_refused_with_a_line_or_runs() {
    try_damaged(
        mutations(include_str!("../../../config/meter.toml")),
        |config| {
            let source = crate::model::panel::Source {
                config: config.to_owned(),
                ..Default::default()
            };
            if let Err(problems) = source.parse() {
                assert!(
                    problems
                        .first()
                        .is_some_and(|problem| problem.line <= config.lines().count() + 1),
                    "{config}"
                );
                return false;
            }
            let mut rig = Rig::new(config);
            rig.run(3000);
            assert_eq!(rig.driver.health().word(), "ok", "{config}");
            true
        },
    );
}
