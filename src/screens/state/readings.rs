//! The last good answer to each query, and which thresholds hold.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::step::Step;
use crate::screens::players::{TimeStyle, Track};
use crate::screens::program::{Operand, Program, Threshold, ThresholdId};
use crate::screens::signature::Signature;
use crate::screens::sources::command::{CommandError, SourceText};
use crate::screens::sources::query::{Feed, Form, Query, QueryId, Reading};
use crate::screens::sources::sensor::{ReadError, Sensor};
use crate::screens::values::NamedValue;
use crate::util::time::{Moment, earliest};
use crate::util::{FaultLog, LogLine, quoted};

/// A snapshot's answers count for this long. A restart takes less.
const FRESH: Duration = Duration::from_secs(5);

/// What is known of one query.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Slot {
    answer: Option<Reading>,
    /// Why the last read failed, and when the answer goes for that.
    miss: Option<(String, Moment)>,
    /// When the answer is too old, unless another comes.
    stale_at: Option<Moment>,
    has_named_its_line: bool,
    /// Its threshold holds, and has a hysteresis.
    is_held: bool,
}

type Read = Result<SourceText, ReadError>;

#[derive(Default)]
pub struct Readings {
    slots: Vec<Slot>,
    /// `None` while the threshold's number is not known.
    thresholds: Vec<Option<bool>>,
    /// For the queries that a later program may add.
    last_reads: Vec<(Rc<Sensor>, Read, Moment)>,
}

impl Slot {
    fn is_unread(&self) -> bool {
        self.answer.is_none() && self.miss.is_none()
    }

    fn record(&mut self, query: &Query, read: &Read, log: &mut FaultLog, now: Moment) {
        let result = match read {
            _ if query.form == Form::Failure => Ok(failure_answer(query, read, log)),
            Ok(output) => query.answer(output).map_err(|error| error.to_string()),
            Err(miss) => Err(miss.to_string()),
        };
        let first_miss = self.miss.take().map(|(_, expires)| expires);
        let expires = first_miss.unwrap_or(now + query.keep.unwrap_or_default());
        let answer = match result {
            Ok(answer) => self.answer.insert(answer),
            Err(why) => return self.miss = Some((why, expires)),
        };
        self.stale_at = query.max_age.map(|age| now + age);
        if answer.is_first_of_several && !std::mem::replace(&mut self.has_named_its_line, true) {
            let (place, line) = (&query.place, quoted(&answer.line));
            let taken = format!("{place}: of several lines, took the first, {line}");
            log.add(LogLine::Info(taken + "; line or after chooses another"));
        }
    }
}

/// With `fails`, an exit status or a missing file is the answer. A program that cannot run at all is logged too.
fn failure_answer(query: &Query, read: &Read, faults: &mut FaultLog) -> Reading {
    let subject = format!("{} (taken as a failure)", query.place);
    match read {
        Err(
            miss @ ReadError::Command(CommandError::CannotRun { .. } | CommandError::Hung { .. }),
        ) => faults.raise(&subject, miss),
        Err(end @ ReadError::Ended(_)) => faults.raise(&subject, end),
        _ => faults.clear(&subject),
    }
    match read {
        Ok(_) => Reading::failure(false, "no failure".into()),
        Err(miss) => Reading::failure(true, miss.to_string()),
    }
}

fn reads(query: &Query, sensor: &Sensor, program: &Program) -> bool {
    matches!(query.feed, Feed::Sensor(own) if program.sensors[own.0] == *sensor)
}

impl Readings {
    fn passes(&self, threshold: &Threshold, held: bool, values: &[NamedValue]) -> Option<bool> {
        let number = self.number(threshold.number, values)?;
        let limit = |limit: Option<Operand>| self.number(limit?, values);
        let above = limit(threshold.above).unwrap_or(f64::NEG_INFINITY);
        let below = limit(threshold.below).unwrap_or(f64::INFINITY);
        let slack = threshold.hysteresis;
        if held {
            return Some((above - slack..=below + slack).contains(&number));
        }
        Some(above < number && number < below)
    }

    pub fn saved(&self, program: &Program) -> BTreeMap<Signature, Slot> {
        let signatures = program.queries.iter().map(|query| query.signature);
        signatures.zip(self.slots.iter().cloned()).collect()
    }

    /// Which thresholds a crash must not let go of.
    pub fn held(&self) -> Vec<bool> {
        self.slots.iter().map(|slot| slot.is_held).collect()
    }

    /// Goes on with the step's program. `saved` is so old.
    pub fn restore(&mut self, saved: &BTreeMap<Signature, Slot>, age: Duration, step: &mut Step) {
        let program = &step.program;
        self.last_reads
            .retain(|(sensor, ..)| program.sensors.contains(sensor));
        self.thresholds = vec![None; program.thresholds.len()];
        self.slots.clear();
        for query in &program.queries {
            let mut slot = saved.get(&query.signature).cloned().unwrap_or_default();
            if age > FRESH {
                (slot.answer, slot.miss, slot.stale_at) = (None, None, None);
            }
            for (sensor, read, at) in &self.last_reads {
                if slot.is_unread() && reads(query, sensor, program) {
                    slot.record(query, read, &mut step.log, *at);
                }
            }
            self.slots.push(slot);
        }
    }

    pub fn handle_read(&mut self, sensor: Rc<Sensor>, read: Read, step: &mut Step) {
        for (query, slot) in step.program.queries.iter().zip(&mut self.slots) {
            if reads(query, &sensor, &step.program) {
                slot.record(query, &read, &mut step.log, step.now);
                // Other misses are logged only once the kept answer has gone.
                if let (Err(ReadError::Ended(_)), Some((why, _))) = (&read, &slot.miss) {
                    step.log.raise(&query.place, why);
                }
            }
        }
        self.last_reads.retain(|(other, ..)| *other != sensor);
        self.last_reads.push((sensor, read, step.now));
    }

    /// Takes in the player's facts, lets kept answers expire, and tries the thresholds.
    pub fn advance(&mut self, track: Option<&Track>, values: &[NamedValue], step: &mut Step) {
        let (program, log, now) = (&step.program, &mut step.log, step.now);
        for (query, slot) in program.queries.iter().zip(&mut self.slots) {
            if let Feed::Player(template) = &query.feed {
                let is_cut = false;
                match track.and_then(|track| template.text(track, TimeStyle::Full, now)) {
                    Some(text) => slot.record(query, &Ok(SourceText { text, is_cut }), log, now),
                    // That no player is there is no fault.
                    None => (slot.answer, slot.miss) = (None, None),
                }
            }
            if let Some(stale_at) = slot.stale_at.take_if(|at| *at <= now) {
                let why = "no good line has come within max-age-ms".to_owned();
                slot.miss = Some((why, stale_at));
            }
            match &slot.miss {
                Some((_, expires)) if *expires > now && slot.answer.is_some() => {}
                Some((why, _)) => {
                    slot.answer = None;
                    log.raise(&query.place, why);
                }
                None => log.clear(&query.place),
            }
        }
        for (index, threshold) in program.thresholds.iter().enumerate() {
            let Operand::Query(query) = threshold.number else {
                self.thresholds[index] = self.passes(threshold, false, values);
                continue;
            };
            let holds = self.passes(threshold, self.slots[query.0].is_held, values);
            let slot = &mut self.slots[query.0];
            if !slot.is_unread() {
                slot.is_held = holds == Some(true) && threshold.hysteresis > 0.0;
            }
            self.thresholds[index] = holds;
        }
    }

    /// When a kept answer next expires.
    pub fn deadline(&self) -> Option<Moment> {
        let kept = self.slots.iter().filter(|slot| slot.answer.is_some());
        earliest(kept.flat_map(|slot| [slot.miss.as_ref().map(|miss| miss.1), slot.stale_at]))
    }

    /// `None` before the first read, and after a miss.
    pub fn answer(&self, query: QueryId) -> Option<&Reading> {
        self.slots[query.0].answer.as_ref()
    }

    pub fn number(&self, operand: Operand, values: &[NamedValue]) -> Option<f64> {
        match operand {
            Operand::Fixed(number) => Some(number),
            Operand::Query(query) => Some(self.answer(query)?.number?.value),
            Operand::Value(value) => values[value.0].setting.number(),
        }
    }

    /// `None` while the threshold's number is not known.
    pub fn holds(&self, threshold: ThresholdId) -> Option<bool> {
        self.thresholds[threshold.0]
    }

    /// The line that the answer came from, or why there is none.
    pub fn origin(&self, query: QueryId) -> String {
        match &self.slots[query.0] {
            Slot {
                miss: Some((why, _)),
                ..
            } => why.clone(),
            Slot {
                answer: Some(answer),
                ..
            } => format!("from {}", quoted(&answer.line)),
            _ => "no player has that, or no line has come yet".into(),
        }
    }
}
