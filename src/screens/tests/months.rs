//! Seeded months of keys, readings, clock steps, restarts, reloads and players, against a model that goes minute by
//! minute and shares no code with the state. `FUZZ_ROUNDS` asks for more months.

use std::collections::BTreeSet;

use fastrand::Rng;
use jiff::Timestamp;

use super::super::program::Job;
use super::super::state::SavedSchedule;
use super::super::values::NamedValue;
use super::*;
use crate::api::{KeyAction, KeySignal};
use crate::util::LogLine;
use crate::util::samples::rounds;

const FILE: &str = "synchronized-clock = true
[value]
wake = { time = '07:00' }
armed = { switch = true }
v = { number = 5, min = 0, max = 9 }
egg = { timer-ms = 1200000 }
[show]
lamp = { file = 't', below = 20, keep-ms = 10000 }
main = { player = '{progress}' }
[key]
play = [{ run = ['begin'] }, { on = 'released', run = ['end'] }]
mode = [{ on = ['pressed', 'double'], run = ['begin', '2'] }, { on = 'released', run = ['end', '2'] }]
volume-up = [{ up = 'v' }, { run = ['slow'] }]
volume-down = [{ down = 'v' }, { run = ['slow'] }]
next = { player = 'next' }
[[when]]
at = { value = 'wake' }
while = { value = 'armed' }
late-ms = 1800000
do = { run = ['ring'] }
[[when]]
at = '03:00'
do = { run = ['nightly'] }
[[when]]
at = { value = 'egg' }
do = { run = ['egg'] }";
const MINUTE: i64 = 60_000;
const DAY: i64 = 1440 * MINUTE;
/// The first of March 2026.
const START: i64 = 1_772_323_200_000;

/// What the model knows of the times. All are in milliseconds.
#[derive(Clone, Default)]
struct Times {
    wake: i64,
    is_armed: bool,
    reached: Option<i64>,
    acted: BTreeSet<i64>,
}

/// How often things have happened. What is owed must be done or logged.
#[derive(Debug, Default)]
struct Tally {
    acted: usize,
    late: usize,
    missed: usize,
    eggs_owed: i32,
    ends_owed: i32,
    requests_owed: i32,
}

struct World {
    random: Rng,
    panels: [Rc<Panel>; 2],
    state: State,
    now: i64,
    clock_error: i64,
    boot: u32,
    can_store: bool,
    disk: (Vec<NamedValue>, SavedSchedule, Times),
    times: Times,
    last_look: Option<i64>,
    changed_at: i64,
    reading_good_until: i64,
    slow: Option<(Job, i64)>,
    last_slow_value: Option<String>,
    tally: Tally,
}

impl World {
    fn new(seed: u64) -> Self {
        // In the second, the field `main` is a bar.
        let with_a_bar = PANEL
            .replace("[field.main]", "[field.other]")
            .replace("level = [", "main = [");
        let state = start(FILE);
        let times = Times {
            wake: 7 * 60 * MINUTE,
            is_armed: true,
            ..Times::default()
        };
        Self {
            random: Rng::with_seed(seed),
            panels: [panel(), test_panel(&with_a_bar)],
            disk: (
                state.values.clone(),
                SavedSchedule::default(),
                times.clone(),
            ),
            state,
            times,
            now: 0,
            clock_error: 0,
            boot: 0,
            can_store: true,
            last_look: None,
            changed_at: -DAY,
            reading_good_until: -1,
            slow: None,
            last_slow_value: None,
            tally: Tally::default(),
        }
    }

    fn moment(&self) -> Moment {
        at(self.now as u64)
    }

    fn clock(&self) -> i64 {
        START + self.now + self.clock_error
    }

    /// How many times must act now, and how many must be logged as missed.
    fn expect(&mut self) -> (usize, usize) {
        let clock = self.clock();
        if !self.state.clock.is_synchronized {
            return (0, 0);
        }
        let times = &mut self.times;
        let (mut acts, mut misses) = (0, 0);
        let from = self.last_look.or(times.reached).unwrap_or(clock);
        for due in (from / MINUTE + 1..=clock / MINUTE).map(|minute| minute * MINUTE) {
            let is_ring = times.is_armed && due % DAY == times.wake;
            if (!is_ring && due % DAY != 180 * MINUTE) || times.acted.contains(&due) {
                continue;
            }
            let ago = clock - due;
            let is_in_time = ago <= if is_ring { 30 * MINUTE } else { 5 * MINUTE };
            let may_be_late = is_in_time && !(is_ring && self.now - self.changed_at < ago);
            if self.last_look.is_some() && ago <= 15_000 {
                acts += 1;
                times.acted.insert(due);
            } else if Some(due) <= times.reached {
                continue;
            } else if may_be_late {
                times.acted.insert(due);
                acts += usize::from(self.can_store);
                misses += usize::from(!self.can_store);
                self.tally.late += 1;
            } else {
                misses += 1;
            }
        }
        self.last_look = Some(clock);
        times.reached = times.reached.max(Some(clock));
        (acts, misses)
    }

    fn store(&mut self) {
        if self.can_store {
            let saved = self.state.saved(&self.boot.to_string(), self.moment());
            let through_json = serde_json::from_value(serde_json::to_value(saved).unwrap());
            let mut values = self.state.values.clone();
            values.iter_mut().for_each(|value| value.changed_at = None);
            values[3] = self.state.program.values[3].clone();
            let mut times = self.times.clone();
            if self.changed_at >= 0 && self.last_look.is_none() {
                times.reached = None;
            }
            self.disk = (values, through_json.unwrap(), times);
        }
    }

    /// One round of the main loop.
    fn step(&mut self) {
        let now = self.moment();
        let time = Timestamp::from_millisecond(self.clock()).unwrap();
        if let Some((job, _)) = self.slow.take_if(|(_, end)| *end <= self.now) {
            self.state.handle_command_end(&job, Ok(()));
        }
        let expected = self.expect();
        self.state.advance(time, now);
        while std::mem::take(&mut self.state.must_store) {
            self.store();
            self.state.handle_stored(self.can_store, now);
            self.state.advance(time, now);
        }
        assert_eq!(self.carry_out(), expected, "at {time}");

        let lamp = self.state.panel.find("lamp").unwrap();
        let is_on = self.state.layer_contents(now).values.get(&lamp) == Some(&Value::Level(1.0));
        assert_eq!(is_on, self.now < self.reading_good_until, "at {time}");
        if let (None, Some(last)) = (&self.slow, &self.last_slow_value) {
            assert_eq!(*last, self.state.values[2].setting.text(now));
        }
        assert!(
            self.state.deadline(now).is_none_or(|due| due > now),
            "a busy loop"
        );
    }

    /// Gives how many times of day have acted, and how many were logged as missed.
    fn carry_out(&mut self) -> (usize, usize) {
        let now = self.moment();
        let (mut acts, mut misses) = (0, 0);
        let mut effects = self.state.take_effects(now);
        while let Some(effect) = effects.pop() {
            let job = match effect {
                Effect::Run(job) => job,
                Effect::Request(..) => {
                    self.tally.requests_owed -= 1;
                    continue;
                }
                _ => continue,
            };
            match job.command.program.to_str().unwrap() {
                "ring" | "nightly" => acts += 1,
                "egg" => self.tally.eggs_owed -= 1,
                "begin" => self.tally.ends_owed += 1,
                "end" => self.tally.ends_owed -= 1,
                _ => {
                    self.last_slow_value = Some(self.state.environment(now)[2].1.clone());
                    assert!(
                        self.slow.replace((job, self.now + 200)).is_none(),
                        "it runs beside itself"
                    );
                    continue;
                }
            }
            self.state.handle_command_end(&job, Ok(()));
            effects.extend(self.state.take_effects(now));
        }
        for line in self.state.log.take_lines() {
            let LogLine::Warning(text) = line else {
                continue;
            };
            let earlier = text
                .rsplit("; ")
                .next()
                .unwrap()
                .strip_suffix(" before it too");
            if text.contains("egg") {
                self.tally.eggs_owed -= 1;
            } else if text.contains("was missed") {
                misses += 1 + earlier.map_or(0, |count| count.parse().unwrap());
            } else if text.contains("next: not ") {
                self.tally.requests_owed -= 1;
            }
        }
        self.tally.acted += acts;
        self.tally.missed += misses;
        (acts, misses)
    }

    /// Wakes whenever the state asks to, and on every fifth minute, where all of its times are.
    fn wait(&mut self, millis: i64) {
        let end = self.now + millis;
        while self.now < end {
            let tick = self.now + 5 * MINUTE - self.clock() % (5 * MINUTE);
            let asked = self
                .state
                .deadline(self.moment())
                .map(|due| due.micros().div_ceil(1000) as i64);
            let slow = self.slow.as_ref().map(|(_, end)| *end);
            self.now = asked.into_iter().chain(slow).fold(end.min(tick), i64::min);
            self.step();
        }
    }

    fn key(&mut self, key: &str, action: KeyAction) {
        let signal = KeySignal {
            key: key.into(),
            action,
            monotonic_usec: self.moment().micros(),
            is_cancelled: false,
        };
        self.state.handle_key(&signal, self.moment());
        self.step();
        let pause = self.random.i64(20..500);
        self.wait(pause);
    }

    fn use_keys(&mut self) {
        for _ in 0..self.random.usize(1..8) {
            let key = self
                .random
                .choice(["play", "mode", "mode", "volume-up", "volume-down", "next"])
                .unwrap();
            self.tally.requests_owed += i32::from(key == "next");
            self.key(key, KeyAction::Pressed);
            if self.random.u8(..4) == 0 {
                self.reload();
            }
            self.key(key, KeyAction::Released);
        }
        self.wait(11_000);
        assert_eq!((self.tally.ends_owed, self.tally.requests_owed), (0, 0));
    }

    /// Of the daemon or of the file, or the daemon is killed.
    fn reload(&mut self) {
        let panel = Rc::clone(&self.panels[self.random.usize(..2)]);
        let program = Rc::new(parse(FILE, &panel).unwrap());
        let now = self.moment();
        match self.random.u8(..3) {
            0 => self.state.refit(program, panel),
            1 => _ = self.state.cancel_keys(now),
            _ => {
                self.state.cancel_keys(now);
                self.state
                    .reload(program, panel, self.state.values.clone(), now);
            }
        }
        self.step();
    }

    /// A crash. After a power cut the clock is old, and not trusted until NTP comes.
    fn restart(&mut self, is_power_cut: bool) {
        let was_synchronized = self.state.clock.is_synchronized;
        let away = self
            .random
            .choice([MINUTE, 40 * MINUTE, DAY / 3, 3 * DAY])
            .unwrap();
        self.now += self.random.i64(2000..away);
        self.boot += u32::from(is_power_cut);
        self.state = start(FILE);
        self.state.values = self.disk.0.clone();
        self.state
            .restore(self.disk.1.clone(), &self.boot.to_string(), self.moment());
        self.state.clock.is_synchronized = was_synchronized && !is_power_cut;
        self.times = self.disk.2.clone();
        (self.last_look, self.slow, self.last_slow_value) = (None, None, None);
        (self.reading_good_until, self.changed_at) = (-1, -DAY);
        self.step();
    }

    fn set_alarm(&mut self) {
        let before = (self.times.wake, self.times.is_armed);
        // Near the present, where a mistake would show.
        let near = self.clock() / (5 * MINUTE) + self.random.i64(-3..6);
        self.times.wake = near * 5 * MINUTE % DAY;
        if self.times.wake == 180 * MINUTE {
            self.times.wake = 0;
        }
        self.times.is_armed = self.random.u8(..5) > 0;
        if before != (self.times.wake, self.times.is_armed) {
            self.changed_at = self.now;
        }
        let minute = self.times.wake / MINUTE;
        let now = self.moment();
        self.state
            .set_value("wake", &format!("{}:{}", minute / 60, minute % 60), now)
            .unwrap();
        self.state
            .set_value("armed", &self.times.is_armed.to_string(), now)
            .unwrap();
        self.step();
        self.store();
    }

    fn happen(&mut self) {
        let now = self.moment();
        match self.random.u8(..14) {
            0 => self.use_keys(),
            1 => self.reload(),
            2 | 3 if self.can_store => {
                let is_power_cut = self.random.bool();
                self.restart(is_power_cut);
            }
            4 | 5 => self.set_alarm(),
            6 => self.clock_error = self.random.i64(-50 * MINUTE..50 * MINUTE),
            7 => {
                read(&mut self.state, Some("19"), self.now as u64);
                self.reading_good_until = i64::MAX;
            }
            8 => {
                read(&mut self.state, None, self.now as u64);
                self.reading_good_until = self.reading_good_until.min(self.now + 10_000);
            }
            9 => {
                let track = Track::new(Playback::Paused, now);
                self.state
                    .players
                    .update(mpris("p"), Some(track).filter(|_| self.random.bool()));
            }
            10 if self.tally.eggs_owed == 0 => {
                self.state.set_value("egg", "start", now).unwrap();
                self.tally.eggs_owed = 1;
            }
            11 => {
                self.can_store = self.random.u8(..4) > 0;
                self.store();
            }
            _ => self.state.clock.is_synchronized = true,
        }
        self.step();
        assert!((0..=1).contains(&self.tally.eggs_owed));
        let longest = self
            .random
            .choice([MINUTE, 10 * MINUTE, 90 * MINUTE])
            .unwrap();
        let pause = self.random.i64(1..longest);
        self.wait(pause);
    }
}

#[test]
fn through_months_each_due_thing_is_done_once_or_logged() {
    let mut seen = [0; 3];
    for seed in 0..(rounds() / 50).max(1) {
        let mut world = World::new(seed);
        while world.now < 30 * DAY {
            world.happen();
        }
        world.state.clock.is_synchronized = true;
        world.step();
        world.wait(DAY);
        let tally = world.tally;
        assert_eq!(tally.eggs_owed, 0, "seed {seed}");
        seen = [
            seen[0] + tally.acted,
            seen[1] + tally.late,
            seen[2] + tally.missed,
        ];
    }
    println!("acted, of which late, and missed: {seen:?}");
    assert!(
        seen.iter().all(|&count| count > 0) || rounds() < 400,
        "{seen:?}"
    );
}
