//! Seeded random true layouts, for each provisional chip at each duty. `--nocapture` prints the counts.

use std::collections::BTreeMap;
use std::time::Duration;

use fastrand::Rng;

use super::bench::{Bench, CHIP, Run, parse};
use crate::model::chip::{BitCounts, Duty, Model, built_in, runs};
use crate::platform::sim::{Quirks, WrongLength};
use crate::tools::verify::grades::{CheckId, Grade};
use crate::util::samples::rounds;

/// One chip at one duty, with some key rows wired.
struct Case {
    model: Model,
    duty: Duty,
    key_rows: u8,
    random: Rng,
}

/// The chips and duties take turns, so that a short run has them all.
fn cases(count: u64) -> impl Iterator<Item = Case> {
    let mut kinds = Vec::new();
    for name in ["BU91520", "BU91530", "BU91600FUV"] {
        let model = built_in(name).unwrap();
        kinds.extend(model.duty.keys().map(|&duty| (model.clone(), duty)));
    }
    (0..count.max(kinds.len() as u64)).map(move |seed| {
        let (model, duty) = kinds[seed as usize % kinds.len()].clone();
        let mut random = Rng::with_seed(seed);
        let key_rows = random.u8(1..=model.keys.as_ref().unwrap().matrix().rows);
        Case {
            model,
            duty,
            key_rows,
            random,
        }
    })
}

impl Case {
    fn config(&self, frames: &[String]) -> String {
        let Self {
            model,
            duty,
            key_rows,
            ..
        } = self;
        format!(
            "[[chip]]\nmodel = '{}'\nduty = '{duty}'\nkey-rows = {key_rows}\nframes = {frames:?}",
            model.name
        )
    }

    fn guessed_bytes(&self) -> u16 {
        let bits: usize = runs(&self.model.duty[&self.duty].frames[0])
            .iter()
            .map(|(_, bits)| bits)
            .sum();
        bits as u16 / 8
    }

    /// Frames of this length, with the display bits split at random.
    fn frames(&mut self, bytes: u16) -> Vec<String> {
        let total = self.model.display_bits(self.duty) as u16;
        loop {
            let mut display: Vec<u16> = (0..3)
                .map(|_| self.random.u16(total / 8..=total / 3))
                .collect();
            display.push(total - display.iter().sum::<u16>());
            let control = (bytes * 8).saturating_sub(display[0] + 2);
            if let Ok(frames) = (BitCounts { display, control }).frames(&self.model, self.duty) {
                return frames;
            }
        }
    }

    fn any_frames(&mut self) -> Vec<String> {
        let bytes = self.guessed_bytes() + self.random.u16(1..=3);
        self.frames(bytes)
    }
}

/// Each frame as a term for each bit.
pub fn single_bits(frames: &[String]) -> Vec<Vec<String>> {
    let expand = |(term, bits): (&str, usize)| -> Vec<String> {
        match term.split_once('-') {
            _ if term.starts_with("0*") => vec!["0".to_owned(); bits],
            None => vec![term.to_owned()],
            Some((first, _)) => {
                let name = first.trim_end_matches(|c: char| c.is_ascii_digit());
                let first: usize = first[name.len()..].parse().unwrap();
                (first..first + bits)
                    .map(|number| format!("{name}{number}"))
                    .collect()
            }
        }
    };
    frames
        .iter()
        .map(|frame| runs(frame).into_iter().flat_map(expand).collect())
        .collect()
}

pub fn swapped(frames: &[String], one: &str, other: &str) -> Vec<String> {
    let mut bits = single_bits(frames);
    let mut all: Vec<&mut String> = bits.iter_mut().flatten().collect();
    let [first, second] = [one, other].map(|name| all.iter().position(|bit| *bit == name).unwrap());
    *all[first] = other.to_owned();
    *all[second] = one.to_owned();
    bits.iter().map(|frame| frame.join(" ")).collect()
}

fn kind(bit: &str) -> &str {
    bit.trim_end_matches(|c: char| c.is_ascii_digit())
}

/// Counts outcomes, and holds every run to the limits that protect the glass.
#[derive(Default)]
struct Tally {
    counts: BTreeMap<String, u32>,
    longest_dc: Duration,
    most_dc: Duration,
    slowest: Duration,
}

impl Tally {
    fn count(&mut self, outcome: &str) {
        *self.counts.entry(outcome.to_owned()).or_default() += 1;
    }

    #[track_caller]
    fn check_limits(&mut self, bench: &Bench, run: &Run, context: &str) {
        assert!(
            run.chip_time < Duration::from_secs(10),
            "{context}: {:?}",
            run.chip_time
        );
        assert!(
            run.chip_dc.total <= Duration::from_secs(5),
            "{context}: {:?}",
            run.chip_dc
        );
        // Without INHb, nothing breaks a series of flashes.
        let limit = if run.report.must_cut_power { 5 } else { 2 };
        assert!(
            run.dc.longest <= Duration::from_secs(limit),
            "{context}: {:?}",
            run.dc
        );
        self.slowest = self.slowest.max(run.chip_time);
        self.most_dc = self.most_dc.max(run.chip_dc.total);
        let is_safe = bench.is_left_dark() && run.chip_dc.longest <= Duration::from_millis(100);
        if is_safe {
            self.longest_dc = self.longest_dc.max(run.chip_dc.longest);
        } else {
            // With no INHb, even the setting that should be a rest can be misread.
            assert!(
                run.report.must_cut_power,
                "{context}: {:?} {:?}",
                run.chip_dc, run.report.finding
            );
            self.count("no INHb, rest misread, told to cut the power");
        }
    }

    fn print(&self) {
        let Self {
            counts,
            longest_dc,
            most_dc,
            slowest,
        } = self;
        println!(
            "{counts:#?}\nDC: longest {longest_dc:?}, most in a run {most_dc:?}; slowest chip part {slowest:?}"
        );
    }
}

#[test]
fn a_right_layout_is_confirmed_however_the_chip_treats_lengths_and_pa() {
    let mut tally = Tally::default();
    for mut case in cases(rounds() / 10) {
        let frames = case.any_frames();
        let config = case.config(&frames);
        let lengths = [
            WrongLength::Ignored,
            WrongLength::LastBitsKept,
            WrongLength::FirstBitsKept,
        ];
        let quirks = Quirks {
            wrong_length: case.random.choice(lengths).unwrap(),
            latches_sleep_flag: case.random.bool(),
        };
        let bench = Bench::new(&config, &config).with(quirks);
        let run = bench.attended();
        assert!(
            run.report.is_confirmed() && !run.report.must_cut_power,
            "{frames:?} {quirks:?} {:?}",
            run.report
        );
        assert_eq!(run.dc.total, Duration::ZERO);
        assert_eq!(bench.simulator().violations(), [""; 0]);
        tally.check_limits(&bench, &run, &format!("{frames:?}"));
        tally.count("confirmed");
    }
    tally.print();
}

#[test]
fn no_swap_of_a_vital_bit_with_one_of_another_kind_is_confirmed() {
    let mut tally = Tally::default();
    for mut case in cases(rounds()) {
        let frames = case.any_frames();
        let vital = case
            .random
            .choice(["OC", "BU0", "BU1", "BU2", "KM0", "KM1"])
            .unwrap();
        // The first frame's control bits are the likely partners, and the hard ones.
        let mut others = single_bits(&frames);
        others.iter_mut().for_each(|frame| _ = frame.pop());
        let mut others = if case.random.u8(..4) == 0 {
            others.concat()
        } else {
            others
                .remove(0)
                .into_iter()
                .filter(|bit| !["D", ""].contains(&kind(bit)))
                .collect()
        };
        others.retain(|other| kind(other) != kind(vital));
        let other = case.random.choice(others).unwrap();

        let quirks = Quirks {
            latches_sleep_flag: case.random.u8(..8) == 0,
            ..Quirks::default()
        };
        let config = case.config(&frames);
        let mut bench =
            Bench::new(&config, &case.config(&swapped(&frames, vital, &other))).with(quirks);
        // The figure is misread, so the chip alone must tell.
        bench.misread_as(&parse(&config)[CHIP]);
        let run = if quirks.latches_sleep_flag {
            bench.attended()
        } else {
            bench.unattended()
        };
        let context = format!(
            "{} {} {} rows, {vital} with {other}, {quirks:?}",
            case.model.name, case.duty, case.key_rows
        );
        tally.check_limits(&bench, &run, &context);
        if !run.report.grades.has(CheckId::RunningSettings) {
            tally.count("refused");
            continue;
        }
        // The one swap that few rows cannot show. The report must then say so.
        assert!([vital, &other].contains(&"OC"), "{context}");
        let grade = run.report.grades.of(CheckId::ClockBit);
        assert!(case.key_rows < 3 && grade != Grade::Chip, "{context}");
        tally.count("OC with a scan bit, under 3 rows: not graded as confirmed");
    }
    tally.print();
}

#[test]
fn no_wrong_length_gets_past_the_chip_and_the_eye() {
    let mut tally = Tally::default();
    for mut case in cases(rounds() / 10) {
        let mut lengths = [1, 2, 3].map(|extra| case.guessed_bytes() + extra);
        case.random.shuffle(&mut lengths);
        let true_frames = case.frames(lengths[0]);
        let typed_frames = case.frames(lengths[1]);
        for wrong_length in [
            WrongLength::Ignored,
            WrongLength::LastBitsKept,
            WrongLength::FirstBitsKept,
        ] {
            let quirks = Quirks {
                wrong_length,
                ..Quirks::default()
            };
            let config = case.config(&typed_frames);
            let mut bench = Bench::new(&config, &case.config(&true_frames)).with(quirks);
            bench.misread_as(&parse(&config)[CHIP]);
            let run = bench.attended();
            let context = format!("{wrong_length:?} {true_frames:?} {typed_frames:?}");
            assert!(!run.report.is_confirmed(), "{context}");
            tally.check_limits(&bench, &run, &context);
            let judge = if run.report.grades.has(CheckId::RunningSettings) {
                "eye"
            } else {
                "chip"
            };
            tally.count(&format!("{wrong_length:?}: refused by the {judge}"));
        }
    }
    tally.print();
}
