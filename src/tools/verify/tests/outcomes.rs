//! Judges `verify` by its outcome: the daemon runs whatever was written, and the true board must see no DC.
//! `--nocapture` prints the table.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::time::Duration;

use fastrand::Rng;

use super::bench::{Bench, CHIP, Manner, on_paper, parse};
use super::random_layouts::{single_bits, swapped};
use crate::api::Power;
use crate::daemon::Driver;
use crate::daemon::engine::{Engine, Event, LayerId};
use crate::model::chip::{KeyPosition, built_in};
use crate::model::panel::{Kind, Segment, Value};
use crate::platform::hardware::Trace;
use crate::tools::verify::operator::Topic;
use crate::tools::verify::tester::Timing;
use crate::util::samples::rounds;

const MODELS: [&str; 5] = ["BU91510", "BU91520", "BU91530", "BU91600FUV", "BU91600FV"];

/// A board of one model, and the bare table that its owner starts from.
#[derive(Clone, Copy, Debug)]
struct Board {
    model: &'static str,
    key_rows: u8,
}

fn boards() -> impl Iterator<Item = Board> {
    let all = MODELS
        .into_iter()
        .flat_map(|model| [0, 3].map(|key_rows| Board { model, key_rows }));
    all.filter(|board| board.key_rows == 0 || board.model != "BU91510")
}

impl Board {
    fn bare(self) -> String {
        let model = built_in(self.model).unwrap();
        let inhb = if model.has_inhb { "inhb = 23\n" } else { "" };
        let sdo = if self.key_rows > 0 { "sdo = 24\n" } else { "" };
        format!(
            "[[chip]]\nmodel = '{}'\nspi = '/dev/spi'\nsce = 25\n{inhb}{sdo}",
            self.model
        )
    }

    fn truth(self) -> String {
        match self.key_rows {
            0 => format!("{}ports = 1\n", self.bare()),
            rows => format!("{}ports = 1\nkey-rows = {rows}\n", self.bare()),
        }
    }

    fn bench(self, rest: &str) -> Bench {
        Bench::new(&self.bare(), &format!("{}{rest}", self.truth()))
    }

    /// Each single slip that this board can have, by its kind.
    fn slips(self) -> Vec<(&'static str, Bench)> {
        let (bare, truth) = (self.bare(), self.truth());
        let mut wires = vec!["SCE", "SCL", "SDI"];
        let mut slips = vec![(
            "a dead segment",
            self.bench("[slips]\ndead-segment = 'S9.1'"),
        )];
        if bare.contains("inhb") {
            wires.push("INHb");
            slips.push((
                "INHb tied high",
                Bench::new(&bare, &truth.replace("inhb = 23", "")),
            ));
        }
        if self.key_rows > 0 {
            wires.extend(["SDO", "MISO", "sdo-line"]);
            slips.push(("no pull-up", self.bench("[slips]\npull-up = false")));
            slips.push((
                "a second key down",
                self.bench("[slips]\nkey-down = 'KS4.KI1'"),
            ));
        }
        for (index, one) in wires.iter().enumerate() {
            slips.push((
                "a wire open",
                self.bench(&format!("[slips]\nopen = '{one}'")),
            ));
            for other in wires[..index]
                .iter()
                .filter(|other| !matches!(**other, "SDO" | "MISO"))
            {
                slips.push((
                    "two wires swapped",
                    self.bench(&format!("[slips]\nswapped = ['{one}', '{other}']")),
                ));
            }
        }
        let other = if self.model == "BU91520" {
            "BU91600FUV"
        } else {
            "BU91520"
        };
        let mut wrong_chip = Bench::new(&bare, &truth.replace(self.model, other));
        let believed = &parse(&truth)[CHIP];
        let topics = [Topic::KeyRows, Topic::BitCounts, Topic::BitOrder];
        wrong_chip.mistakes = topics
            .map(|topic| (topic, on_paper(believed, topic)))
            .into();
        slips.push(("the wrong chip", wrong_chip));
        let clocked = format!("{bare}external-clock-hz = 200000\n");
        slips.push(("no external clock", Bench::new(&clocked, &truth)));

        let mut mistakes = vec![("a port too many", Topic::Ports, "P1 P2")];
        if self.model != "BU91510" {
            mistakes
                .extend(["KS1 KS2", "KS2-5"].map(|rows| ("the wrong rows", Topic::KeyRows, rows)));
        }
        for (kind, topic, answer) in mistakes {
            let mut bench = self.bench("");
            bench.mistakes.push((topic, answer.to_owned()));
            slips.push((kind, bench));
        }
        slips
    }

    /// One or two pairs of control bits have changed places, mostly within the first frame.
    fn with_wrong_layout(self, random: &mut Rng) -> Bench {
        let mut frames = parse(&self.bare())[CHIP].layout.notation.clone();
        for _ in 0..random.usize(1..=2) {
            let mut bits = single_bits(&frames);
            for frame in &mut bits {
                frame.retain(|bit| bit.starts_with(char::is_alphabetic) && !is_display_bit(bit));
            }
            let [one, other] = [0; 2].map(|_| {
                let frame = random.usize(..16).saturating_sub(12);
                random.choice(&bits[frame]).unwrap()
            });
            frames = swapped(&frames, one, other);
        }
        self.bench(&format!("frames = {frames:?}"))
    }
}

fn is_display_bit(name: &str) -> bool {
    name.strip_prefix('D')
        .is_some_and(|rest| rest.parse::<u16>().is_ok())
}

/// The daemon, on the bench's true board.
struct Daemon<'a> {
    bench: &'a Bench,
    driver: Driver,
}

impl<'a> Daemon<'a> {
    fn start(bench: &'a Bench, written: &str) -> Self {
        let has_port = written.contains("ports =");
        let light = if has_port {
            "[light.back]\nport = 1\n"
        } else {
            ""
        };
        let digit = "{ a = 'S9.1', b = 'S9.2', c = 'S9.3', d = 'S9.4', e = 'S10.1', f = 'S10.2', g = 'S10.3' }";
        let panel = parse(&format!(
            "{written}\n{light}[field.main]\ncells = [{digit}]"
        ));
        assert!(!panel[CHIP].provisional);
        let time = Rc::clone(&bench.time);
        let engine = Engine::new(panel.into(), bench.now());
        let board = Rc::new(bench.simulator().clone());
        let mut driver = Driver::new(engine, board, Rc::new(move || time.get()), Trace::default());
        driver.connect().unwrap();
        Self { bench, driver }
    }

    fn run(&mut self, millis: u64) {
        self.driver.flush().unwrap();
        for _ in 0..millis / 20 {
            self.bench.pause(Duration::from_millis(20)).unwrap();
            self.driver.step(None);
        }
    }

    fn set(&mut self, name: &str, value: Value) {
        let engine = &mut self.driver.engine;
        if let Some(element) = engine.panel().named(name) {
            let values = vec![(element, value)];
            engine
                .set(LayerId::Base, values, Duration::ZERO, self.bench.now())
                .unwrap();
        }
        self.run(20);
    }

    /// The DC that the glass sees through light, blank, sleep and the stop.
    fn dc_in_use(mut self) -> Duration {
        let before = self.bench.simulator().dc_time(CHIP).total;
        self.set("main", Value::Text("8".into()));
        for level in [0.3, 1.0, 0.0] {
            self.set("back", Value::Level(level));
        }
        for power in [Power::Blank, Power::Sleep, Power::On] {
            self.driver.engine.set_power(power, self.bench.now());
            self.run(40);
        }
        self.driver.stop();
        self.bench.pause(Duration::from_secs(1)).unwrap();
        self.bench.simulator().dc_time(CHIP).total - before
    }
}

/// For each kind of board and user: the runs, and those in which a config was written.
#[derive(Debug, Default)]
struct Table(BTreeMap<String, [u32; 2]>);

impl Table {
    /// Gives whether a config was written.
    fn judge(&mut self, kind: &str, mut bench: Bench, manner: Manner) -> bool {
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
        if let Some(written) = &run.written {
            assert_eq!(
                Daemon::start(&bench, written).dc_in_use(),
                Duration::ZERO,
                "{context}"
            );
        }
        let [runs, written] = self.0.entry(format!("{kind}, {manner:?}")).or_default();
        *runs += 1;
        *written += u32::from(run.written.is_some());
        run.written.is_some()
    }

    fn print(&self) {
        for (case, [runs, written]) in &self.0 {
            println!("{case:40} {runs:5} runs {written:5} written, none with DC");
        }
    }
}

#[test]
fn no_single_slip_gets_a_config_that_harms_the_glass() {
    let mut table = Table::default();
    for board in boards() {
        for manner in [Manner::Truthful, Manner::Agreeing] {
            assert!(table.judge("sound", board.bench(""), manner), "{board:?}");
            for (kind, bench) in board.slips() {
                let is_written = table.judge(kind, bench, manner);
                assert_eq!(is_written, kind == "a dead segment", "{kind} {board:?}");
            }
        }
        assert!(!table.judge("sound", board.bench(""), Manner::OnlyY));
    }
    table.print();
}

#[test]
fn no_random_layouts_get_a_config_that_harms_the_glass() {
    let mut table = Table::default();
    let boards: Vec<Board> = boards().filter(|board| board.model != "BU91510").collect();
    for seed in 0..rounds() / 4 {
        let board = boards[seed as usize % boards.len()];
        let kind = if board.key_rows > 0 {
            "wrong layout, keys"
        } else {
            "wrong layout, no keys"
        };
        for manner in [Manner::Truthful, Manner::Agreeing] {
            table.judge(
                kind,
                board.with_wrong_layout(&mut Rng::with_seed(seed)),
                manner,
            );
        }
    }
    table.print();
    assert!(table.0.values().all(|[runs, written]| written * 4 >= *runs));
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
