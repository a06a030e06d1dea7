//! Each fault of a board gets its own finding, and every end leaves the glass safe.

use std::time::Duration;

use super::bench::{Bench, CHIP, Manner, Run, parse};
use super::random_layouts::swapped;
use crate::model::chip::{ChipId, Duty, Hertz, KeyPosition, built_in};
use crate::model::panel::test_panel;
use crate::platform::sim::{Injected, Quirks};
use crate::tools::verify::config::Additions;
use crate::tools::verify::finding::Finding;
use crate::tools::verify::grades::{CheckId, Grade};
use crate::tools::verify::operator::Topic;
use crate::tools::verify::simulated::Slips;
use crate::util::time::Moment;

const WIRED: &str = "spi = '/dev/spi'\nsce = 25\n";

/// `board` is what the true board's table has, and `config` the config's.
fn bench(model: &str, config: &str, board: &str) -> Bench {
    let table = |rest| format!("[[chip]]\nmodel = '{model}'\n{rest}");
    Bench::new(&table(config), &table(board))
}

fn sound(model: &str, rest: &str) -> Bench {
    bench(model, rest, rest)
}

fn guess_with(one: &str, other: &str) -> String {
    let model = built_in("BU91520").unwrap();
    format!(
        "frames = {:?}",
        swapped(&model.duty[&Duty::Quarter].frames, one, other)
    )
}

#[track_caller]
fn assert_says(run: &Run, expected: &str) {
    let finding = run.report.finding.as_ref().expect("a finding").to_string();
    assert!(
        finding.contains(expected),
        "wanted: {expected}\nfound: {finding}"
    );
}

#[track_caller]
fn assert_finding(bench: &Bench, expected: &str) {
    assert_says(&bench.unattended(), expected);
    assert!(bench.is_left_dark());
}

#[test]
fn a_misplaced_bit_is_named() {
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
        let board = format!("key-rows = 6\n{}", guess_with(one, other));
        assert_finding(&bench("BU91520", "key-rows = 6", &board), expected);
    }
}

#[test]
fn the_key_of_the_first_row_catches_a_misread_km2() {
    let mut bench = bench(
        "BU91520",
        "key-rows = 2",
        &format!("key-rows = 2\n{}", guess_with("KM2", "FL")),
    );
    bench.misread_as(&parse(&bench.config)[CHIP]);
    assert_says(&bench.attended(), "KM2 is out of place");
}

#[test]
fn a_figure_that_differs_from_the_guess_is_read_twice_and_then_written() {
    for (one, other) in [("OC", "FC1"), ("OC", "BU2"), ("P0", "P2"), ("KM0", "KM1")] {
        for rows in [0, 2] {
            let board = format!("ports = 1\nkey-rows = {rows}\n{}", guess_with(one, other));
            let bench = bench("BU91520", "", &board);
            let run = bench.attended();
            assert!(
                run.report.is_confirmed() && run.dc.total.is_zero(),
                "{:?}",
                run.report
            );
            assert_eq!(
                run.asked
                    .iter()
                    .filter(|&&topic| topic == Topic::Frame(0))
                    .count(),
                2
            );
            let image = bench.simulator().image(CHIP).unwrap_or_default();
            let written = parse(&run.written.unwrap());
            let (written, truth) = (&written[CHIP], &bench.board.truth[CHIP]);
            let all_set = written.model.image(&written.settings, &image.display);
            assert_eq!(
                written.layout.encode(&all_set),
                truth.layout.encode(&all_set)
            );
        }
    }
}

#[test]
fn nothing_is_sent_until_the_figure_is_read() {
    for (topic, answer) in [
        (Topic::Frame(0), "y"),
        (Topic::Frame(0), ""),
        (Topic::BitCounts, ""),
    ] {
        let mut bench = sound("BU91520", "");
        bench.mistakes.push((topic, answer.to_owned()));
        assert_says(&bench.attended(), "no usable answer");
        assert_eq!(bench.simulator().calls(), 0);
    }
}

#[test]
fn an_inhb_that_is_tied_high_is_named_and_counts_as_none() {
    for rows in ["", "key-rows = 2"] {
        let bench = bench(
            "BU91520",
            &format!("{WIRED}inhb = 23\n{rows}"),
            &format!("{WIRED}{rows}"),
        );
        let run = bench.attended();
        assert_says(&run, "INHb is tied high");
        assert_eq!(run.report.grades.of(CheckId::Inhb), Grade::NotChecked);
        assert!(run.report.must_cut_power);
    }
}

#[test]
fn swapped_pwm_words_are_seen() {
    let model = built_in("BU91520").unwrap();
    let mut frames = model.duty[&Duty::Quarter].frames.clone();
    frames[2] = frames[2].replace("W10-17 W20-27", "W20-27 W10-17");
    let mut bench = bench("BU91520", "", &format!("ports = 2\nframes = {frames:?}"));
    bench.misread_as(&parse(&bench.config)[CHIP]);
    let run = bench.attended();
    assert_says(&run, "compare the PWM bits");
    assert_eq!(run.written, None);
}

#[test]
fn faults_of_the_wires_and_of_the_hand_are_told_apart() {
    for wiring in ["", "spi = '/dev/spi'\nsce = 25\ninhb = 23"] {
        let rest = format!("key-rows = 6\n{wiring}");
        for (fault, expected) in [
            (Injected::SdoLow, "SDO stays low"),
            (Injected::SdoFloats, "needs a pull-up"),
        ] {
            let bench = sound("BU91520", &rest);
            bench.simulator().circuit().inject(fault, 0);
            assert_finding(&bench, expected);
        }
        let no_key = sound("BU91520", &rest);
        no_key.hold(None);
        assert_finding(&no_key, "no key of KD1 to KD30 is held");
    }
    for (slip, expected) in [
        ("key-down = 'KD1'", "the keys KD1, KD30; hold only one"),
        (
            "open = 'sdo-line'",
            "answers on MISO, but not on the config's sdo line",
        ),
        ("open = 'MISO'", "check that SDO is wired to MISO"),
        (
            "open = 'SDO'",
            "the glass works, so the chip takes the frames",
        ),
        ("swapped = ['SCL', 'SDI']", "the chip is not a BU91520"),
        ("dead-segment = 'D9'", "at its soldering"),
    ] {
        let run = bench("BU91520", "", &format!("key-rows = 6\n[slips]\n{slip}")).attended();
        assert_says(&run, expected);
        assert_eq!(run.written, None);
    }
    let misspelt = Slips::take_from("[slips]\nopen = 'CLK'").unwrap_err();
    assert!(misspelt.contains("use one of: SCE, SCL"), "{misspelt}");
}

#[test]
fn any_key_does_for_the_wires() {
    for key in 1..=30 {
        let bench = sound("BU91520", "key-rows = 6");
        bench.hold(KeyPosition::new(key));
        let report = bench.unattended().report;
        assert!(report.is_confirmed() && !report.may_write(), "{report:?}");
        // A key of an early row is silenced by a scan bit as it is by OC.
        assert_eq!(report.grades.has(CheckId::ClockBit), key > 20);
        assert_eq!(report.grades.has(CheckId::SleepBits), key > 25);
    }
}

#[test]
fn rows_are_named_as_on_the_schematic() {
    let mut bench = bench("BU91520", "", "key-rows = 6");
    bench.hold(KeyPosition::new(7));
    bench
        .mistakes
        .push((Topic::KeyRows, "ks1/s56 and S57/KS2".into()));
    let run = bench.attended();
    assert!(run.written.unwrap().contains("key-rows = 6"));
    assert_eq!(run.report.grades.of(CheckId::SleepBits), Grade::Figure);
    bench.mistakes.push((Topic::TakenPins, "S60, S61".into()));
    assert_says(&bench.attended(), "takes S60 to S61 from the glass");
}

#[test]
fn a_sound_board_with_keys_takes_few_answers() {
    let run = bench("BU91520", "", "key-rows = 2\nports = 1").attended();
    assert!(run.report.is_confirmed());
    assert_eq!(run.asked.len(), 18, "{:?}", run.asked);
}

#[test]
fn a_key_read_is_refused_as_we_guess_it_and_passes_as_the_figure_has_it() {
    for (model, true_frame) in [
        ("BU91520", "KD1-30 PA X"),
        ("BU91600FV", "XX KD1-20 PA X"),
        ("BU91600FV", "X KD1-20 X*10 PA"),
    ] {
        let rest = format!("key-rows = 2\nkey-frame = \"{true_frame}\"");
        assert_finding(&bench(model, "key-rows = 2", &rest), "key-frame");
        let run = bench(model, "key-rows = 2", &rest).attended();
        assert!(run.written.unwrap().contains(true_frame));
    }
}

#[test]
fn negative_glass_passes_because_its_backlight_is_proved_first_and_stays_on() {
    for config in ["", "[light.backlight]\nport = 1"] {
        let mut bench = bench("BU91510", config, "ports = 1");
        bench.is_glass_negative = true;
        let run = bench.attended();
        assert!(run.written.is_some(), "{:?}", run.report);
        let first = run
            .asked
            .iter()
            .find(|topic| matches!(topic, Topic::Flashes(_)));
        assert_eq!(first, Some(&Topic::Flashes(CheckId::PortCount)));
    }
}

#[test]
fn a_finding_comes_first_and_in_the_chips_own_names() {
    for (model, names) in [("HT1621", "CS, WR and DATA"), ("LC75824", "CE, CL and DI")] {
        let told = bench(model, WIRED, "spi = '/dev/spi'\nsce = 26")
            .attended()
            .told;
        assert!(told.contains(names), "{told}");
        for foreign in ["SCE", "SCL", "INHb", "not checked"] {
            assert!(!told.contains(foreign), "{told}");
        }
    }
    let told = bench("BU91510", "", "[slips]\ndead-segment = 'D9'")
        .attended()
        .told;
    assert!(told.find("Not confirmed").unwrap() < told.find("not checked").unwrap());
}

#[test]
fn counts_that_a_config_has_wrong_are_read_again_and_put_right() {
    let mut frames = built_in("BU91520").unwrap().duty[&Duty::Quarter]
        .frames
        .clone();
    frames[0] = frames[0].replace("D1-72 0*5", "D1-76 0");
    frames[1] = frames[1].replace("D73-156", "D77-156 0*4");
    let written = bench("BU91520", &format!("frames = {frames:?}"), "")
        .attended()
        .written;
    assert!(written.unwrap().contains("D1-72 0*5"));
}

#[test]
fn a_chip_that_keeps_pa_needs_the_key_pressed_again() {
    let quirks = Quirks {
        latches_sleep_flag: true,
        ..Quirks::default()
    };
    assert_finding(
        &sound("BU91530", "key-rows = 1").with(quirks),
        "the key must be pressed again",
    );
    let run = sound("BU91530", "key-rows = 1").with(quirks).attended();
    assert!(
        run.report.is_confirmed() && run.asked.contains(&Topic::PressAgain),
        "{:?}",
        run.report
    );
}

#[test]
fn an_interruption_or_a_lifted_key_at_any_time_confirms_nothing_and_leaves_the_glass_dark() {
    for model in ["BU91520", "BU91530"] {
        let whole = sound(model, "key-rows = 3")
            .unattended()
            .chip_time
            .as_millis() as u64;
        for millis in (0..whole - 60).step_by(47) {
            let at = Some(Moment::from_micros(millis * 1000));
            let mut interrupted = sound(model, "key-rows = 3");
            interrupted.interrupt_at = at;
            assert_finding(&interrupted, "stopped");
            let mut lifted = sound(model, "key-rows = 3");
            lifted.let_go_at = at;
            assert_finding(&lifted, "held");
        }
    }
}

#[test]
fn a_chip_must_lose_its_power_unless_it_was_seen_to_sleep_or_to_obey_inhb() {
    for model in ["BU91530", "BU91520"] {
        let silent = sound(model, "key-rows = 1");
        silent.hold(None);
        assert!(silent.unattended().report.must_cut_power);
        let report = sound(model, "").attended().report;
        assert!(report.is_confirmed() && !report.must_cut_power);
    }
}

#[test]
fn the_oscillator_is_measured_and_gives_only_the_rates_whose_bits_are_known() {
    let text = "[[chip]]\nmodel = 'BU91520'\nkey-rows = 1";
    let slow = || {
        let mut truth = parse(text);
        truth.chips[0].model.oscillator.as_mut().unwrap().typical_hz = Hertz(307_200);
        Bench::of(text, truth, &Slips::default())
    };
    let chip = &parse(text)[CHIP];
    let report = slow().attended().report;
    // The datasheet's dividers are 7680 and 4096.
    assert_eq!(report.frame_hz(chip).unwrap().round(), 40.0);
    assert_eq!(report.pwm_hz(chip).unwrap().round(), 75.0);
    assert_eq!(slow().unattended().report.frame_hz(chip), None);
}

#[test]
fn an_external_clock_places_oc_by_its_rate() {
    let clocked = |hertz: u32| format!("key-rows = 3\nexternal-clock-hz = {hertz}");
    for (hertz, tells) in [(200_000, true), (600_000, false)] {
        let report = sound("BU91520", &clocked(hertz)).unattended().report;
        assert_eq!(
            (report.is_confirmed(), report.grades.has(CheckId::ClockBit)),
            (true, tells)
        );
    }
    let config = clocked(200_000);
    let misplaced = format!("{config}\n{}", guess_with("OC", "FL"));
    assert_finding(&bench("BU91520", &config, &misplaced), "runs at 600 kHz");
    let without_clock = bench("BU91520", &config, "key-rows = 3");
    assert_finding(&without_clock, "the external clock is missing");
    assert_eq!(
        without_clock.simulator().dc_time(CHIP).total,
        Duration::ZERO
    );

    let report = sound("BU91520", &clocked(30_000)).attended().report;
    assert!(report.is_confirmed() && report.items.iter().all(|item| item.grade != Grade::Chip));
}

#[test]
fn every_known_chip_gets_what_applies_to_it() {
    for model in [
        "BU91510", "LC75823", "LC75824", "LC75826", "LC75853N", "LC75854", "LC75883",
    ] {
        let bench = sound(model, "");
        let report = bench.attended().report;
        assert!(
            report.is_confirmed() && !report.must_cut_power && bench.is_left_dark(),
            "{model}: {report:?}"
        );
        let has_keys = bench.board.truth[CHIP].keypad.is_some();
        assert_eq!(report.grades.of(CheckId::Sleeps) == Grade::Chip, has_keys);
        assert!(!report.grades.has(CheckId::ScanBits) && !report.grades.has(CheckId::ClockBit));
        assert_eq!(bench.simulator().violations(), [""; 0]);
    }
}

#[test]
fn the_eye_tells_a_dark_glass_from_a_wrong_split() {
    let mut unwired = bench("BU91510", WIRED, "spi = '/dev/spi'\nsce = 26");
    unwired.manner = Manner::Agreeing;
    let run = unwired.attended();
    assert_says(&run, "nothing lights");
    assert!(run.report.must_cut_power);
    let mut frames = parse(&unwired.config)[CHIP].layout.notation.clone();
    frames[0] = frames[0].replace("D1-56 0*3", "D1-58 0");
    frames[1] = frames[1].replace("D57-112 0*4", "D59-112 0*6");
    let run = bench("BU91510", WIRED, &format!("{WIRED}frames = {frames:?}")).attended();
    assert_eq!(run.report.finding, Some(Finding::SomeSegmentsDark));
}

#[test]
fn additions_go_into_the_chips_table_however_it_is_written() {
    let frames = built_in("BU91520").unwrap().duty[&Duty::Quarter]
        .frames
        .clone();
    let additions = Additions {
        key_rows: Some(2),
        ports: None,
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

#[test]
fn the_line_of_an_external_clock_is_high_only_meanwhile() {
    let config = "key-rows = 3\nexternal-clock-hz = 200000\nexternal-clock-line = 'GPIO26'";
    for run in [Bench::unattended, Bench::attended] {
        let bench = sound("BU91520", config);
        assert!(run(&bench).report.is_confirmed());
        let simulator = bench.simulator();
        assert!(
            !simulator
                .circuit()
                .is_high(&crate::model::chip::LineName::from_text("GPIO26"))
        );
        assert!(!simulator.violations().concat().contains("clock"));
    }
}
