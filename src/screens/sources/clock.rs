//! `clock = "%H:%M"`, the hours of a day, and what is known of the system's clock.

use std::path::Path;
use std::time::Duration;

use jiff::civil::{Time, date};
use jiff::fmt::strtime::BrokenDownTime;
use jiff::tz::TimeZone;
use jiff::{Timestamp, ZonedDateTime};

use super::command::Command;
use super::time_zone::{read_time_zone, system_time_zone};
use crate::model::panel::{Element, Field, Kind, Value};
use crate::model::text::Strokes;
use crate::screens::time_text::{has_stroke, with_points};
use crate::util::{Node, Table, quoted};

pub const KEYS: [&str; 1] = ["blink-colon"];
pub const TOP_LEVEL_KEYS: [&str; 4] = ["time-zone", "synchronized-clock", "weekdays", "months"];
/// The first of January 2025. A clock before that was never set.
const EARLIEST_SECOND: i64 = 1_735_689_600;
const SYNCHRONIZED_FLAG: &str = "/run/systemd/timesync/synchronized";
const SYNCHRONIZED_POLL: Duration = Duration::from_secs(10);

/// The file's top-level keys on time.
#[derive(Clone)]
pub struct ClockSettings {
    /// The system's, if absent.
    pub time_zone: Option<TimeZone>,
    pub needs_synchronizing: bool,
    names: Names,
}

/// The user's own names. Each list is empty or whole.
#[derive(Clone)]
struct Names {
    weekdays: Vec<String>,
    months: Vec<String>,
}

/// What is known of the system's clock.
pub struct SystemClock {
    pub time_zone: TimeZone,
    pub is_synchronized: bool,
    /// Names this boot of the machine, since which the monotonic clock counts.
    pub boot: String,
}

impl SystemClock {
    pub fn read() -> Self {
        let boot = std::fs::read_to_string("/proc/sys/kernel/random/boot_id");
        Self {
            time_zone: system_time_zone(),
            is_synchronized: false,
            boot: boot.unwrap_or_default().trim().to_owned(),
        }
    }
}

/// Why no time is shown.
#[derive(Debug, thiserror::Error)]
pub enum UntrustedClock {
    #[error("it was never set, so it shows dashes")]
    NeverSet,
    #[error("it shows dashes until it is synchronized")]
    NotSynchronized,
}

/// A time or a date on a field, in a format that is known to work.
#[derive(Clone)]
pub struct ClockFace {
    format: String,
    names: Names,
    /// The field has points, and no colon.
    is_pointed: bool,
    pub shows_seconds: bool,
    /// The stroke that `blink-colon` blinks.
    pub blinking_separator: Option<Strokes>,
}

/// From one time of day up to another, which may be on the next day.
#[derive(Clone, Copy)]
pub struct Hours {
    from: Time,
    until: Time,
}

fn read_names(node: Node, count: usize, first: &str) -> Option<Vec<String>> {
    let names = node
        .items()?
        .into_iter()
        .map(|name| name.string().map(str::to_owned));
    let names: Vec<String> = names.collect::<Option<_>>()?;
    if names.len() != count {
        return node.fail(format!(
            "give {count} names, beginning with that of {first}"
        ));
    }
    Some(names)
}

impl ClockSettings {
    pub fn from_toml(root: &Table) -> Self {
        let names = |key, count, first| {
            root.get(key)
                .and_then(|node| read_names(node, count, first))
        };
        Self {
            time_zone: root.get("time-zone").and_then(read_time_zone),
            needs_synchronizing: root.flag("synchronized-clock").unwrap_or(false),
            names: Names {
                weekdays: names("weekdays", 7, "Monday").unwrap_or_default(),
                months: names("months", 12, "January").unwrap_or_default(),
            },
        }
    }

    /// The local time, if the clock can be trusted.
    pub fn local_time(
        &self,
        time: Timestamp,
        system: &SystemClock,
    ) -> Result<ZonedDateTime, UntrustedClock> {
        if time.as_second() < EARLIEST_SECOND {
            return Err(UntrustedClock::NeverSet);
        }
        if self.needs_synchronizing && !system.is_synchronized {
            return Err(UntrustedClock::NotSynchronized);
        }
        let zone = self.time_zone.as_ref().unwrap_or(&system.time_zone);
        Ok(time.to_zoned_datetime(zone.clone()))
    }
}

impl Names {
    /// The format with these names in place of `%a`, `%A`, `%b` and `%B`.
    fn put_into(&self, mut format: &str, time: &ZonedDateTime) -> String {
        let mut result = String::new();
        while let Some((before, directive)) = format.split_once('%') {
            let rest =
                directive.trim_start_matches(|c: char| "_-^#".contains(c) || c.is_ascii_digit());
            let flags = &directive[..directive.len() - rest.len()];
            let (letter, after) = rest.split_at(rest.chars().next().map_or(0, char::len_utf8));
            let name = match letter {
                "a" | "A" => self
                    .weekdays
                    .get(time.weekday().to_monday_zero_offset() as usize),
                "b" | "B" | "h" => self.months.get(time.month() as usize - 1),
                _ => None,
            };
            result += before;
            result += &match name {
                Some(name) if flags.contains('^') => name.to_uppercase().replace('%', "%%"),
                Some(name) => name.replace('%', "%%"),
                None => format!("%{flags}{letter}"),
            };
            format = after;
        }
        result + format
    }
}

impl ClockFace {
    /// One that no field has to show.
    pub fn from_format(node: Node, settings: &ClockSettings) -> Option<Self> {
        let mut face = Self {
            format: node.string()?.to_owned(),
            names: settings.names.clone(),
            is_pointed: false,
            shows_seconds: false,
            blinking_separator: None,
        };
        if !face.format.contains('%') {
            return node.fail("this has no time in it; write a format such as \"%H:%M\"");
        }
        let text_at = |second, nanosecond| {
            let time = date(2030, 1, 1)
                .at(0, 0, second, nanosecond)
                .to_zoned_datetime(TimeZone::UTC);
            let text = time.and_then(|time| face.text(&time));
            node.check(text.map_err(|error| {
                format!("{error}; write a format such as \"%H:%M\" or \"%d.%m.\"")
            }))
        };
        let at_midnight = text_at(0, 0)?;
        if at_midnight != text_at(0, 500_000_000)? {
            return node.fail("fractions of a second cannot be kept up; remove them");
        }
        face.shows_seconds = at_midnight != text_at(1, 0)?;
        Some(face)
    }

    pub fn from_toml(
        node: Node,
        table: &Table,
        element: &Element,
        settings: &ClockSettings,
    ) -> Option<Self> {
        let Kind::Field(field) = &element.kind else {
            return node.fail("only a field can show a clock; for the hours of a day, write while = \"22:00-07:00\"");
        };
        let mut face = Self::from_format(node, settings)?;
        let has_colon = has_stroke(field, Strokes::COLON);
        let has_point = has_stroke(field, Strokes::DP);
        let with_colons = face.examples();
        face.is_pointed = has_point && !has_colon;
        // The points may be in the wrong places, and a colon can have a cell of its own.
        if first_misfit(face.examples(), field).is_some()
            && first_misfit(with_colons, field).is_none()
        {
            face.is_pointed = false;
        }
        let examples = face.examples();
        for example in &examples {
            node.check(element.content(Value::Text(example.clone())))?;
        }
        let shows_point = examples.iter().any(|text| text.contains('.'));
        let shows_colon = examples.iter().any(|text| text.contains(':'));
        if let Some(text) = first_misfit(examples, field) {
            let advice = match face.format_that_fits(field) {
                Some(format) => format!("write clock = {}", quoted(format)),
                None => "shorten it".to_owned(),
            };
            node.warn(format!(
                "{} cannot stand still on {}, so it would scroll or be cut; {advice}",
                quoted(&text),
                element.name
            ));
        }
        if table.flag("blink-colon").unwrap_or(false) {
            let prefers_point = !has_colon || face.format.contains(".%M");
            face.blinking_separator = if has_point && shows_point && !shows_colon && prefers_point {
                Some(Strokes::DP)
            } else if has_colon {
                Some(Strokes::COLON)
            } else {
                let why = format!(
                    "this time lights no colon or point of {}; remove this",
                    element.name
                );
                table.get("blink-colon")?.fail(why)
            };
        }
        Some(face)
    }

    /// The fullest of the usual ones.
    fn format_that_fits(&self, field: &Field) -> Option<&'static str> {
        let is_date = self.format.contains("%d") || self.format.contains("%e");
        let formats: &[&str] = if is_date {
            &["%d.%m", "%d%m"]
        } else {
            &["%H:%M", "%-I:%M", "%H%M", "%-I%M"]
        };
        formats.iter().copied().find(|&format| {
            let face = Self {
                format: format.to_owned(),
                is_pointed: !has_stroke(field, Strokes::COLON),
                ..self.clone()
            };
            first_misfit(face.examples(), field).is_none()
        })
    }

    pub fn text(&self, time: &ZonedDateTime) -> Result<String, jiff::Error> {
        let text = BrokenDownTime::from(time).to_string(self.names.put_into(&self.format, time))?;
        Ok(if self.is_pointed {
            with_points(&text)
        } else {
            text
        })
    }

    /// Its text at every hour, on every weekday and in every month.
    fn examples(&self) -> Vec<String> {
        let times =
            (0..24).map(|hour| date(2030, hour % 12 + 1, hour + 5).at(hour, 35 + hour, 58, 0));
        let times = times.flat_map(|time| time.to_zoned_datetime(TimeZone::UTC));
        times.flat_map(|time| self.text(&time)).collect()
    }
}

fn first_misfit(texts: Vec<String>, field: &Field) -> Option<String> {
    texts.into_iter().rev().find(|text| !field.line.fits(text))
}

/// `time-format`, which has no date to go by.
pub fn read_time_format(node: Node) -> Option<String> {
    let format = node.string()?;
    match BrokenDownTime::from(Time::midnight()).to_string(format) {
        Ok(text) if text != format => Some(format.to_owned()),
        _ => node.fail("write a format for a time of day, such as \"%-I:%M\""),
    }
}

/// From `07:00`.
pub fn parse_time_of_day(text: &str) -> Option<Time> {
    match text.trim().split_once(':')? {
        ("24", "00") => Some(Time::midnight()),
        (hour, minute) => Time::new(hour.parse().ok()?, minute.parse().ok()?, 0, 0).ok(),
    }
}

impl Hours {
    /// From `22:00-07:00`.
    pub fn parse(text: &str) -> Option<Self> {
        let (from, until) = text.split_once(['-', '–'])?;
        Some(Self {
            from: parse_time_of_day(from)?,
            until: parse_time_of_day(until)?,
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

/// Some days of the week, from Monday.
#[derive(Clone, Copy)]
pub struct Weekdays([bool; 7]);

impl Weekdays {
    /// From `mon-fri`, `sun` or `mon,wed-fri`.
    pub fn parse(text: &str) -> Option<Self> {
        const NAMES: [&str; 7] = [
            "monday",
            "tuesday",
            "wednesday",
            "thursday",
            "friday",
            "saturday",
            "sunday",
        ];
        let day = |text: &str| {
            let text = text.trim().to_lowercase();
            NAMES
                .iter()
                .position(|name| text.len() >= 3 && name.starts_with(&text))
        };
        let mut days = [false; 7];
        for part in text.split(',') {
            let (first, last) = part.split_once(['-', '–']).unwrap_or((part, part));
            let first = day(first)?;
            let length = (day(last)? + 7 - first) % 7;
            (first..=first + length).for_each(|day| days[day % 7] = true);
        }
        Some(Self(days))
    }

    pub fn contains(self, time: &ZonedDateTime) -> bool {
        self.0[time.weekday().to_monday_zero_offset() as usize]
    }
}

/// Whether systemd-timesyncd, chrony or ntpd has set the clock.
pub async fn is_synchronized() -> bool {
    if Path::new(SYNCHRONIZED_FLAG).exists() {
        return true;
    }
    let command = Command {
        program: "timedatectl".into(),
        arguments: ["show", "--property=NTPSynchronized", "--value"]
            .map(String::from)
            .into(),
        folder: "/".into(),
    };
    let answer = command.output(Vec::new(), SYNCHRONIZED_POLL).await;
    answer.is_ok_and(|answer| answer.text.starts_with("yes"))
}

pub async fn await_synchronized() {
    while !is_synchronized().await {
        tokio::time::sleep(SYNCHRONIZED_POLL).await;
    }
}
