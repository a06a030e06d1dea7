//! Times and dates as text, and the hours of a day.

use jiff::civil::{Time, date};
use jiff::fmt::strtime::BrokenDownTime;
use jiff::tz::TimeZone;
use jiff::{Timestamp, ZonedDateTime};

/// The first of January 2025. A clock before that was never set.
const EARLIEST_SECOND: i64 = 1_735_689_600;

pub fn was_ever_set(now: Timestamp) -> bool {
    now.as_second() >= EARLIEST_SECOND
}

/// A format of `strftime` that is known to work.
pub struct ClockFormat {
    format: String,
    pub shows_seconds: bool,
}

/// The reasons are shown as they are.
#[derive(Debug, thiserror::Error)]
pub enum BadTime {
    #[error("{0}; write a format such as \"%H:%M\" or \"%d.%m.\"")]
    Format(#[from] jiff::Error),
    #[error("fractions of a second cannot be kept up; remove them")]
    TooFine,
}

impl ClockFormat {
    pub fn new(format: &str) -> Result<Self, BadTime> {
        let at = |second, nanosecond| {
            BrokenDownTime::from(
                &date(2030, 1, 1)
                    .at(0, 0, second, nanosecond)
                    .to_zoned_datetime(TimeZone::UTC)?,
            )
            .to_string(format)
        };
        if at(0, 0)? != at(0, 500_000_000)? {
            return Err(BadTime::TooFine);
        }
        Ok(Self {
            format: format.to_owned(),
            shows_seconds: at(0, 0)? != at(1, 0)?,
        })
    }

    pub fn text(&self, now: &ZonedDateTime) -> Option<String> {
        BrokenDownTime::from(now).to_string(&self.format).ok()
    }

    /// Its text at every hour, on days of every month, to try on a field.
    pub fn examples(&self) -> impl Iterator<Item = String> {
        let moment = |hour: i8| {
            date(2030, hour % 12 + 1, hour + 5)
                .at(hour, 35 + hour, 58, 0)
                .to_zoned_datetime(TimeZone::UTC)
        };
        (0..24).filter_map(move |hour| self.text(&moment(hour).ok()?))
    }
}

/// From one time of day up to another, which may be on the next day.
#[derive(Clone, Copy)]
pub struct Hours {
    from: Time,
    until: Time,
}

impl Hours {
    /// From `22:00-07:00`.
    pub fn parse(text: &str) -> Option<Self> {
        let time = |text: &str| match text.trim().split_once(':')? {
            ("24", "00") => Some(Time::midnight()),
            (hour, minute) => Time::new(hour.parse().ok()?, minute.parse().ok()?, 0, 0).ok(),
        };
        let (from, until) = text.split_once(['-', '–'])?;
        Some(Self {
            from: time(from)?,
            until: time(until)?,
        })
    }

    pub fn contains(self, time: Time) -> bool {
        if self.from < self.until {
            self.from <= time && time < self.until
        } else {
            self.from <= time || time < self.until
        }
    }
}
