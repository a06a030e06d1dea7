use std::collections::HashMap;
use std::rc::Rc;
use std::time::Duration;

use super::*;
use crate::model::chip::Hertz;

pub fn test_panel(config: &str) -> Rc<Panel> {
    Source {
        config: config.to_owned(),
        ..Source::default()
    }
    .parse()
    .expect("the test's config is good")
    .into()
}

const CHIP: &str = "[[chip]]\nmodel = \"BU91520\"\n";

fn problems(config: &str) -> Vec<String> {
    let problems = Source {
        config: config.to_owned(),
        ..Source::default()
    }
    .parse()
    .expect_err(config);
    problems
        .iter()
        .map(|problem| format!("{}: {}", problem.line, problem.message))
        .collect()
}

#[track_caller]
fn assert_problem(config: &str, expected: &str) {
    let found = problems(config);
    assert!(
        found.len() == 1 && found[0].contains(expected),
        "{config}\nwanted: {expected}\nfound: {found:#?}"
    );
}

#[test]
fn every_problem_is_reported_with_its_line_and_a_way_out() {
    let found = problems(
        r#"[[chip]]
model = "BU91520"
bais = "1/3"
[icon]
a = "S70.1"
b = "S7.2"
c = "D26"
d = "S1.1"
e = "S66.1"
f = "S8.5"
[light.backlight]
port = 1
[key]
seek = "KD25"
"#,
    );
    let expected = [
        "3: bais: unknown key; did you mean \"bias\"?",
        "5: a: S70.1 is on S70, which is not a pin of the BU91520; use a free pin",
        "7: c: S7.2 (D26) is already used on line 6; use each segment once",
        "8: d: S1.1 is on S1, which is taken by port 1",
        "9: e: S66.1 is on S66, which is taken by the key matrix",
        "10: f: S8.5: 1/4 duty has only commons 1 to 4",
    ];
    assert_eq!(found.len(), expected.len(), "{found:#?}");
    for (found, expected) in found.iter().zip(expected) {
        assert!(found.starts_with(expected), "{found}");
    }
}

#[test]
fn each_kind_of_mistake_is_named() {
    let cell = "[field.f]\ncells = [{ a = \"S9.1\" }]\n";
    for (rest, expected) in [
        ("duty = \"1/5\"", "has no 1/5 duty; use one of: 1/3, 1/4"),
        ("duty = 4", "\"1/4\""),
        (
            "frame-hz = 1000",
            "far outside the chip's range; use 49 to 195",
        ),
        ("pwm-hz = 20", "far outside"),
        ("write-hz = 4000000", "use 50000 to 3125000"),
        ("read-hz = 400000", "use 50000 to 312000"),
        ("contrast = 0.5", "the BU91520 has no such setting"),
        ("frames = [\"D1-276\"]", "276 bits are not whole bytes"),
        ("sce = \"GPIO1\"\nsdo = \"GPIO1\"", "is both sce and sdo"),
        (
            "external-clock-hz = 300000\n[icon]\ni = \"S69.1\"",
            "taken by the external clock",
        ),
        ("external-clock-line = 26", "give the clock's rate"),
        (
            "external-clock-hz = 300000\nexternal-clock-line = 25\nsce = 25",
            "is both sce and external-clock-line",
        ),
        (
            "external-clock-hz = 300000\nexternal-clock-line = 26\n[icon]\ni = 'D9'\n[stop]\ni = true",
            "remove [stop]",
        ),
        ("[icon]\ni = \"7.2\"", "is not a segment"),
        ("[icon]\ni = \"D277\"", "use D1 to D276"),
        ("[icon]\n\"a b\" = \"D9\"", "cannot be a name"),
        (
            "[icon]\nx = \"D9\"\n[bar]\nx = [\"D10\"]",
            "the icon of this name",
        ),
        ("[light.l]\nport = 7", "use 1 to 6"),
        (
            "[light.l]\nport = 1\nmode = \"external\"",
            "has no external mode",
        ),
        (
            "[light.l]\nport = 1\n[light.m]\nport = 1",
            "its port is taken on line 3",
        ),
        (
            "[key]\nk = \"KD31\"",
            "use KD1 to KD30, or KS1.KI1 to KS6.KI5",
        ),
        (
            "[key]\nk = \"KD25\"\nl = \"KS5.KI5\"",
            "KD25 is already the key \"k\"",
        ),
        (
            "[key]\nk = { at = \"KD1\", code = \"POWER\" }",
            "input-event-codes.h",
        ),
        (
            "[key]\nk = \"KD1\"\n[power]\nwake-keys = [\"z\"]",
            "there is no key \"z\"",
        ),
        (
            "[field.f]\ncells = [{ g = \"D9\", g1 = \"D10\" }]",
            "already has g1",
        ),
        (
            "[field.f]\ncells = [{ z = \"D9\" }]",
            "\"z\" is not a stroke",
        ),
        (
            &format!("{cell}overflow = 'error'\n[start]\nf = \"8\""),
            "cannot draw the '8'",
        ),
        (
            &format!("{cell}[stop]\nf = \"bye\""),
            "cannot scroll after a stop",
        ),
        (
            "spi = '/dev/spidev0.0'\nsce = 25\nsdo = 'GPIO9'",
            "GPIO9 is the MISO pin of /dev/spidev0.0",
        ),
        (
            "spi = '/dev/spidev0.1'\nsce = 'bcm 11'",
            "GPIO11 is the SCLK pin",
        ),
        (
            "spi = '/dev/spidev0.0'\nsce = 25\n[key]\nk = { line = '10' }",
            "GPIO10 is the MOSI pin",
        ),
        (
            "sce = 'BCM25'\n[light.l]\nline = 'gpio 25'",
            "is both sce and the light l",
        ),
        ("[key]\nk = 'GPIO17'", "write { line = \"GPIO17\" }"),
        (
            "[key]\nk = { line = 17, pull = 'down' }",
            "this would hold the key down",
        ),
        ("[knob.v]\nlines = [5]", "give the knob's two lines"),
        ("[knob.v]\nlines = [5, 6]\nedges = 3", "write 1, 2 or 4"),
        (
            "[key]\nv-up = 'KD1'\n[knob.v]\nlines = [5, 6]",
            "which [key] has too",
        ),
        (
            "[light.l]\nline = 18\n[stop]\nl = true",
            "is off after a stop",
        ),
        (
            "[light.l]\nport = '1'\n[start]\nl = 1.0",
            "write a whole number",
        ),
        (
            "[light.l]\nport = 1\n[start]\nl = 0,8",
            "in place of the comma",
        ),
        (&format!("{cell}[start]\nf = \"1\\u00002\""), "U+0000"),
        ("duty = “1/4”", "replace the curly quotes"),
    ] {
        assert_problem(&format!("{CHIP}{rest}"), expected);
    }
    assert_problem("", "chip is missing; add a [[chip]] table");
    assert_problem("[[chip]]\nmodel = \"BU91521\"", "did you mean \"BU91520\"?");
    assert_problem(
        "[[chip]]\nmodel = \"BU91600FV\"\n[icon]\ni = \"S28.1\"",
        "not a pin of the BU91600FV",
    );
    assert_problem(
        "[[chip]]\nmodel = \"BU91530\"\ncontrast = 0.5",
        "add supply-volts",
    );
}

#[test]
fn ports_and_key_rows_follow_from_the_lights_and_keys() {
    let panel = test_panel(&format!(
        "{CHIP}[light.l]\nport = 3\n[key]\nk = \"ks5.ki5\"\n[icon]\ni = [\"s4.1\", \"S59.4\"]"
    ));
    assert_eq!(
        (
            panel.chips[0].settings.ports.len(),
            panel.chips[0].settings.key_rows
        ),
        (3, 2)
    );
    assert_eq!(panel.keys[0].place.unwrap().1.to_string(), "KD25");
}

#[test]
fn rates_take_the_nearest_step_and_key_timing_follows_the_clock() {
    let rates = |rest: &str| {
        let chip = test_panel(&format!("{CHIP}{rest}")).chips[0].clone();
        let described: HashMap<_, _> = chip.describe(&chip.settings).into_iter().collect();
        (
            described["frame rate"].clone(),
            described["PWM rate"].clone(),
            chip.keypad.unwrap(),
        )
    };
    let (frame, pwm, keypad) = rates("frame-hz = 100\npwm-hz = 400");
    assert_eq!((frame.as_str(), pwm.as_str()), ("97.7 Hz", "390.6 Hz"));
    assert_eq!(
        (keypad.latest_request, keypad.read_clock),
        (Duration::from_micros(65_600), Hertz(250_000))
    );
    let (frame, _, keypad) = rates("external-clock-hz = 100000\nframe-hz = 30");
    assert_eq!(
        (frame.as_str(), keypad.latest_request),
        ("32.6 Hz", Duration::from_micros(196_800))
    );
}

#[test]
fn chips_may_share_only_what_the_bus_can_keep_apart() {
    let chip = |name, model, rest| {
        format!("[[chip]]\nname = \"{name}\"\nmodel = \"{model}\"\nspi = \"/dev/s\"\n{rest}\n")
    };
    let pair = |one, other, sce| chip("a", one, "sce = 1") + &chip("b", other, sce);
    test_panel(&pair("LC75824", "LC75854", "sce = 1"));
    test_panel(&pair("BU91510", "BU91510", "sce = 2"));
    assert_problem(
        &pair("BU91510", "BU91510", "sce = 1"),
        "give each its own sce line",
    );
    let keys = "[key]\nx = 'a:KD30'\ny = 'b:KD30'";
    assert_problem(
        &(pair("LC75854", "LC75854", "sce = 2") + keys),
        "they share MISO",
    );
    assert_problem(
        &(pair("BU91510", "BU91510", "sce = 2") + "[icon]\ni = \"D1\""),
        "name one; choose from: a, b",
    );
}

#[test]
fn a_users_own_chip_file_is_read_and_its_faults_are_named() {
    let own = crate::model::chip::built_in_source("LC75823")
        .unwrap()
        .replace("write-address = 0x41", "write-address = 0x51");
    let source = |file: String| Source {
        config: "[[chip]]\nmodel = \"own.toml\"".into(),
        chip_files: [("own.toml".into(), file)].into(),
    };
    assert_eq!(
        source(own.clone()).parse().unwrap().chips[0]
            .model
            .write_address
            .unwrap()
            .0,
        0x51
    );
    let message = source(own.replace("pins = 52", "pins = 53"))
        .parse()
        .unwrap_err()
        .remove(0)
        .message;
    assert!(
        message.contains("own.toml:20: duty 1/3: missing: D157, D158, D159"),
        "{message}"
    );
}

#[test]
fn a_bad_duty_hides_no_other_problem() {
    let found = problems(&format!("{CHIP}duty = 4\n[icon]\ni = 'S70.1'"));
    assert!(found.len() == 2 && found[1].contains("S70"), "{found:#?}");
}

#[test]
fn what_works_but_may_harm_or_disappoint_gets_a_warning() {
    let frames = crate::model::chip::built_in("BU91520").unwrap().duty
        [&crate::model::chip::Duty::Quarter]
        .frames
        .clone();
    for (config, expected) in [
        (format!("{CHIP}[field.f]\ncells = [{{ a = 'D9' }}, {{}}, {{}}]"), "cells 2, 3 have no strokes"),
        (format!("{CHIP}frames = {frames:?}\n[key]\nk = 'KD30'"), "key read is provisional"),
        (format!("{CHIP}spi = '/s'\nsce = 1\ninhb = 2\n[icon]\ni = 'D9'\n[stop]\ni = true"), "goes dark"),
        ("[[chip]]\nmodel = 'BU91600FV'\nsupply-volts = 4.3".into(), "3.44 V"),
        (
            "[[chip]]\nmodel = 'BU91510'\nexternal-clock-hz = 65536\nframe-hz = 43\npwm-hz = 32\n[light.l]\nport = 1"
                .into(),
            "flickers",
        ),
    ] {
        let warnings = &test_panel(&config).warnings;
        assert!(warnings.len() == 1 && warnings[0].message.contains(expected), "{config}\n{warnings:#?}");
    }
    let steady = test_panel(
        "[[chip]]\nmodel = 'BU91510'\nexternal-clock-hz = 65536\nframe-hz = 43\n[light.l]\nport = 1",
    );
    assert_eq!(steady.warnings, []);
}

#[test]
fn the_lc75883_has_30_keys_or_else_its_last_pin() {
    let chip = "[[chip]]\nmodel = 'LC75883'\n";
    assert_eq!(
        test_panel(&format!("{chip}[key]\nk = 'KD1'")).chips[0]
            .settings
            .key_rows,
        6
    );
    assert_eq!(
        test_panel(&format!("{chip}[icon]\ni = 'S57.1'"))
            .mapped_segments()
            .count(),
        1
    );
}

#[test]
fn a_flood_of_problems_is_cut_short() {
    let list = format!("{CHIP}[icon]\ni = [{}]", "'x',".repeat(30_000));
    let fields: String = (0..3000)
        .map(|n| format!("[field.f{n}]\ncells = [{{}}]\n"))
        .collect();
    let names: String = (0..3000).map(|n| format!("g{n} = '1'\n")).collect();
    for config in [list, format!("{CHIP}{fields}[start]\n{names}")] {
        assert_eq!(problems(&config).len(), 101);
    }
}

fn pi(processor: &str, model: &str) -> Pi {
    Pi::from_device_tree(
        &format!("raspberrypi,board\0brcm,{processor}\0"),
        &format!("Raspberry Pi {model}\0"),
    )
    .unwrap()
}

#[test]
fn a_header_pins_number_is_a_warning_and_on_a_40_pin_pi_a_bare_one_is_refused() {
    let with_header = [
        pi("bcm2835", "Model B Plus Rev 1.2"),
        pi("bcm2837", "Zero 2 W Rev 1.0"),
        pi("bcm2712", "5 Model B"),
    ];
    let without = [
        pi("bcm2711", "Compute Module 4 Rev 1.0"),
        pi("bcm2835", "Model B Rev 2"),
    ];
    for (rest, advice, refusals) in [
        ("sce = 37", "header pin 37 is GPIO26", 1),
        ("inhb = '40'", "header pin 40 is GPIO21", 1),
        ("[knob.v]\nlines = [29, 31]", "header pin 29 is GPIO5", 2),
        ("[light.l]\nline = 30", "header pin 30 is ground", 1),
        ("sce = 'GPIO37'", "header pin 37 is GPIO26", 0),
        ("sce = 'pinctrl-bcm2711:37'", "header pin 37 is GPIO26", 0),
        (
            "sce = { chip = 'gpiochip0', offset = 36 }",
            "header pin 36 is GPIO16",
            0,
        ),
        ("sce = 41", "name a line up to", 0),
    ] {
        let panel = test_panel(&format!("{CHIP}{rest}"));
        assert!(
            panel.warnings[0].message.contains(advice),
            "{rest}: {:?}",
            panel.warnings
        );
        assert_eq!(
            with_header.map(|pi| panel.problems_on(pi).len()),
            [refusals; 3],
            "{rest}"
        );
        assert_eq!(
            without.map(|pi| panel.problems_on(pi).len()),
            [0; 2],
            "{rest}"
        );
    }
    assert_eq!(
        test_panel(&format!("{CHIP}sce = 27\ninhb = 'mcp23017:37'")).warnings,
        []
    );
    assert_eq!(Pi::from_device_tree("rockchip,rk3399\0", "Pine64\0"), None);
}

/// The pins are those of the Pi 4's and the Pi 5's device trees.
#[test]
fn a_bus_whose_pins_depend_on_the_model_is_guarded_on_that_model() {
    let pis = [pi("bcm2711", "4 Model B"), pi("bcm2712", "5 Model B")];
    for (bus, pins_by_model) in [
        (2, [vec![], vec![1, 2, 3]]),
        (3, [vec![1, 2, 3], vec![5, 6, 7]]),
        (4, [vec![5, 6, 7], vec![9, 10, 11]]),
        (6, [vec![19, 20, 21], vec![]]),
    ] {
        for line in 0..=27 {
            let panel = test_panel(&format!("{CHIP}spi = '/dev/spidev{bus}.0'\nsce = {line}"));
            let is_taken = pins_by_model.each_ref().map(|pins| pins.contains(&line));
            assert_eq!(
                pis.map(|pi| !panel.problems_on(pi).is_empty()),
                is_taken,
                "bus {bus}, line {line}"
            );
            assert_eq!(!panel.warnings.is_empty(), is_taken.contains(&true));
        }
    }
}

#[test]
fn a_contrast_that_the_supply_forbids_is_a_warning() {
    for (volts, is_warned) in [(3.0, true), (5.5, false)] {
        let config = format!("[[chip]]\nmodel = 'BU91530'\nsupply-volts = {volts}\ncontrast = 0.6");
        let warnings = format!("{:?}", test_panel(&config).warnings);
        assert_eq!(warnings.contains("so it is 1.00"), is_warned, "{warnings}");
    }
}
