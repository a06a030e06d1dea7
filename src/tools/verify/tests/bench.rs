//! A simulated board, a clock, and a user who answers from what the board truly is and shows.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::rc::Rc;
use std::time::Duration;

use fastrand::Rng;

use crate::model::chip::{Bit, Chip, ChipId, KeyPosition, Level};
use crate::model::panel::{Panel, Source};
use crate::platform::hardware::Trace;
use crate::platform::sim::{DcTime, Quirks, Simulator};
use crate::tools::cli::prompt::{Prompt, Stopped};
use crate::tools::verify::finding::Finding;
use crate::tools::verify::grades::CheckId;
use crate::tools::verify::interview::{BoardFacts, interview};
use crate::tools::verify::operator::{Operator, Topic};
use crate::tools::verify::report::Report;
use crate::tools::verify::run::verify;
use crate::tools::verify::simulated::{SimulatedBoard, Slips};
use crate::tools::verify::tester::{Tester, Timing};
use crate::util::time::{Clock, Moment};

pub const CHIP: ChipId = ChipId(0);
/// Not in step with anything that `verify` does.
const PRESS_PERIOD_MICROS: u64 = 470_000;
const PRESS_MICROS: u64 = 130_000;

pub fn parse(config: &str) -> Panel {
    let source = Source {
        config: config.into(),
        ..Source::default()
    };
    source
        .parse()
        .unwrap_or_else(|problems| panic!("{config}\n{problems:?}"))
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Manner {
    Truthful,
    /// Says y wherever that is an answer, and the truth elsewhere.
    Agreeing,
    /// Types y to every question at all.
    OnlyY,
}

pub struct Bench {
    pub board: SimulatedBoard,
    pub config: String,
    pub manner: Manner,
    /// Answers that the user gets wrong.
    pub mistakes: Vec<(Topic, String)>,
    /// The user presses Ctrl-C at this time.
    pub interrupt_at: Option<Moment>,
    /// The user lets go of the key at this time.
    pub let_go_at: Option<Moment>,
    pub time: Rc<Cell<Moment>>,
    key: Cell<Option<KeyPosition>>,
    presses_again: Cell<bool>,
}

/// How a run went.
pub struct Run {
    pub report: Report,
    pub asked: Vec<Topic>,
    /// The config, if `verify` would write it.
    pub written: Option<String>,
    /// Until the eye's part begins.
    pub chip_time: Duration,
    pub chip_dc: DcTime,
    pub dc: DcTime,
}

impl Bench {
    /// `board` is as the file of `--simulate-as`. The last key is held, if there are keys.
    pub fn new(config: &str, board: &str) -> Self {
        let (slips, truth) = Slips::take_from(board).unwrap();
        Self::of(config, parse(&truth), &slips)
    }

    pub fn of(config: &str, truth: Panel, slips: &Slips) -> Self {
        let time = Rc::new(Cell::new(Moment::default()));
        let shared = Rc::clone(&time);
        let clock: Clock = Rc::new(move || shared.get());
        let bench = Self {
            board: SimulatedBoard::new(truth, slips, &mut parse(config), CHIP, clock).unwrap(),
            config: config.to_owned(),
            manner: Manner::Truthful,
            mistakes: Vec::new(),
            interrupt_at: None,
            let_go_at: None,
            time,
            key: Cell::new(None),
            presses_again: Cell::new(false),
        };
        bench.hold(
            bench
                .board
                .key_among((1..=64).filter_map(KeyPosition::new).collect()),
        );
        bench
    }

    pub fn with(self, quirks: Quirks) -> Self {
        self.simulator().circuit().set_quirks(quirks);
        self
    }

    pub fn simulator(&self) -> &Simulator {
        &self.board.simulator
    }

    pub fn hold(&self, key: Option<KeyPosition>) {
        self.presses_again.set(false);
        self.key.set(key);
        self.board.hold(key);
    }

    pub fn unattended(&self) -> Run {
        let config = parse(&self.config);
        let report = verify(self.tester(&config), &BoardFacts::default(), None);
        self.ended(report, User::at(self))
    }

    pub fn attended(&self) -> Run {
        let mut user = User::at(self);
        let mut facts =
            match interview(&mut user, &parse(&self.config), CHIP, BoardFacts::default()) {
                Ok(facts) => facts,
                Err(finding) => {
                    let finding = Some(finding);
                    return self.ended(
                        Report {
                            finding,
                            ..Report::default()
                        },
                        user,
                    );
                }
            };
        let config = parse(&facts.additions.added_to(&self.config, CHIP).unwrap());
        let report = verify(self.tester(&config), &facts, Some(&mut user));
        facts.additions.key_frame = report.confirmed_key_frame(&config[CHIP]);
        let written = facts.additions.added_to(&self.config, CHIP).ok();
        Run {
            written: written.filter(|_| report.may_write()),
            ..self.ended(report, user)
        }
    }

    fn ended(&self, report: Report, user: User) -> Run {
        let dc = self.simulator().dc_time(CHIP);
        let (chip_end, chip_dc) = user.eye_began.unwrap_or((self.now(), dc));
        Run {
            report,
            asked: user.asked,
            written: None,
            chip_time: chip_end.since(Moment::default()),
            chip_dc,
            dc,
        }
    }

    fn tester<'a>(&'a self, config: &'a Panel) -> Tester<'a> {
        let mut tester =
            Tester::open(config, CHIP, self.simulator(), self, Trace::default()).unwrap();
        tester.random = Rng::with_seed(self.config.len() as u64);
        tester
    }

    /// INHb is low, or where there is none the chip sleeps.
    pub fn is_left_dark(&self) -> bool {
        let chip = &self.board.truth[CHIP];
        match &chip.wiring.inhb {
            Some(inhb) => self.simulator().level(inhb) == Level::Low,
            None => chip
                .model
                .settings(&self.simulator().image(CHIP).unwrap())
                .is_ok_and(|set| set.sleep.is_some()),
        }
    }
}

impl Timing for Bench {
    fn now(&self) -> Moment {
        self.time.get()
    }

    fn pause(&self, span: Duration) -> Result<(), Finding> {
        // Longer than asked, as a real sleep is. That also keeps the tests quick.
        let now = self.now() + span.max(Duration::from_millis(1));
        self.time.set(now);
        if self.presses_again.get() {
            let is_down = now.micros() % PRESS_PERIOD_MICROS < PRESS_MICROS;
            self.board.hold(self.key.get().filter(|_| is_down));
        }
        if self.let_go_at.is_some_and(|at| at <= now) {
            self.board.hold(None);
        }
        if self.interrupt_at.is_some_and(|at| at <= now) {
            Err(Finding::Interrupted)
        } else {
            Ok(())
        }
    }
}

/// What the schematic and the figure of this chip say.
pub fn on_paper(chip: &Chip, topic: Topic) -> String {
    let rows = chip.keypad.as_ref().map_or(0, |keypad| keypad.matrix.rows);
    let display = |frame| chip.layout.display_bits_in(frame).count();
    match topic {
        Topic::KeyRows if chip.settings.key_rows > 0 => {
            format!("KS{}-{rows}", rows - chip.settings.key_rows + 1)
        }
        Topic::Ports if !chip.settings.ports.is_empty() => {
            format!("P1-{}", chip.settings.ports.len())
        }
        Topic::BitCounts => {
            let control = chip.layout.frame_bytes().next().unwrap() * 8 - display(0) - 2;
            let counts: Vec<_> = (0..chip.layout.frame_count())
                .map(|frame| display(frame).to_string())
                .collect();
            format!("{} {control}", counts.join(" "))
        }
        Topic::BitOrder => chip.layout.notation[0].clone(),
        _ => "none".to_owned(),
    }
}

struct User<'a> {
    bench: &'a Bench,
    asked: Vec<Topic>,
    /// What was lit at each look since the last question, and the lights' levels.
    seen: Vec<(Vec<Bit>, Vec<f64>)>,
    eye_began: Option<(Moment, DcTime)>,
}

impl<'a> User<'a> {
    fn at(bench: &'a Bench) -> Self {
        Self {
            bench,
            asked: Vec::new(),
            seen: Vec::new(),
            eye_began: None,
        }
    }

    fn truth(&self, topic: Topic, question: &str) -> String {
        let chip = &self.bench.board.truth[CHIP];
        match topic {
            Topic::Ready | Topic::HoldAnyKey | Topic::PressAgain => String::new(),
            Topic::HoldOneOf(_) if self.bench.key.get().is_some() => "y".to_owned(),
            Topic::Flashes(check) => self.flashes(check, question).to_string(),
            Topic::Picture(check) if self.looks_right(check) => "y".to_owned(),
            Topic::HoldOneOf(_) | Topic::Picture(_) => "n".to_owned(),
            _ => on_paper(chip, topic),
        }
    }

    fn flashes(&self, check: CheckId, question: &str) -> usize {
        let port = question
            .split([' ', 'P'])
            .find_map(|word| word.parse::<usize>().ok());
        let mut was_on = false;
        let mut count = 0;
        for (lit, ports) in &self.seen {
            let is_on = match check {
                CheckId::PortCount => ports
                    .get(port.unwrap() - 1)
                    .is_some_and(|&level| level > 0.5),
                _ => !lit.is_empty(),
            };
            count += usize::from(is_on && !was_on);
            was_on = is_on;
        }
        count
    }

    fn looks_right(&self, check: CheckId) -> bool {
        let chip = &self.bench.board.truth[CHIP];
        let lit: Vec<&Bit> = self.seen.iter().flat_map(|(lit, _)| lit).collect();
        match check {
            CheckId::AllSegments => lit.len() == chip.model.segment_bits(&chip.settings).len(),
            CheckId::NoSegments => lit.is_empty(),
            CheckId::FrameSegments => lit.iter().collect::<BTreeSet<_>>().len() == lit.len(),
            CheckId::Ports => self.seen.chunks(11).enumerate().all(|(port, steps)| {
                let levels: Vec<f64> = steps.iter().map(|(_, ports)| ports[port]).collect();
                levels.is_sorted() && levels[5] > 0.1 && levels[10] > 0.9
            }),
            _ => true,
        }
    }
}

impl Prompt for User<'_> {
    fn tell(&mut self, _: &str) {}

    fn ask(&mut self, _: &str) -> Result<String, Stopped> {
        Err(Stopped)
    }
}

impl Operator for User<'_> {
    fn ask_about(&mut self, topic: Topic, question: &str) -> Result<String, Stopped> {
        let bench = self.bench;
        self.asked.push(topic);
        match topic {
            Topic::HoldOneOf(wanted) => bench.hold(bench.board.key_among(wanted)),
            Topic::PressAgain => bench.presses_again.set(true),
            _ => {}
        }
        let takes_y = matches!(topic, Topic::Picture(_) | Topic::HoldOneOf(_));
        let mistake = bench.mistakes.iter().find(|(other, _)| *other == topic);
        let answer = match (mistake, bench.manner) {
            (Some((_, answer)), _) => answer.clone(),
            (_, Manner::OnlyY) => "y".to_owned(),
            (_, Manner::Agreeing) if takes_y => "y".to_owned(),
            _ => self.truth(topic, question),
        };
        self.seen.clear();
        Ok(answer)
    }

    fn look(&mut self, _: CheckId) {
        if self.eye_began.is_none() {
            self.bench.hold(None);
            self.eye_began = Some((self.bench.now(), self.bench.simulator().dc_time(CHIP)));
        }
        self.seen.push(self.bench.board.visible());
    }
}
