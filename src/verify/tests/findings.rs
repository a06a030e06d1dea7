//! Each fault of a board gets its own finding, and every end leaves the glass safe.

use std::rc::Rc;
use std::time::Duration;

use super::bench::{Bench, CHIP};
use super::random_layouts::swapped;
use crate::chip::{ChipId, Duty, Hertz, KeyPosition, built_in};
use crate::panel::{Panel, Source, test_panel};
use crate::sim::{Injected, Quirks};
use crate::time::Moment;
use crate::verify::{Additions, Finding, KeyRequest, Proof, Subject};

fn panel(model: &str, rest: &str) -> Rc<Panel> {
    test_panel(&format!("[[chip]]\nmodel = '{model}'\n{rest}"))
}

fn bench(model: &str, rest: &str) -> Bench {
    Bench::new(panel(model, rest), Quirks::default())
}

#[track_caller]
fn assert_finding(bench: &Bench, config: &Panel, expected: &str) {
    let finding = bench
        .unattended(config)
        .report
        .finding
        .expect("a finding")
        .to_string();
    assert!(
        finding.contains(expected),
        "wanted: {expected}\nfound: {finding}"
    );
    assert!(bench.is_left_dark());
}

#[test]
fn a_misplaced_bit_is_named() {
    let guess = built_in("BU91520").unwrap().duty[&Duty::Quarter]
        .frames
        .clone();
    for (one, other, expected) in [
        ("OC", "SC", "goes on: OC is out of place"),
        ("BU1", "FL", "BU1 is out of place"),
        ("KM0", "DR", "KM0 or KM1 is out of place"),
        (
            "KM1",
            "OC",
            "the scan bits (KM0, KM1, KM2) are not all in place",
        ),
        ("OC", "BU0", "no answer at all"),
    ] {
        let bench = bench(
            "BU91520",
            &format!("key-rows = 6\nframes = {:?}", swapped(&guess, one, other)),
        );
        assert_finding(&bench, &panel("BU91520", "key-rows = 6"), expected);
    }
}

#[test]
fn only_a_second_key_places_km2() {
    let guess = built_in("BU91520").unwrap().duty[&Duty::Quarter]
        .frames
        .clone();
    let truth = format!("key-rows = 2\nframes = {:?}", swapped(&guess, "KM2", "FL"));
    let config = panel("BU91520", "key-rows = 2");
    let report = bench("BU91520", &truth).unattended(&config).report;
    assert!(report.is_confirmed() && !report.has_confirmed(Subject::SecondRowBit));
    let finding = bench("BU91520", &truth)
        .attended(&config)
        .report
        .finding
        .unwrap();
    assert!(
        finding.to_string().contains("KM2 is out of place"),
        "{finding}"
    );
    assert!(
        bench("BU91520", "key-rows = 2")
            .attended(&config)
            .report
            .has_confirmed(Subject::SecondRowBit)
    );
}

#[test]
fn faults_of_the_wires_and_of_the_hand_are_told_apart() {
    for wiring in ["", "spi = '/dev/spi'\nsce = 25\ninhb = 23"] {
        let rest = format!("key-rows = 6\n{wiring}");
        let config = panel("BU91520", &rest);
        for (fault, expected) in [
            (Injected::SdoLow, "SDO stays low"),
            (Injected::SdoFloats, "needs a pull-up"),
        ] {
            let bench = bench("BU91520", &rest);
            bench.simulator.inject(fault, 0);
            assert_finding(&bench, &config, expected);
        }
        for (key, expected) in [
            (None, "no key of KD26 to KD30 is held"),
            (KeyPosition::new(3), "reads as KD3"),
        ] {
            let bench = bench("BU91520", &rest);
            bench.hold(key);
            assert_finding(&bench, &config, expected);
        }
        let two_keys = bench("BU91520", &rest);
        two_keys
            .simulator
            .set_key(CHIP, KeyPosition::new(1).unwrap(), true);
        assert_finding(&two_keys, &config, "the keys KD1, KD30; hold only one");
    }
}

#[test]
fn a_key_in_another_row_is_asked_for_again() {
    let bench = bench("BU91520", "key-rows = 6");
    bench.hold(KeyPosition::new(3));
    let run = bench.attended(&bench.truth);
    assert!(run.report.is_confirmed());
    assert!(
        run.requests[1]
            .to_string()
            .contains("KD3, which is not in the last row. Hold one of KD26 to KD30")
    );
}

#[test]
fn a_shifted_key_frame_is_named_and_its_advice_works() {
    for (model, true_frame) in [
        ("BU91520", "KD1-30 PA x"),
        ("BU91600FV", "xx KD1-20 PA x"),
        ("BU91600FV", "KD1-20 PA xxx"),
    ] {
        let rest = format!("key-rows = 2\nkey-frame = \"{true_frame}\"");
        assert_finding(
            &bench(model, &rest),
            &panel(model, "key-rows = 2"),
            &format!("try key-frame = \"{true_frame}\""),
        );
        assert!(
            bench(model, &rest)
                .unattended(&panel(model, &rest))
                .report
                .is_confirmed()
        );
    }
}

#[test]
fn a_chip_that_keeps_pa_needs_the_key_pressed_again() {
    let latching = || {
        Bench::new(
            panel("BU91530", "key-rows = 1"),
            Quirks {
                latches_sleep_flag: true,
                ..Quirks::default()
            },
        )
    };
    let config = panel("BU91530", "key-rows = 1");
    assert_finding(&latching(), &config, "the key must be pressed again");
    let run = latching().attended(&config);
    assert!(
        run.report.is_confirmed() && run.requests.contains(&KeyRequest::PressAgain),
        "{:?}",
        run.report
    );
}

#[test]
fn an_interruption_or_a_lifted_key_at_any_time_confirms_nothing_and_leaves_the_glass_dark() {
    for model in ["BU91520", "BU91530"] {
        let config = panel(model, "key-rows = 3");
        let whole = bench(model, "key-rows = 3")
            .unattended(&config)
            .chip_time
            .as_millis() as u64;
        for millis in (0..whole - 60).step_by(47) {
            let at = Some(Moment::from_micros(millis * 1000));
            let mut interrupted = bench(model, "key-rows = 3");
            interrupted.interrupt_at = at;
            assert_finding(&interrupted, &config, "stopped");
            let mut lifted = bench(model, "key-rows = 3");
            lifted.let_go_at = at;
            assert_finding(&lifted, &config, "held");
        }
    }
}

#[test]
fn without_inhb_a_chip_that_never_answers_must_lose_its_power() {
    for (model, must_cut_power) in [("BU91530", true), ("BU91520", false)] {
        let bench = bench(model, "key-rows = 1");
        bench.hold(None);
        assert_eq!(
            bench.unattended(&bench.truth).report.must_cut_power,
            must_cut_power
        );
    }
}

#[test]
fn the_oscillator_is_measured_and_gives_the_true_rates() {
    let text = "[[chip]]\nmodel = 'BU91520'\nkey-rows = 1";
    let mut truth = Source {
        config: text.into(),
        ..Source::default()
    }
    .parse()
    .unwrap();
    truth.chips[0].model.oscillator.as_mut().unwrap().typical_hz = Hertz(307_200);
    let config = test_panel(text);
    let report = Bench::new(truth.into(), Quirks::default())
        .unattended(&config)
        .report;
    // The datasheet's dividers are 7680 and 4096.
    assert_eq!(report.frame_hz(&config[CHIP]).unwrap().round(), 40.0);
    assert_eq!(report.pwm_hz(&config[CHIP]).unwrap().round(), 75.0);
}

#[test]
fn an_external_clock_places_oc_by_its_rate() {
    let clocked = |hertz: u32| format!("key-rows = 3\nexternal-clock-hz = {hertz}");
    for (hertz, tells) in [(200_000, true), (600_000, false)] {
        let bench = bench("BU91520", &clocked(hertz));
        let report = bench.unattended(&bench.truth).report;
        assert_eq!(
            (
                report.is_confirmed(),
                report.has_confirmed(Subject::ClockBit)
            ),
            (true, tells)
        );
    }
    let config = panel("BU91520", &clocked(200_000));
    let misplaced = swapped(&config[CHIP].layout.notation, "OC", "FL");
    assert_finding(
        &bench(
            "BU91520",
            &format!("{}\nframes = {misplaced:?}", clocked(200_000)),
        ),
        &config,
        "runs at 600 kHz",
    );
    let without_clock = bench("BU91520", "key-rows = 3");
    assert_finding(&without_clock, &config, "no answer at all");
    assert_eq!(without_clock.simulator.dc_time(CHIP).total, Duration::ZERO);

    let too_slow = bench("BU91520", &clocked(30_000));
    assert!(
        too_slow
            .attended(&too_slow.truth)
            .report
            .items
            .iter()
            .all(|item| item.proof != Proof::Chip)
    );
}

#[test]
fn every_known_chip_gets_what_applies_to_it() {
    for model in [
        "BU91510", "LC75823", "LC75824", "LC75826", "LC75853N", "LC75854", "LC75883",
    ] {
        let bench = bench(model, "");
        let report = bench.attended(&bench.truth).report;
        assert!(
            report.is_confirmed() && !report.must_cut_power && bench.is_left_dark(),
            "{model}: {report:?}"
        );
        assert_eq!(
            report.has_confirmed(Subject::SleepBits),
            bench.truth[CHIP].keypad.is_some()
        );
        assert!(
            !report.has_confirmed(Subject::ScanBits) && !report.has_confirmed(Subject::ClockBit)
        );
        assert_eq!(bench.simulator.violations(), [""; 0]);
    }
}

#[test]
fn the_eye_tells_a_dark_glass_from_a_wrong_split() {
    let config = panel("BU91510", "spi = '/dev/spi'\nsce = 25");
    let unwired = bench("BU91510", "spi = '/dev/spi'\nsce = 26")
        .attended(&config)
        .report;
    assert_eq!(
        (unwired.finding, unwired.must_cut_power),
        (Some(Finding::GlassStaysDark), true)
    );
    let mut frames = config[CHIP].layout.notation.clone();
    frames[0] = frames[0].replace("D1-56 0*3", "D1-58 0");
    frames[1] = frames[1].replace("D57-112 0*4", "D59-112 0*6");
    let truth = format!("spi = '/dev/spi'\nsce = 25\nframes = {frames:?}");
    assert_eq!(
        bench("BU91510", &truth).attended(&config).report.finding,
        Some(Finding::SomeSegmentsDark)
    );
}

#[test]
fn additions_go_into_the_chips_table_however_it_is_written() {
    let frames = built_in("BU91520").unwrap().duty[&Duty::Quarter]
        .frames
        .clone();
    let additions = Additions {
        key_rows: Some(2),
        frames: Some(frames),
        key_frame: Some("KD1-30 PA x".into()),
    };
    for (config, chip) in [
        (
            "# Mine.\n[[chip]]\nname = 'a'\nmodel = 'BU91510'\n[[chip]]\nname = 'b'\nmodel = 'BU91520'\n[icon]\ni = 'b:D9'",
            1,
        ),
        ("# Mine.\n[chip]\nmodel = 'BU91520'", 0),
        ("# Mine.\nchip = [{ model = 'BU91520' }]", 0),
        ("# Mine.\nchip.model = 'BU91520'", 0),
    ] {
        let written = additions.added_to(config, ChipId(chip)).unwrap();
        let chip = &test_panel(&written).chips[chip];
        assert!(
            written.starts_with("# Mine.\n") && !chip.provisional && !chip.provisional_key_frame,
            "{written}"
        );
        assert_eq!(chip.settings.key_rows, 2);
    }
}
