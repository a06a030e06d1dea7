//! `setup` from nothing to the config, with each slip. `FUZZ_ROUNDS=401` and `--nocapture` print the whole tables.

use std::fs;
use std::path::Path;

use fastrand::Rng;
use futures_util::FutureExt;

use super::steps::{Setup, Step};
use super::system::turns_spi_on;
use super::wiring::drawing;
use crate::platform::files::load_panel;
use crate::tools::cli::report::Outcome;
use crate::tools::verify::tests::bench::{Bench, CHIP, Manner, Topic, User, parse};
use crate::tools::verify::tests::boards::{Board, boards};
use crate::tools::verify::tests::judge::Table;
use crate::util::samples::{rounds, some_of};

/// Up to the mapping, which needs a daemon on a bus.
fn set_up(config: &Path, user: &mut User, bench: &Bench) -> Outcome {
    let mut setup = Setup::new(config, true);
    setup.work.begin(None, user)?;
    let steps = setup.steps(&load_panel(setup.work.file())?);
    for step in steps.into_iter().take_while(|&step| step != Step::MapGlass) {
        setup.take(step, user, bench).now_or_never().unwrap()?;
    }
    Ok(())
}

/// Whatever is left at the config's path, and the count of answers.
fn left_by_setup(bench: &Bench) -> (Option<String>, usize) {
    fastrand::seed(1);
    let folder = tempfile::tempdir().unwrap();
    let config = folder.path().join("panel.toml");
    let mut user = User::at(bench);
    let outcome = set_up(&config, &mut user, bench);
    assert_eq!(outcome.is_ok(), config.exists(), "{outcome:?}");
    (fs::read_to_string(config).ok(), user.answers)
}

fn judge(table: &mut Table, kind: &str, bench: &Bench) -> bool {
    table.judge(kind, bench, left_by_setup(bench).0.as_deref())
}

/// The boards whose figure is read, in turn.
fn guessed_boards(count: u64) -> impl Iterator<Item = (Board, Rng)> {
    let guessed: Vec<Board> = boards().filter(|board| board.model != "BU91510").collect();
    (0..count).map(move |seed| (guessed[seed as usize % guessed.len()], Rng::with_seed(seed)))
}

#[test]
fn a_sound_board_passes_and_no_single_slip_leaves_a_config_that_harms_it() {
    let mut table = Table::default();
    for (index, board) in boards().enumerate() {
        println!("{board:?}: {} answers", left_by_setup(&board.bench("")).1);
        for manner in [Manner::Truthful, Manner::Agreeing] {
            let mut benches = board.slips();
            // No answer to setup asks for one.
            benches.retain(|(kind, _)| *kind != "no external clock");
            for (kind, mut bench) in some_of(benches, index).chain([("sound", board.bench(""))]) {
                bench.manner = manner;
                let passes =
                    kind == "sound" || (kind, manner) == ("a dead segment", Manner::Agreeing);
                assert_eq!(judge(&mut table, kind, &bench), passes, "{kind} {board:?}");
            }
        }
    }
    table.assert_no_harm();
}

#[test]
fn any_true_layout_passes_and_gives_the_asked_settings() {
    let mut table = Table::default();
    for (board, mut random) in guessed_boards(rounds() / 20) {
        let mut bench = board.with_any_layout(&mut random);
        assert!(
            judge(&mut table, "any true layout", &bench),
            "{}",
            bench.board.truth.source.config
        );

        bench = board.with_any_layout(&mut random);
        let other = board.with_any_layout(&mut random);
        bench.misread_as(&other.board.truth[CHIP]);
        bench.slips_of_the_pen = std::mem::take(&mut bench.mistakes);
        // Other counts could be our guess, which is taken at once.
        bench
            .slips_of_the_pen
            .retain(|(topic, _)| *topic != Topic::BitCounts);
        assert!(judge(&mut table, "every frame misread once", &bench));
    }
    table.assert_no_harm();
}

/// Nothing can show that two harmless bits, such as those of the frame rate, were copied in the wrong order.
#[test]
fn a_figure_that_is_misread_every_time_leaves_no_dc() {
    let mut table = Table::default();
    for (board, mut random) in guessed_boards(rounds() / 5) {
        let mut bench = board.with_swapped_bits(&mut random);
        bench.misread_as(&parse(&board.truth())[CHIP]);
        let kind = format!("legend copied, {} key rows", board.key_rows);
        judge(&mut table, &kind, &bench);
    }
    table.print();
    assert!(
        table
            .0
            .values()
            .all(|tally| tally.with_dc == 0 && tally.written < tally.runs)
    );
}

#[test]
fn a_stop_at_any_question_leaves_no_config_and_the_next_run_passes() {
    let mut table = Table::default();
    let boards = boards().filter(|board| board.key_rows > 0 || board.model == "BU91510");
    for (index, board) in boards.enumerate() {
        for answers in some_of(0..left_by_setup(&board.bench("")).1, index) {
            let folder = tempfile::tempdir().unwrap();
            let config = folder.path().join("panel.toml");
            let mut bench = board.bench("");
            bench.stop_after_answers = Some(answers);
            assert!(set_up(&config, &mut User::at(&bench), &bench).is_err());
            assert!(!table.judge(
                "stopped",
                &bench,
                fs::read_to_string(&config).ok().as_deref()
            ));
            assert!(bench.simulator().dc_time(CHIP).total.is_zero());

            let bench = board.bench("");
            set_up(&config, &mut User::at(&bench), &bench).unwrap();
            table.judge(
                "gone on after a stop",
                &bench,
                Some(&fs::read_to_string(&config).unwrap()),
            );
            assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
        }
    }
    table.assert_no_harm();
}

#[test]
fn a_config_that_was_written_before_its_check_is_withdrawn_until_the_board_passes() {
    let board = boards().next().unwrap();
    let old = format!(
        "# setup has yet to verify this board.\r\n{}[light.backlight]\nport = 1\n",
        board.bare()
    );
    assert!(parse(&old).warnings[0].message.contains("segmentctl setup"));
    let folder = tempfile::tempdir().unwrap();
    let config = folder.path().join("panel.toml");
    fs::write(&config, &old).unwrap();

    let glass_on_s1 = Bench::new(&board.bare(), &board.bare());
    assert!(set_up(&config, &mut User::at(&glass_on_s1), &glass_on_s1).is_err());
    assert!(!config.exists());
    assert_eq!(
        fs::read_to_string(folder.path().join("panel.toml.new")).unwrap(),
        old
    );

    let sound = board.bench("");
    set_up(&config, &mut User::at(&sound), &sound).unwrap();
    assert_eq!(load_panel(&config).unwrap().warnings, []);
}

#[test]
fn the_drawing_has_all_that_the_chip_and_the_config_need() {
    let on_lines = "[key.ok]\nline = 'GPIO22'\n[knob.dial]\nlines = ['GPIO17', 'GPIO27']\n[light.buzzer]\nline = 'GPIO12'";
    for (model, rest, expected) in [
        ("HT1621", "", "VLCD goes to VDD"),
        ("BU9795AKV", "", "VLCD goes to ground"),
        ("LC75854", "", "62 kΩ and 680 pF"),
        ("LC75854", "", "─ DO\n"),
        ("LC75854", "", "level shifter"),
        ("LC75824", "", "3.3 V        pin 1 "),
        (
            "BU91520",
            "ports = 2\nkey-rows = 2",
            "any of S3 to S59, S67 to S69.",
        ),
        (
            "HT1621",
            on_lines,
            "GPIO22       pin 15 ───────o/ o──────── ground",
        ),
        ("HT1621", on_lines, "GPIO27       pin 13"),
        (
            "HT1621",
            on_lines,
            "GPIO12       pin 32 ──[ 4.7 kΩ ]── base",
        ),
    ] {
        let text = drawing(&parse(&format!("[[chip]]\nmodel = '{model}'\n{rest}")));
        assert!(text.contains(expected), "{expected}\n{text}");
        assert_eq!(text.contains("shifter"), model == "LC75854");
    }
}

#[test]
fn spi_counts_as_on_only_where_every_model_reads_it() {
    for (text, is_on) in [
        (
            "dtparam=audio=on\r\ndtparam=spi=on\r\n[cm4]\r\notg_mode=1\r\n",
            true,
        ),
        ("[pi4]\nx=1\n[all]\ndtparam=spi=on", true),
        ("#dtparam=spi=on\n", false),
        ("[pi4]\ndtparam=spi=on\n", false),
        ("dtparam=spi=on\ndtparam=spi=off\n", false),
    ] {
        assert_eq!(turns_spi_on(text), is_on, "{text}");
    }
}
