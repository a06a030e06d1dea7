use super::*;
use crate::api::Power;
use crate::model::chip::{Bias, Inversion, built_in_models};
use crate::model::panel::Reason;

#[test]
fn the_bu91510s_worked_example_comes_out_byte_for_byte() {
    let file = tempfile::NamedTempFile::new().unwrap();
    Rig::traced(
        "[[chip]]\nmodel = 'BU91510'\nframe-hz = 78\n[icon]\ni = ['D5', 'D216']\n\
         [light.l]\nport = 1\ncurve = 'linear'\n[start]\ni = true\nl = 0.5",
        Trace::create(file.path(), Moment::from_micros(1)).unwrap(),
    );
    assert_eq!(
        std::fs::read_to_string(file.path())
            .unwrap()
            .replace("0.0000000 ", ""),
        "41 10 00 00 00 00 00 00 20 06\n41 00 00 00 00 00 00 00 00 80\n\
         41 00 00 00 00 00 00 F0 01 40\n41 00 00 00 00 00 00 08 00 C0\n"
    );
}

#[test]
fn what_every_chip_decodes_at_every_duty_is_what_was_asked() {
    let mut random = fastrand::Rng::with_seed(3);
    for model in built_in_models() {
        for (&duty, _) in model.duty.iter().cycle().take(model.duty.len() * 3) {
            let bias: Bias = random
                .choice(model.bias.values().collect::<Vec<_>>())
                .unwrap();
            let inverts = model.frame_inversion_bit.is_some() && random.bool();
            let inversion = if inverts {
                Inversion::Frame
            } else {
                Inversion::Line
            };
            let mut config = format!(
                "[[chip]]\nmodel = '{}'\nduty = '{duty}'\nbias = '{bias}'\ninversion = '{inversion}'\n",
                model.name
            );
            let lights = random.usize(..=model.port_count());
            config.extend(
                (1..=lights)
                    .map(|port| format!("[light.l{port}]\nport = {port}\ncurve = 'linear'\n")),
            );
            let free = model.segment_bits(&test_panel(&config).chips[0].settings);
            config += "[icon]\n";
            config.extend(free.iter().map(|bit| format!("{bit} = '{bit}'\n")));

            let mut rig = Rig::new(&config);
            for _ in 0..4 {
                let lit: Vec<usize> = free
                    .iter()
                    .map(|bit| bit.number())
                    .filter(|_| random.bool())
                    .collect();
                let steps = |port| {
                    if port < model.pwm_port_count() {
                        model.pwm.as_ref().unwrap().steps
                    } else {
                        1
                    }
                };
                let levels: Vec<f64> = (0..lights)
                    .map(|port| f64::from(random.u16(..=steps(port))) / f64::from(steps(port)))
                    .collect();
                let icons = free
                    .iter()
                    .map(|bit| Value::On(lit.contains(&bit.number())));
                let values = rig
                    .panel()
                    .element_ids()
                    .zip(icons.chain(levels.iter().copied().map(Value::Level)))
                    .collect();
                rig.request(|engine, now| engine.set(LayerId::Base, values, Duration::ZERO, now))
                    .unwrap();

                let settings = rig.settings();
                assert_eq!(
                    (settings.duty, settings.bias, settings.inversion),
                    (duty, bias, inversion),
                    "{}",
                    model.name
                );
                assert_eq!(
                    (rig.lit(), &rig.ports()[..lights]),
                    (lit, &levels[..]),
                    "{} at {duty}",
                    model.name
                );
            }
        }
    }
}

#[test]
fn a_field_spans_chips_on_one_bus_or_two_and_only_a_changed_chip_is_written() {
    for second_bus in ["/dev/one", "/dev/two"] {
        let mut rig = Rig::new(&format!(
            "[[chip]]\nname = 'l'\nmodel = 'BU91510'\nspi = '/dev/one'\nsce = 1\n\
             [[chip]]\nname = 'r'\nmodel = 'BU91510'\nspi = '{second_bus}'\nsce = 2\n\
             [field.main]\ncells = [{{ 'b+c' = 'l:S1.1' }}, {{ 'b+c' = 'r:S2.1' }}]"
        ));
        rig.set("main", text("11"));
        assert_eq!((rig.outputs(0).0, rig.outputs(1).0), (vec![1], vec![5]));
        let before = rig.driver.counters.frames_sent;
        rig.set("main", text("1"));
        assert_eq!(
            (
                rig.shown().as_str(),
                rig.driver.counters.frames_sent - before
            ),
            ("1 ", 4)
        );
    }
}

#[test]
fn an_update_costs_sixteen_device_calls_and_no_change_costs_none() {
    let mut rig = Rig::new(&config(WITH_SDO_LINE, ""));
    for expected in [16, 0] {
        let before = rig.simulator.calls();
        rig.set("main", text("87.9"));
        assert_eq!(rig.simulator.calls() - before, expected);
    }
}

#[test]
fn no_contrast_sends_a_step_that_the_supply_forbids() {
    let mut rig = Rig::new("[[chip]]\nmodel = 'BU91600FV'\nsupply-volts = 3.3");
    let mut sent = std::collections::BTreeSet::new();
    for percent in 0..=100 {
        rig.request(|engine, _| engine.set_contrast(f64::from(percent) / 100.0))
            .unwrap();
        sent.insert(rig.settings().contrast_code);
    }
    assert_eq!(sent, [0, 8, 9].into());
    let refusal = Rig::new("[[chip]]\nmodel = 'BU91600FV'")
        .request(|engine, _| engine.set_contrast(0.5))
        .unwrap_err();
    assert!(refusal.reason == Reason::Unsupported && refusal.message.contains("supply-volts"));
}

#[test]
fn state_survives_blank_and_sleep_and_only_switches_work_in_sleep() {
    let mut rig = Rig::new(&config("", "[start]\nmain = '12'\nback = 0.5\nled = true"));
    for (power, shown, ports) in [
        (Power::Blank, "    ", [0.5, 1.0]),
        (Power::Sleep, "    ", [0.0, 1.0]),
        (Power::On, "12  ", [0.5, 1.0]),
    ] {
        rig.request(|engine, now| engine.set_power(power, now));
        assert_eq!((rig.shown().as_str(), rig.ports()), (shown, ports.into()));
        assert_eq!(rig.settings().sleep.is_some(), power == Power::Sleep);
    }
}

#[test]
fn without_inhb_the_frame_that_wakes_a_chip_goes_last() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut rig = Rig::traced(
        "[[chip]]\nmodel = 'BU91510'\nspi = '/s'\nsce = 1",
        Trace::create(file.path(), Moment::default()).unwrap(),
    );
    rig.simulator.circuit().power_cycle();
    rig.run(2000);
    // The last byte of a frame holds its direction bits, and that of the first frame BU and SC as well.
    let trace = std::fs::read_to_string(file.path()).unwrap();
    let ends: Vec<_> = trace.lines().map(|line| &line[line.len() - 2..]).collect();
    assert_eq!(ends, ["C0", "40", "80", "06"].repeat(2));
}
