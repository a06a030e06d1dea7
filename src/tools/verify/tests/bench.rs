//! A simulated board, a clock, and the ways in which its user errs.

use std::cell::Cell;
use std::fs;
use std::rc::Rc;
use std::time::Duration;

pub use super::user::{User, on_paper};
use crate::model::chip::{Chip, ChipId, KeyPosition, Level};
use crate::model::panel::{Panel, Source};
use crate::platform::sim::{DcTime, Quirks, Simulator};
use crate::tools::verify::finding::Finding;
pub use crate::tools::verify::operator::Topic;
use crate::tools::verify::report::Report;
use crate::tools::verify::simulated::{SimulatedBoard, Slips};
use crate::tools::verify::{Mode, Timing, Verification};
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
    pub board: Rc<SimulatedBoard>,
    pub config: String,
    pub manner: Manner,
    /// Answers that the user gets wrong.
    pub mistakes: Vec<(Topic, String)>,
    /// Answers that they get wrong only the first time.
    pub slips_of_the_pen: Vec<(Topic, String)>,
    /// The user presses Ctrl-C at the next question.
    pub stop_after_answers: Option<usize>,
    /// It shows nothing while the light on P1 is off.
    pub is_glass_negative: bool,
    /// The user presses Ctrl-C at this time.
    pub interrupt_at: Option<Moment>,
    /// The user lets go of the key at this time.
    pub let_go_at: Option<Moment>,
    pub time: Rc<Cell<Moment>>,
    pub key: Cell<Option<KeyPosition>>,
    pub presses_again: Cell<bool>,
}

/// How a run went.
pub struct Run {
    pub report: Report,
    pub asked: Vec<Topic>,
    pub told: String,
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
            board: SimulatedBoard::new(truth, slips, &mut parse(config), CHIP, clock)
                .unwrap()
                .into(),
            config: config.to_owned(),
            manner: Manner::Truthful,
            mistakes: Vec::new(),
            slips_of_the_pen: Vec::new(),
            stop_after_answers: None,
            is_glass_negative: false,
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

    /// The user copies this chip's figures, whatever the board's say.
    pub fn misread_as(&mut self, chip: &Chip) {
        let frames = (0..chip.layout.frame_count()).map(Topic::Frame);
        for topic in frames.chain([Topic::BitCounts, Topic::KeyRead]) {
            self.mistakes.push((topic, on_paper(chip, topic)));
        }
    }

    pub fn unattended(&self) -> Run {
        self.run(Mode::Unattended)
    }

    pub fn attended(&self) -> Run {
        self.run(Mode::Whole)
    }

    fn run(&self, mode: Mode) -> Run {
        fastrand::seed(self.config.len() as u64);
        let folder = tempfile::tempdir().unwrap();
        let config = folder.path().join("panel.toml");
        fs::write(&config, &self.config).unwrap();
        let verification = Verification {
            config: &config,
            id: CHIP,
            mode,
            counts: None,
            trace: None,
        };
        let mut user = User::at(self);
        let verdict = verification.run(&mut user, self).unwrap();
        let mut written = None;
        if verdict.report.may_write() {
            verification.write(&verdict).unwrap();
            written = fs::read_to_string(&config).ok();
        }
        let dc = self.simulator().dc_time(CHIP);
        let (chip_end, chip_dc) = user.eye_began.unwrap_or((self.now(), dc));
        Run {
            report: verdict.report,
            asked: user.asked,
            told: user.told,
            written,
            chip_time: chip_end.since(Moment::default()),
            chip_dc,
            dc,
        }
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
