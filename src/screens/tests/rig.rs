//! The core, with a disk, a glass and two clocks that the test holds. It is driven through its one door.

use std::rc::Rc;

use jiff::Timestamp;

use super::super::players::{Order, PlayerEvent, PlayerId, Track};
use super::super::program::{Job, Program};
use super::super::sources::clock::SystemClock;
use super::super::sources::command::{Environment, SourceText};
use super::super::sources::file::FileReadError;
use super::super::state::{Appliance, Effect, Event, Now, Nudge, Picture, Snapshot};
use super::{at, parse};
use crate::api::{KeyAction, KeySignal};
use crate::model::panel::{Panel, Value};
use crate::util::LogLine;
use crate::util::time::Moment;

pub struct Rig {
    appliance: Appliance,
    pub file: String,
    pub program: Rc<Program>,
    panel: Rc<Panel>,
    pub has_daemon: bool,
    /// The monotonic clock, in milliseconds.
    pub now: u64,
    /// The time of day, less that.
    pub clock_offset: i64,
    boot: u32,
    disk: Snapshot,
    pub can_store: bool,
    pub stores: usize,
    pub deadline: Option<Moment>,
    /// In seconds since 1970.
    pub wall_deadline: Option<u64>,
    pub picture: Option<Rc<Picture>>,
    pub notice: Option<Value>,
    pub wakes: usize,
    pub log: Vec<String>,
    pub started: Vec<(Job, Environment)>,
    pub orders: Vec<(PlayerId, Order)>,
}

fn clock(boot: u32) -> SystemClock {
    SystemClock {
        time_zone: jiff::tz::TimeZone::UTC,
        is_synchronized: false,
        boot: boot.to_string(),
    }
}

fn through_json<T: serde::Serialize + serde::de::DeserializeOwned>(value: &T) -> T {
    serde_json::from_value(serde_json::to_value(value).unwrap()).unwrap()
}

impl Rig {
    pub fn new(panel: Rc<Panel>, file: &str, time: &str) -> Self {
        let (program, _) = parse(file, None).unwrap_or_else(|error| panic!("{error}"));
        let time: Timestamp = time.parse().unwrap();
        let now = Now {
            time,
            moment: at(0),
        };
        let mut rig = Self {
            appliance: Appliance::new(Rc::clone(&program), clock(0), Snapshot::default(), now),
            file: file.to_owned(),
            program,
            panel,
            has_daemon: false,
            now: 0,
            clock_offset: time.as_millisecond(),
            boot: 0,
            disk: Snapshot::default(),
            can_store: true,
            stores: 0,
            deadline: None,
            wall_deadline: None,
            picture: None,
            notice: None,
            wakes: 0,
            log: Vec::new(),
            started: Vec::new(),
            orders: Vec::new(),
        };
        rig.daemon_comes();
        rig
    }

    /// In milliseconds since 1970.
    pub fn time(&self) -> i64 {
        self.clock_offset + self.now as i64
    }

    pub fn set_clock(&mut self, time: &str) {
        self.clock_offset = time.parse::<Timestamp>().unwrap().as_millisecond() - self.now as i64;
    }

    fn both_clocks(&self) -> Now {
        Now {
            time: Timestamp::from_millisecond(self.time()).unwrap(),
            moment: at(self.now),
        }
    }

    pub fn tell(&mut self, event: Event) {
        let outcome = self.appliance.handle(event, self.both_clocks());
        self.deadline = outcome.deadline;
        self.wall_deadline = outcome.wall_deadline.map(|since| since.as_secs());
        if let Some(passing) = outcome.to_remember {
            self.disk.passing = through_json(&passing);
        }
        let was_asked_to_store = outcome.to_store.is_some();
        if let Some(lasting) = outcome.to_store
            && self.can_store
            && lasting != self.disk.lasting
        {
            self.stores += 1;
            self.disk.lasting.values.extend(lasting.values);
            self.disk.lasting.schedule = through_json(&lasting.schedule);
        }
        let mut has_ended = false;
        for effect in outcome.effects {
            match effect {
                Effect::Paint(picture) => self.picture = picture,
                Effect::Notice(_, text) => self.notice = Some(text),
                Effect::Nudge(nudge) => self.wakes += usize::from(nudge == Nudge::Wake),
                Effect::Run(job, environment) => self.started.push((job, environment)),
                Effect::Tell(player, order) => self.orders.push((player, order)),
                Effect::Log(LogLine::Warning(text) | LogLine::Info(text)) => self.log.push(text),
                Effect::Exit => has_ended = true,
                _ => {}
            }
        }
        if was_asked_to_store && !has_ended {
            let failure = (!self.can_store).then(|| "the disk is full".to_owned());
            self.tell(Event::Stored(failure));
        } else if !has_ended {
            assert!(
                self.deadline.is_none_or(|due| due > at(self.now)),
                "a busy loop"
            );
        }
    }

    /// When the core next asks to be woken.
    pub fn next_wake(&self) -> u64 {
        let by_the_clock = self
            .wall_deadline
            .map(|second| (second as i64 * 1000 - self.clock_offset) as u64);
        let asked = self.deadline.map(|due| due.micros().div_ceil(1000));
        asked
            .into_iter()
            .chain(by_the_clock)
            .min()
            .unwrap_or(u64::MAX)
    }

    /// It is woken only when it has asked to be.
    pub fn wait(&mut self, millis: u64) {
        let end = self.now + millis;
        while self.next_wake() <= end {
            self.now = self.next_wake();
            self.tell(Event::Tick);
        }
        self.now = end;
    }

    pub fn daemon_comes(&mut self) {
        let (program, layout) =
            parse(&self.file, Some(&self.panel)).unwrap_or_else(|error| panic!("{error}"));
        (self.has_daemon, self.program) = (true, Rc::clone(&program));
        self.tell(Event::PanelCame(program, layout));
    }

    pub fn daemon_goes(&mut self) {
        self.has_daemon = false;
        self.tell(Event::PanelGone);
    }

    pub fn reload(&mut self, file: &str) {
        let panel = Some(&self.panel).filter(|_| self.has_daemon);
        let (program, layout) = parse(file, panel).unwrap_or_else(|error| panic!("{error}"));
        (self.file, self.program) = (file.to_owned(), Rc::clone(&program));
        self.tell(Event::Reloaded(program, layout));
    }

    /// After a stop, or else after a crash.
    pub fn start_again(&mut self) {
        (self.program, _) = parse(&self.file, None).unwrap();
        let (program, now) = (Rc::clone(&self.program), self.both_clocks());
        self.appliance = Appliance::new(program, clock(self.boot), self.disk.clone(), now);
        self.picture = None;
        self.tell(Event::Tick);
        if self.has_daemon {
            self.daemon_comes();
        }
    }

    /// The monotonic clock begins again, and the time of day is later by so much.
    pub fn boot_again(&mut self, later_by: i64) {
        self.clock_offset = self.time() + later_by;
        self.now = 0;
        self.boot += 1;
        self.start_again();
    }

    pub fn key(&mut self, key: &str, action: KeyAction) {
        self.tell(Event::Keys(vec![KeySignal {
            key: key.into(),
            action,
            monotonic_usec: self.now * 1000,
            is_cancelled: false,
        }]));
    }

    pub fn tap(&mut self, key: &str) {
        self.key(key, KeyAction::Pressed);
        self.key(key, KeyAction::Released);
    }

    pub fn set(&mut self, name: &str, text: &str) {
        let value = self.appliance.values().find(name).unwrap();
        self.tell(Event::Set(value, text.to_owned()));
    }

    /// The program's sensor at this place gives this text, or fails.
    pub fn read(&mut self, sensor: usize, text: Option<&str>) {
        let output = text.map(|text| SourceText {
            text: text.into(),
            is_cut: false,
        });
        let sensor = Rc::new(self.program.sensors[sensor].clone());
        self.tell(Event::Reading(
            sensor,
            output.ok_or(FileReadError::NoThread.into()),
        ));
    }

    pub fn status(&mut self, player: PlayerId, track: Option<Track>) {
        self.tell(Event::Player(
            player,
            PlayerEvent::Status(track.map(Box::new)),
        ));
    }

    /// Ends each command that has been started, or is meanwhile, and gives their programs.
    pub fn ran(&mut self) -> Vec<String> {
        let mut ran = Vec::new();
        while !self.started.is_empty() {
            let (job, _) = self.started.remove(0);
            ran.push(job.command.program.display().to_string());
            self.tell(Event::CommandEnded(Box::new(job), Ok(())));
        }
        ran
    }

    /// What the element reads as, or `-` if the layer leaves it alone.
    pub fn shown(&self, name: &str) -> String {
        let id = self.panel.find(name).unwrap();
        let value = self
            .picture
            .as_ref()
            .and_then(|picture| picture.contents.values.get(&id));
        match value.map(|value| {
            self.panel[id]
                .content(value.clone())
                .unwrap()
                .rendered
                .reading()
        }) {
            Some(Value::Text(text)) => text,
            Some(Value::On(on)) => on.to_string(),
            Some(Value::Level(level)) => level.to_string(),
            _ => "-".into(),
        }
    }

    pub fn logged(&self, words: &str) -> usize {
        self.log.iter().filter(|line| line.contains(words)).count()
    }
}
