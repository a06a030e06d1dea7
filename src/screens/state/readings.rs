//! The last good answer to each query, and which thresholds hold.

use crate::screens::players::{TimeStyle, Track};
use crate::screens::program::{Operand, Program, Threshold, ThresholdId};
use crate::screens::sources::command::{CommandError, SourceText};
use crate::screens::sources::query::{Feed, Form, Query, QueryId, Reading};
use crate::screens::sources::sensor::{ReadError, SensorId};
use crate::screens::values::NamedValue;
use crate::util::time::Moment;
use crate::util::{FaultLog, LogLine, quoted};

/// What is known of one query.
#[derive(Clone, Default)]
struct Slot {
    answer: Option<Reading>,
    /// Why the last read failed, and when the answer goes for that.
    miss: Option<(String, Moment)>,
    has_named_its_line: bool,
}

pub struct Readings {
    slots: Vec<Slot>,
    /// `None` while the threshold's number is not known.
    thresholds: Vec<Option<bool>>,
    /// For each sensor, what another program's queries can start from.
    histories: Vec<History>,
}

/// A sensor's last text, and the first of the failures since then.
#[derive(Default)]
struct History {
    text: Option<(Result<SourceText, ReadError>, Moment)>,
    failure: Option<(Result<SourceText, ReadError>, Moment)>,
}

impl Slot {
    fn record(
        &mut self,
        query: &Query,
        result: Result<Reading, String>,
        log: &mut FaultLog,
        now: Moment,
    ) {
        match result {
            Ok(answer) => {
                if answer.is_first_of_several && !self.has_named_its_line {
                    self.has_named_its_line = true;
                    let taken = format!(
                        "{}: of several lines, took the first, {}",
                        query.place,
                        quoted(&answer.line)
                    );
                    log.add(LogLine::Info(taken + "; line or after chooses another"));
                }
                self.answer = Some(answer);
                self.miss = None;
            }
            Err(why) => {
                let first_miss = self.miss.take().map(|(_, expires)| expires);
                self.miss = Some((
                    why,
                    first_miss.unwrap_or(now + query.keep.unwrap_or_default()),
                ));
            }
        }
    }
}

/// With `fails`, an exit status or a missing file is the answer. A program that cannot run at all is logged too.
fn failure_answer(
    query: &Query,
    read: &Result<SourceText, ReadError>,
    faults: &mut FaultLog,
) -> Reading {
    let subject = format!("{} (taken as a failure)", query.place);
    match read {
        Err(
            miss @ ReadError::Command(CommandError::CannotRun { .. } | CommandError::Hung { .. }),
        ) => faults.raise(&subject, miss),
        _ => faults.clear(&subject),
    }
    match read {
        Ok(_) => Reading::failure(false, "no failure".into()),
        Err(miss) => Reading::failure(true, miss.to_string()),
    }
}

impl Readings {
    fn passes(&self, threshold: &Threshold, held: bool, values: &[NamedValue]) -> Option<bool> {
        let number = self.number(threshold.number, values)?;
        let limit = |limit: Option<Operand>| self.number(limit?, values);
        let above = limit(threshold.above).unwrap_or(f64::NEG_INFINITY);
        let below = limit(threshold.below).unwrap_or(f64::INFINITY);
        let slack = threshold.hysteresis;
        if held && slack > 0.0 {
            return Some((above - slack..=below + slack).contains(&number));
        }
        Some(above < number && number < below)
    }

    pub fn new(program: &Program) -> Self {
        Self {
            slots: vec![Slot::default(); program.queries.len()],
            thresholds: vec![None; program.thresholds.len()],
            histories: program.sensors.iter().map(|_| History::default()).collect(),
        }
    }

    /// A sensor that the new program has too keeps its reading, so that a reload does not drop a relay.
    pub fn carry_over(&mut self, old_program: &Program, program: &Program, log: &mut FaultLog) {
        let old = std::mem::replace(self, Self::new(program));
        for (sensor, history) in old_program.sensors.iter().zip(old.histories) {
            let Some(index) = program.sensors.iter().position(|new| new == sensor) else {
                continue;
            };
            for (read, at) in history.text.into_iter().chain(history.failure) {
                self.handle_sensor(program, SensorId(index), read, log, at);
            }
        }
        if old.thresholds.len() == self.thresholds.len() {
            self.thresholds = old.thresholds;
        }
    }

    pub fn handle_sensor(
        &mut self,
        program: &Program,
        sensor: SensorId,
        read: Result<SourceText, ReadError>,
        log: &mut FaultLog,
        now: Moment,
    ) {
        for (query, slot) in program.queries.iter().zip(&mut self.slots) {
            if !matches!(query.feed, Feed::Sensor(own) if own == sensor) {
                continue;
            }
            let result = match &read {
                _ if query.form == Form::Failure => Ok(failure_answer(query, &read, log)),
                Ok(output) => query.answer(output).map_err(|error| error.to_string()),
                Err(miss) => Err(miss.to_string()),
            };
            slot.record(query, result, log, now);
        }
        let history = &mut self.histories[sensor.0];
        if read.is_ok() {
            *history = History {
                text: Some((read, now)),
                failure: None,
            };
        } else {
            history.failure.get_or_insert((read, now));
        }
    }

    /// Takes in the player's facts, lets kept answers expire, and tries the thresholds.
    pub fn advance(
        &mut self,
        program: &Program,
        track: Option<&Track>,
        values: &[NamedValue],
        log: &mut FaultLog,
        now: Moment,
    ) {
        for (query, slot) in program.queries.iter().zip(&mut self.slots) {
            if let Feed::Player(template) = &query.feed {
                match track.and_then(|track| template.text(track, TimeStyle::Full, now)) {
                    Some(text) => {
                        let answer = query.answer(&SourceText {
                            text,
                            is_cut: false,
                        });
                        slot.record(query, answer.map_err(|error| error.to_string()), log, now);
                    }
                    // That no player is there is no fault.
                    None => (slot.answer, slot.miss) = (None, None),
                }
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
            let held = self.thresholds[index] == Some(true);
            self.thresholds[index] = self.passes(threshold, held, values);
        }
    }

    /// When a kept answer next expires.
    pub fn deadline(&self) -> Option<Moment> {
        let kept = self.slots.iter().filter(|slot| slot.answer.is_some());
        kept.filter_map(|slot| Some(slot.miss.as_ref()?.1)).min()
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
            _ => "no player has that".into(),
        }
    }
}
