//! Judges `verify` by its outcome: the daemon runs whatever was written, and the true board must see no DC.
//! `--nocapture` prints the table.

use std::rc::Rc;
use std::time::Duration;

use super::bench::{Bench, CHIP, Manner, Topic, parse};
use super::boards::{Board, boards};
use super::judge::{Daemon, Table};
use super::random_layouts::swapped;
use crate::daemon::engine::Event;
use crate::model::chip::KeyPosition;
use crate::model::panel::{Kind, Segment, Value};

/// Gives whether a config was written.
fn judge(table: &mut Table, kind: &str, mut bench: Bench, manner: Manner) -> bool {
    bench.manner = manner;
    let run = bench.attended();
    let context = format!(
        "{kind}, {manner:?}: {}\n{:?}",
        bench.board.truth.source.config, run.report
    );
    assert!(
        !(run.report.is_confirmed() && run.report.must_cut_power),
        "{context}"
    );
    assert!(
        run.dc.longest <= Duration::from_secs(5) || run.report.must_cut_power,
        "{context}"
    );
    table.judge(kind, &bench, run.written.as_deref())
}

#[test]
fn no_single_slip_gets_a_config_that_harms_the_glass() {
    let mut table = Table::default();
    for (index, board) in boards().enumerate() {
        for manner in [Manner::Truthful, Manner::Agreeing] {
            assert!(
                judge(&mut table, "sound", board.bench(""), manner),
                "{board:?}"
            );
            for (kind, bench) in crate::util::samples::some_of(board.slips(), index) {
                let is_written = judge(&mut table, kind, bench, manner);
                let goes_unseen = kind == "a dead segment" && manner == Manner::Agreeing;
                assert_eq!(is_written, goes_unseen, "{kind} {board:?}");
            }
        }
        assert!(!judge(&mut table, "sound", board.bench(""), Manner::OnlyY));
    }
    table.assert_no_harm();
}

#[test]
fn spare_ports_on_the_glass_are_found_on_the_schematic_or_by_eye() {
    for board in boards() {
        let config = format!("{}ports = 3\n", board.bare());
        let on_schematic = if board.model.starts_with("BU916") {
            "S6/P2, S7"
        } else {
            "S2/P2, S3"
        };
        for (look, answer) in [("dark", on_schematic), ("dark", "none"), ("lit", "none")] {
            let truth = format!("{}[slips]\ndc-looks = '{look}'", board.truth());
            let mut bench = Bench::new(&config, &truth);
            bench.mistakes.push((Topic::TakenPins, answer.to_owned()));
            let run = bench.attended();
            assert!(
                run.written.is_none()
                    && run.told.contains("at DC")
                    && !run.told.contains("harm the"),
                "{}",
                run.told
            );
            assert_eq!(run.dc.total.is_zero(), answer != "none");
            assert!(run.dc.total < Duration::from_secs(5), "{:?}", run.dc);
        }
    }
}

#[test]
fn the_judge_sees_the_dc_of_a_layout_that_nobody_checked() {
    let board = Board {
        model: "BU91520",
        key_rows: 0,
    };
    let guess = parse(&board.bare())[CHIP].layout.notation.clone();
    for (one, other) in [("OC", "FC1"), ("P0", "P2")] {
        let bench = board.bench(&format!("frames = {:?}", swapped(&guess, one, other)));
        let pasted = format!("{}frames = {guess:?}", board.truth());
        assert!(Daemon::start(&bench, &pasted).dc_in_use() > Duration::ZERO);
    }
}

#[test]
fn every_chip_goes_from_a_bare_table_to_text_on_the_glass_and_a_key() {
    for board in boards() {
        let bench = board.bench("");
        let run = bench.attended();
        assert!(
            run.report.is_confirmed() && run.dc.total.is_zero(),
            "{:?}",
            run.report
        );
        let key = if board.key_rows > 0 {
            "[key]\nok = 'KS5.KI2'\n"
        } else {
            ""
        };
        let mut daemon = Daemon::start(&bench, &format!("{}{key}", run.written.unwrap()));
        daemon.set("main", Value::Text("7".into()));
        let panel = Rc::clone(daemon.driver.engine.panel());
        let Kind::Field(field) = &panel[panel.find("main").unwrap()].kind else {
            unreachable!()
        };
        let (lit, _) = bench.board.visible();
        assert_eq!(
            field
                .line
                .read(&field.lit_strokes(|segment: Segment| lit.contains(&segment.bit))),
            "7"
        );

        let place: Option<KeyPosition> = panel.keys.first().map(|key| key.place.unwrap().1);
        bench.hold(place);
        daemon.run(100);
        let events = daemon.driver.engine.take_events();
        let is_heard = events
            .iter()
            .any(|event| matches!(event, Event::Key(event) if event.key.name == "ok"));
        assert_eq!(is_heard, board.key_rows > 0, "{board:?}");
    }
}
