//! A value as the text that a person would type.

use std::time::Duration;

use super::countdown::{Countdown, LONGEST, Phase};
use super::players::TimeStyle;
use super::values::{Setting, minute_of};
use crate::util::time::Moment;
use crate::util::{list, on_or_off, quoted};

/// From `90`, `1:30` or `1:00:00`.
fn parse_time_left(text: &str) -> Option<Duration> {
    let mut seconds = 0_u64;
    for (index, part) in text.split(':').enumerate() {
        let part: u32 = part.parse().ok()?;
        if index > 2 || (index > 0 && part >= 60) {
            return None;
        }
        seconds = seconds * 60 + u64::from(part);
    }
    Some(Duration::from_secs(seconds)).filter(|left| *left <= LONGEST)
}

fn set_timer(timer: &mut Countdown, text: &str, now: Moment) -> Option<()> {
    match (text.to_lowercase().as_str(), timer.phase) {
        ("start", Phase::Idle | Phase::Paused(_)) | ("pause", Phase::RunsUntil(_)) => {
            timer.pause(now)
        }
        ("start" | "pause", _) => {}
        ("cancel", _) => timer.phase = Phase::Idle,
        _ => timer.set_left(parse_time_left(text)?, now),
    }
    Some(())
}

impl Setting {
    /// `21.5`, `06:30`, `true`, a choice's name, or a timer's time left.
    pub fn text(&self, now: Moment) -> String {
        match self {
            Self::Choice { chosen, choices } => choices[*chosen].name.clone(),
            Self::Timer(_) => TimeStyle::Full.write(self.time_left(now)),
            _ => self.meaning(now),
        }
    }

    /// The same value, set to this text. The error says what it takes.
    pub fn with_text(&self, text: &str, now: Moment) -> Result<Self, String> {
        let mut new = self.clone();
        let is_time_left =
            self.timer().is_some() && parse_time_left(text.trim()) == Some(self.time_left(now));
        if text != self.text(now) && !is_time_left && new.set_from(text.trim(), now).is_none() {
            return Err(format!(
                "{} is not allowed; {}",
                quoted(text),
                self.advice()
            ));
        }
        Ok(new)
    }

    fn set_from(&mut self, text: &str, now: Moment) -> Option<()> {
        match self {
            Self::Number(dial) => *dial = dial.set_to(text.parse().ok()?)?,
            Self::Time { minute, .. } => *minute = minute_of(text)?,
            Self::Switch(on) => *on = on_or_off(text)?,
            Self::Choice { chosen, choices } => {
                let exact = choices.iter().position(|choice| choice.name == text);
                let mut names = choices.iter().map(|choice| choice.name.to_lowercase());
                *chosen = exact.or(names.position(|name| name == text.to_lowercase()))?;
            }
            Self::Timer(timer) => set_timer(timer, text, now)?,
        }
        Some(())
    }

    fn advice(&self) -> String {
        match self {
            Self::Number(dial) => {
                let [min, max] = [0, dial.last_position].map(|end| dial.at(end).number());
                format!(
                    "give a number from {min} to {max}, in steps of {}",
                    dial.step
                )
            }
            Self::Time { .. } => "give a time from 00:00 to 23:59".to_owned(),
            Self::Switch(_) => "give true or false".to_owned(),
            Self::Choice { choices, .. } => format!(
                "give one of: {}",
                list(choices.iter().map(|choice| &choice.name))
            ),
            Self::Timer(_) => {
                "give start, pause, cancel, or a time of up to 24:00:00, as in 5:00".to_owned()
            }
        }
    }
}
