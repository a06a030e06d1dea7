//! Judges a config by its outcome: the daemon runs it on the true board.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::time::Duration;

use super::bench::{Bench, CHIP, parse};
use crate::api::Power;
use crate::daemon::Driver;
use crate::daemon::engine::{Engine, LayerId};
use crate::model::panel::Value;
use crate::platform::hardware::Trace;
use crate::tools::verify::Timing;

/// The daemon, on the bench's true board.
pub struct Daemon<'a> {
    bench: &'a Bench,
    pub driver: Driver,
}

impl<'a> Daemon<'a> {
    pub fn start(bench: &'a Bench, written: &str) -> Self {
        let has_port = written.contains("ports =") && !written.contains("[light.");
        let light = if has_port {
            "[light.backlight]\nport = 1\n"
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

    pub fn run(&mut self, millis: u64) {
        self.driver.flush().unwrap();
        for _ in 0..millis / 20 {
            self.bench.pause(Duration::from_millis(20)).unwrap();
            self.driver.step(None);
        }
    }

    pub fn set(&mut self, name: &str, value: Value) {
        let engine = &mut self.driver.engine;
        if let Some(element) = engine.panel().named(name) {
            let values = vec![(element, value)];
            engine
                .set(LayerId::Base, values, Duration::ZERO, self.bench.now())
                .unwrap();
        }
        self.run(20);
    }

    /// As the true chip reads its bits.
    fn has_the_asked_settings(&mut self) -> bool {
        self.set("backlight", Value::Level(0.0));
        let truth = &self.bench.board.truth[CHIP];
        let taken = truth
            .model
            .settings(&self.bench.simulator().image(CHIP).unwrap());
        taken.is_ok_and(|taken| taken == self.driver.engine.panel()[CHIP].settings)
    }

    /// The DC that the glass sees through light, blank, sleep and the stop.
    pub fn dc_in_use(mut self) -> Duration {
        let before = self.bench.simulator().dc_time(CHIP).total;
        self.set("main", Value::Text("8".into()));
        for level in [0.3, 1.0, 0.0] {
            self.set("backlight", Value::Level(level));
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

/// How the runs of one kind have ended.
#[derive(Debug, Default)]
pub struct Tally {
    pub runs: u32,
    pub written: u32,
    pub with_dc: u32,
    /// The true chip then has settings that the config did not ask for.
    pub with_other_settings: u32,
}

#[derive(Debug, Default)]
pub struct Table(pub BTreeMap<String, Tally>);

impl Table {
    /// Gives whether there is a config.
    pub fn judge(&mut self, kind: &str, bench: &Bench, written: Option<&str>) -> bool {
        let tally = self
            .0
            .entry(format!("{kind}, {:?}", bench.manner))
            .or_default();
        tally.runs += 1;
        let Some(written) = written else {
            return false;
        };
        // So that the PWM rate has bits that are 1.
        let written = written.replacen("\nspi =", "\npwm-hz = 1000\nspi =", 1);
        let mut daemon = Daemon::start(bench, &written);
        tally.written += 1;
        tally.with_other_settings += u32::from(!daemon.has_the_asked_settings());
        tally.with_dc += u32::from(!daemon.dc_in_use().is_zero());
        true
    }

    pub fn print(&self) {
        for (case, tally) in &self.0 {
            println!("{case:44} {tally:?}");
        }
    }

    #[track_caller]
    pub fn assert_no_harm(&self) {
        self.print();
        for (case, tally) in &self.0 {
            assert_eq!((tally.with_dc, tally.with_other_settings), (0, 0), "{case}");
        }
    }
}
