//! Seeded months. One is lived twice, quietly and with all that must change nothing, and the two must agree. Another
//! has power cuts and a wrong clock, and each thing that is due must be done once or logged. `FUZZ_ROUNDS` asks for more.

use fastrand::Rng;

use super::radio::Radio;
use super::*;
use crate::api::KeyAction;
use crate::util::samples::rounds;

/// Each line stands alone, so that they can be shuffled.
const LINES: &str = "value.wake = { time = '07:00' }
value.armed = { switch = true }
value.target = { number = 20, min = 5, max = 28 }
value.egg = { timer-ms = 120000, step-ms = 60000 }
value.sleep = { timer-ms = 180000 }
value.station.choices = { A = 'http://good', B = 'http://stalls', C = 'http://list-of/drops', D = 'http://hangs' }
player.mpd = 'host'
show.heater = { file = 't', below = { value = 'target' }, hysteresis = 2, keep-ms = 600000 }
show.lamp = { file = 't', above = 21, hysteresis = 3 }
show.level = { file = 't', max = 30 }
show.play = { while = 'playing' }
show.alarm = { value = 'egg', is = 'idle' }
show.backlight = { command = ['sub'], follow = true, above = 17, max-age-ms = 3600000 }
key.play = [{ pause = 'egg' }, { on = 'double', cancel = 'egg' }]
key.mode = [{ screen = 'set' }, { on = 'held', run = ['held'] }]
key.next = [{ up = 'station' }, { open = [{ value = 'station' }, 'http://spare'] }, { start = 'sleep' }]
key.power = { screen = 'next' }
key.volume-up = { run = ['click'] }
key.volume-down = { player = 'volume-down' }";
const SCREENS: [&str; 3] = [
    "[[screen]]\nstay-ms = 2400000\nshow.main = 'ONE'\n[[screen]]\nstay-ms = 1500000\nshow.main = 'TWO'",
    "[[screen]]\nname = 'set'\nstay-ms = 90000\nshow.main = { value = 'target' }\nkey.volume-up = { up = 'target' }",
    "[[screen]]\nname = 'ring'\nstay-ms = 600000\nshow.main = { value = 'wake', time-format = 'RING%-I' }\nshow.play = { blink = true }\nshow.buzzer = { while = { not = 'playing' } }\n\
     key.power = [{ player = 'stop' }, { screen = 'home' }]",
];
const RULES: [&str; 7] = [
    "[[when]]\nbecomes = { file = 't', above = 22, hysteresis = 1 }\ndo = { run = ['warm'] }",
    "[[when]]\nbecomes = { value = 'egg', is = 'paused' }\ndo = { run = ['paused'] }",
    "[[when]]\nbecomes = { command = ['sub'], follow = true, is = '17' }\ndo = { run = ['cold'] }",
    "[[when]]\nat = { value = 'wake' }\nwhile = { value = 'armed' }\n\
     do = [{ volume = 0.4 }, { open = ['http://busy', { value = 'station' }] }, { start = 'sleep' }, { screen = 'ring' }]",
    "[[when]]\nat = '03:00'\ndo = { run = ['nightly'] }",
    "[[when]]\nat = { value = 'egg' }\ndo = [{ screen = 'ring' }, { run = ['egg'] }]",
    "[[when]]\nat = { value = 'sleep' }\ndo = { player = 'stop' }",
];
/// Nothing that is compared depends on these.
const UNRELATED: [&str; 4] = [
    "value.other = { number = 0, min = 0, max = 9 }",
    "show.pause = { file = 'u', below = 20, hysteresis = 2 }",
    "show.clock = { clock = '%H:%M' }",
    "value.aaa = { timer-ms = 5000 }",
];
const COMPARED: [&str; 8] = [
    "backlight",
    "main",
    "heater",
    "lamp",
    "level",
    "play",
    "alarm",
    "buzzer",
];
const MINUTE: u64 = 60_000;
const DAY: u64 = 1440 * MINUTE;
const MIDNIGHT: &str = "2026-03-01T00:00:00Z";

fn plain_file() -> String {
    [LINES.to_owned(), SCREENS.join("\n"), RULES.join("\n")].join("\n")
}

/// It means the same.
fn edited_file(random: &mut Rng) -> String {
    let mut lines: Vec<&str> = LINES.lines().collect();
    lines.extend(UNRELATED.iter().filter(|_| random.bool()));
    random.shuffle(&mut lines);
    let mut tables = [&SCREENS[..], &RULES].concat();
    random.shuffle(&mut tables);
    let file = format!("{}\n{}", lines.join("\n"), tables.join("\n\n# A note.\n"));
    if random.bool() {
        return file.replace(
            "above = 21, hysteresis = 3",
            "hysteresis = 3.0, above = 21.0",
        );
    }
    file
}

struct Home {
    radio: Radio,
    /// What happens, the same in both runs.
    life: Rng,
    /// Absent in the quiet run.
    noise: Option<Rng>,
    temperature: Option<String>,
    seen: Vec<(i64, String)>,
}

impl Home {
    fn new(seed: u64, is_noisy: bool) -> Self {
        Self {
            radio: Radio::new(Rig::new(panel(), &plain_file(), MIDNIGHT)),
            life: Rng::with_seed(seed),
            noise: is_noisy.then(|| Rng::with_seed(!seed)),
            temperature: Some("21".into()),
            seen: Vec::new(),
        }
    }

    fn read_sensor(&mut self, source: &str, text: Option<&str>) {
        let (probe, _) = parse(&format!("show.main = {{ {source} }}"), None).unwrap();
        let mut sensors = self.radio.program.sensors.iter();
        if let Some(index) = sensors.position(|sensor| *sensor == probe.sensors[0]) {
            self.radio.read(index, text);
        }
    }

    fn read_temperature(&mut self) {
        self.read_sensor("file = 't'", self.temperature.clone().as_deref());
    }

    fn look(&mut self) {
        let glass = COMPARED.map(|name| self.radio.shown(name)).join("|");
        self.seen.push((self.radio.time(), glass));
    }

    /// What may come at any moment, even while a key is down.
    fn disturb(&mut self) {
        let Some(noise) = &mut self.noise else { return };
        match noise.u8(..8) {
            0 | 1 => self.radio.reload(&edited_file(noise)),
            2 if self.radio.file.contains("value.other") => {
                self.radio.set("other", &noise.u8(..9).to_string())
            }
            3 if self.radio.file.contains("value.aaa") => self.radio.set("aaa", "start"),
            4 => {
                let text = noise.u8(15..25).to_string();
                self.read_sensor("file = 'u'", Some(&text));
            }
            _ => self.radio.tell(Event::Tick),
        }
    }

    /// From second 30 of a minute to the same second of a later one. No key is down, and no station is being tried.
    fn rest(&mut self, minutes: u64) {
        let what = self.noise.as_mut().map(|noise| noise.u8(..8));
        if matches!(what, Some(0 | 1)) {
            self.radio.daemon_goes();
        }
        if matches!(what, Some(1..=3)) {
            self.radio.restart(false);
            self.read_temperature();
        }
        self.radio.wait(minutes * MINUTE);
        if matches!(what, Some(0 | 1 | 4)) {
            self.radio.daemon_comes();
        }
    }

    fn use_keys(&mut self) {
        let keys = ["play", "mode", "next", "power", "volume-up", "volume-down"];
        for _ in 0..self.life.usize(1..5) {
            let key = self.life.choice(keys).unwrap();
            self.radio.key(key, KeyAction::Pressed);
            self.disturb();
            self.radio.wait(self.life.u64(20..300));
            if self.life.u8(..4) == 0 {
                self.radio.key(key, KeyAction::Held);
            }
            self.radio.key(key, KeyAction::Released);
            self.disturb();
            self.radio.wait(self.life.u64(20..500));
            self.look();
        }
    }

    /// It begins on a whole minute.
    fn happen(&mut self) {
        let begin = self.radio.now;
        match self.life.u8(..10) {
            0..=3 => self.use_keys(),
            4 => {
                let minute = begin / MINUTE + self.life.u64(1..20);
                self.radio
                    .set("wake", &format!("{}:{}", minute / 60 % 24, minute % 60));
            }
            5 => self
                .radio
                .set("armed", &(self.life.u8(..4) > 0).to_string()),
            6 => self.radio.set_mpd_there(self.life.u8(..4) > 0),
            7 => {
                let line = self.life.u8(17..20).to_string();
                self.read_sensor("command = ['sub'], follow = true", Some(&line));
            }
            _ => {
                self.temperature =
                    Some(self.life.u8(17..25).to_string()).filter(|_| self.life.u8(..5) > 0);
                self.read_temperature();
            }
        }
        for second in [5, 9, 14, 30] {
            let pause = begin + second * 1000 - self.radio.now;
            self.radio.wait(pause);
            self.disturb();
            self.look();
        }
        let longest = self.life.choice([2, 10, 240]).unwrap();
        let minutes = self.life.u64(..longest);
        self.rest(minutes);
        self.radio.wait(MINUTE / 2);
        self.look();
    }
}

#[track_caller]
fn assert_same(quiet: &[(i64, String)], noisy: &[(i64, String)], seed: u64) {
    let parted = quiet
        .iter()
        .zip(noisy)
        .position(|(one, other)| one != other);
    let from = parted
        .unwrap_or(quiet.len().min(noisy.len()))
        .saturating_sub(3);
    let part = |run: &[(i64, String)]| run.iter().skip(from).take(6).cloned().collect::<Vec<_>>();
    assert_eq!(part(quiet), part(noisy), "seed {seed}");
}

#[test]
fn reloads_restarts_edits_and_unrelated_events_change_nothing_in_a_month() {
    for seed in 0..(rounds() / 400).max(1) {
        let [quiet, noisy] = [false, true].map(|is_noisy| {
            let mut home = Home::new(seed, is_noisy);
            home.read_temperature();
            while home.radio.now < 30 * DAY {
                home.happen();
            }
            // Two rules that are due together act in the file's order.
            home.radio.done.sort();
            home
        });
        assert_same(&quiet.seen, &noisy.seen, seed);
        assert_same(&quiet.radio.done, &noisy.radio.done, seed);
        let done = &quiet.radio.done;
        let count = |what: &str| done.iter().filter(|(_, own)| own.contains(what)).count();
        assert!((30..=31).contains(&count("nightly")));
        assert!(
            [
                "warm", "paused", "cold", "egg", "held", "click", "spare", "List"
            ]
            .into_iter()
            .all(|what| count(what) > 0)
        );
        assert!(quiet.seen.iter().any(|(_, glass)| glass.contains("RING")));
        println!("{} looks and {} deeds agree", quiet.seen.len(), done.len());
    }
}

#[test]
fn through_months_of_power_cuts_each_due_thing_is_done_once_or_logged() {
    let file = "synchronized-clock = true\nvalue.egg = { timer-ms = 1200000 }\n\
                key.play = [{ run = ['begin'] }, { on = 'released', run = ['end'] }]\nkey.next = { player = 'next' }\n\
                [[when]]\nat = '03:00'\nlate-ms = 3600000\ndo = { run = ['nightly'] }\n\
                [[when]]\nat = { value = 'egg' }\ndo = { run = ['egg'] }";
    for seed in 0..(rounds() / 400).max(1) {
        let mut random = Rng::with_seed(seed);
        let mut radio = Radio::new(Rig::new(panel(), file, MIDNIGHT));
        radio.tell(Event::ClockIsSynchronized);
        let (start, mut eggs, mut skips) = (radio.time(), 0, 0);
        let count =
            |radio: &Radio, what: &str| radio.done.iter().filter(|(_, own)| own == what).count();
        let eggs_ended = |radio: &Radio| {
            count(radio, "egg") + radio.logged("egg was missed") + radio.logged("is lost")
        };
        while radio.time() < start + 30 * DAY as i64 {
            match random.u8(..12) {
                0 if radio.can_store => radio.restart(true),
                1 if radio.can_store => {
                    radio.boot_again(random.i64(2000..8 * 3_600_000));
                    radio.set_mpd_there(true);
                }
                2 => radio.clock_offset += random.i64(-3_000_000..3_000_000),
                3 => {
                    radio.can_store = random.u8(..4) > 0;
                    radio.reload(file);
                }
                4 => radio.set_mpd_there(random.bool()),
                5 if eggs == eggs_ended(&radio) => {
                    radio.set("egg", "start");
                    eggs += 1;
                }
                6 => {
                    radio.tap("next");
                    skips += 1;
                    radio.key("play", KeyAction::Pressed);
                    if random.bool() {
                        radio.reload(file);
                    }
                    radio.key("play", KeyAction::Released);
                }
                _ => radio.tell(Event::ClockIsSynchronized),
            }
            radio.tell(Event::Tick);
            radio.wait(random.u64(11_000..90 * MINUTE));
        }
        radio.tell(Event::ClockIsSynchronized);
        radio.wait(DAY);

        let nights = radio.done.iter().filter(|(_, what)| what == "nightly");
        let days: Vec<i64> = nights
            .map(|(time, _)| (time - start) / DAY as i64)
            .collect();
        assert!(
            days.is_sorted_by(|one, next| one < next),
            "seed {seed}: {days:?}"
        );
        let due = (radio.time() - start + 21 * 3_600_000) / DAY as i64;
        for day in (0..due).filter(|day| !days.contains(day)) {
            let date = jiff::Timestamp::from_millisecond(start + day * DAY as i64).unwrap();
            let missed = format!("{} 03:00 was missed", date.strftime("%F"));
            assert!(radio.logged(&missed) > 0, "seed {seed}: {missed}");
        }
        assert_eq!(eggs, eggs_ended(&radio), "seed {seed}");
        assert_eq!(count(&radio, "begin"), count(&radio, "end"));
        assert_eq!(
            skips,
            count(&radio, "Next") + radio.logged("next: not done")
        );
    }
}
