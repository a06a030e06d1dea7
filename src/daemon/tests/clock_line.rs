//! `external-clock-line`. The simulator reports a clock that starts before OC is set, or stops within a frame of sleep.

use super::*;
use crate::api::Power;
use crate::model::chip::LineName;
use crate::platform::sim::Injected;

/// With no INHb, so that nothing but the order of the frames and the line keeps DC off the glass.
const CLOCKED: &str =
    "spi = '/dev/spi'\nsce = 25\nexternal-clock-hz = 32768\nexternal-clock-line = 'GPIO26'";

fn keyless(chip: &str) -> String {
    format!("[[chip]]\nmodel = 'BU91510'\nframe-hz = 21\n{chip}")
}

fn is_high(rig: &Rig, line: &str) -> bool {
    rig.simulator.circuit().is_high(&LineName::from_text(line))
}

fn set_power(rig: &mut Rig, power: Power) {
    rig.request(|engine, now| engine.set_power(power, now));
}

fn assert_unharmed(rig: &mut Rig) {
    rig.run(100);
    assert_eq!(rig.simulator.violations(), [""; 0]);
    assert_eq!(rig.simulator.dc_time(ChipId(0)).total, Duration::ZERO);
}

#[test]
fn the_clock_runs_while_the_chip_is_awake_and_for_one_frame_more() {
    let mut rig = Rig::new(&keyless(CLOCKED));
    assert!(is_high(&rig, "GPIO26"));
    set_power(&mut rig, Power::Sleep);
    // The datasheet's slowest frame is 1536 clocks, which here is 47 ms.
    rig.run(46);
    assert!(is_high(&rig, "GPIO26"));
    rig.run(10);
    assert!(!is_high(&rig, "GPIO26"));
    set_power(&mut rig, Power::On);
    assert!(is_high(&rig, "GPIO26"));
    set_power(&mut rig, Power::Sleep);
    rig.run(20);
    set_power(&mut rig, Power::On);
    rig.run(100);
    assert!(is_high(&rig, "GPIO26"));
    rig.driver.stop();
    assert!(!is_high(&rig, "GPIO26"));
    assert_unharmed(&mut rig);
}

#[test]
fn a_chip_with_keys_keeps_its_clock_in_sleep() {
    let mut rig = Rig::new(&config(CLOCKED, "[power]\nwake-keys = ['a']"));
    set_power(&mut rig, Power::Sleep);
    rig.run(1000);
    rig.key("a", true);
    rig.run(1000);
    assert_eq!(rig.driver.engine.power(), Power::On);
    assert_unharmed(&mut rig);
}

#[test]
fn a_reload_may_keep_move_add_or_remove_the_line() {
    let moved = CLOCKED.replace("GPIO26", "GPIO16");
    let as_a_lamp = format!("{moved}\n[light.lamp]\nline = 'GPIO26'");
    let mut rig = Rig::new(&keyless(CLOCKED));
    for (config, levels) in [
        (keyless(CLOCKED), [true, false]),
        (keyless(&moved), [false, true]),
        (keyless(CLOCKED), [true, false]),
        (keyless(&as_a_lamp), [false, true]),
        (
            "[[chip]]\nmodel = 'BU91510'\nspi = '/dev/spi'\nsce = 25".to_owned(),
            [false, false],
        ),
        (keyless(CLOCKED), [true, false]),
    ] {
        rig.reload(&config);
        assert_eq!(
            ["GPIO26", "GPIO16"].map(|line| is_high(&rig, line)),
            levels,
            "{config}"
        );
        assert_unharmed(&mut rig);
    }
}

#[test]
fn a_chip_that_cannot_be_put_to_sleep_keeps_its_clock() {
    let mut rig = Rig::new(&keyless(CLOCKED));
    rig.simulator.circuit().inject(Injected::Spi, 0);
    rig.restart(&keyless(CLOCKED));
    rig.run(10_000);
    rig.driver.stop();
    assert!(is_high(&rig, "GPIO26"));
    assert_eq!(rig.simulator.dc_time(ChipId(0)).total, Duration::ZERO);
}
