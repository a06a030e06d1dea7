//! A simulated board, a clock, and a person who does as asked and sees what the board truly shows.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::rc::Rc;
use std::time::Duration;

use crate::chip::{Bit, ChipId, KeyPosition, KeySet, Level};
use crate::panel::Panel;
use crate::sim::{DcTime, Quirks, Simulator};
use crate::time::Moment;
use crate::verify::{Finding, KeyRequest, Person, Report, Seen, Subject, Tester, Timing, verify};
use crate::wire::Trace;

pub const CHIP: ChipId = ChipId(0);
/// Not in step with anything that `verify` does.
const PRESS_PERIOD_MICROS: u64 = 470_000;
const PRESS_MICROS: u64 = 130_000;

pub struct Bench {
    pub simulator: Simulator,
    pub truth: Rc<Panel>,
    /// The user presses Ctrl-C at this time.
    pub interrupt_at: Option<Moment>,
    /// The user lets go of the key at this time.
    pub let_go_at: Option<Moment>,
    time: Rc<Cell<Moment>>,
    key: Cell<Option<KeyPosition>>,
    is_down: Cell<bool>,
    presses_again: Cell<bool>,
}

/// How a run went.
pub struct Run {
    pub report: Report,
    pub requests: Vec<KeyRequest>,
    /// Until the eye's part begins.
    pub chip_time: Duration,
    pub chip_dc: DcTime,
    pub dc: DcTime,
}

impl Bench {
    /// The last key is held.
    pub fn new(truth: Rc<Panel>, quirks: Quirks) -> Self {
        let time = Rc::new(Cell::new(Moment::default()));
        let clock = Rc::clone(&time);
        let simulator = Simulator::new(&truth, Rc::new(move || clock.get()), 1);
        simulator.set_quirks(quirks);
        let last_key = truth[CHIP]
            .keypad
            .as_ref()
            .and_then(|keypad| KeyPosition::new(keypad.matrix.size()));
        let bench = Self {
            simulator,
            truth,
            interrupt_at: None,
            let_go_at: None,
            time,
            key: Cell::new(None),
            is_down: Cell::new(false),
            presses_again: Cell::new(false),
        };
        bench.hold(last_key);
        bench
    }

    pub fn hold(&self, key: Option<KeyPosition>) {
        self.set_key(false);
        self.key.set(key);
        self.set_key(true);
    }

    fn set_key(&self, down: bool) {
        if let Some(key) = self.key.get()
            && self.is_down.replace(down) != down
        {
            self.simulator.set_key(CHIP, key, down);
        }
    }

    pub fn unattended(&self, config: &Panel) -> Run {
        let report = verify(self.tester(config), None);
        let dc = self.simulator.dc_time(CHIP);
        Run {
            report,
            requests: Vec::new(),
            chip_time: self.now().since(Moment::default()),
            chip_dc: dc,
            dc,
        }
    }

    pub fn attended(&self, config: &Panel) -> Run {
        let mut watcher = Watcher {
            bench: self,
            config,
            requests: Vec::new(),
            lit: BTreeSet::new(),
            eye_began: None,
        };
        let report = verify(self.tester(config), Some(&mut watcher));
        let dc = self.simulator.dc_time(CHIP);
        let (chip_end, chip_dc) = watcher.eye_began.unwrap_or((self.now(), dc));
        Run {
            report,
            requests: watcher.requests,
            chip_time: chip_end.since(Moment::default()),
            chip_dc,
            dc,
        }
    }

    fn tester<'a>(&'a self, config: &'a Panel) -> Tester<'a> {
        Tester::open(config, CHIP, &self.simulator, self, Trace::default()).unwrap()
    }

    /// INHb is low, or where there is none the chip sleeps.
    pub fn is_left_dark(&self) -> bool {
        let chip = &self.truth[CHIP];
        match &chip.wiring.inhb {
            Some(inhb) => self.simulator.level(inhb) == Level::Low,
            None => chip
                .model
                .settings(&self.simulator.image(CHIP).unwrap())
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
            self.set_key(now.micros() % PRESS_PERIOD_MICROS < PRESS_MICROS);
        }
        if self.let_go_at.is_some_and(|at| at <= now) {
            self.set_key(false);
        }
        if self.interrupt_at.is_some_and(|at| at <= now) {
            Err(Finding::Interrupted)
        } else {
            Ok(())
        }
    }
}

struct Watcher<'a> {
    bench: &'a Bench,
    config: &'a Panel,
    requests: Vec<KeyRequest>,
    lit: BTreeSet<Bit>,
    eye_began: Option<(Moment, DcTime)>,
}

impl Watcher<'_> {
    fn hold_one_of(&self, keys: KeySet) {
        self.bench.presses_again.set(false);
        self.bench.hold(keys.iter().next());
    }
}

impl Person for Watcher<'_> {
    fn use_keys(&mut self, request: KeyRequest) -> Result<bool, Finding> {
        self.requests.push(request);
        match request {
            KeyRequest::Hold(_) => {}
            KeyRequest::HoldInstead { wanted, .. } | KeyRequest::HoldSecond(wanted) => {
                self.hold_one_of(wanted)
            }
            KeyRequest::PressAgain => self.bench.presses_again.set(true),
        }
        Ok(true)
    }

    fn get_ready(&mut self, _: &str) -> Result<(), Finding> {
        self.hold_one_of(KeySet::default());
        self.eye_began = Some((self.bench.now(), self.bench.simulator.dc_time(CHIP)));
        Ok(())
    }

    fn announce(&mut self, _: &str) {}

    fn look(&mut self, _: Subject) {
        let image = self.bench.simulator.image(CHIP).unwrap();
        self.lit = self.bench.truth[CHIP]
            .outputs(&image)
            .0
            .into_iter()
            .collect();
    }

    /// Of a frame's share, this person can tell only whether it is a part of the glass.
    fn ask(&mut self, subject: Subject, _: &str) -> Result<Seen, Finding> {
        let chip = &self.config[CHIP];
        let segments = chip.model.segment_bits(&chip.settings).len();
        let is_right = match subject {
            Subject::AllSegments => self.lit.len() == segments,
            Subject::AnySegment => !self.lit.is_empty(),
            Subject::NoSegments => self.lit.is_empty(),
            Subject::Share(_) => (1..segments).contains(&self.lit.len()),
            _ => true,
        };
        Ok(if is_right { Seen::Yes } else { Seen::No })
    }
}
