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
pub struct ClockFace {
    format: String,
    names: Names,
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
        let has = |stroke| {
            field
                .line
                .cells
                .iter()
                .any(|cell| cell.strokes().contains(stroke))
        };
        let mut advice = "remove this".to_owned();
        if !has(Strokes::COLON)
            && let Some(format) = face.without_colons(field)
        {
            advice = format!("write clock = {}", quoted(&format));
            node.warn(format!(
                "{} has no colon, so this time would scroll or have a gap; {advice}",
                element.name
            ));
        }
        face.try_on(node, element, field)?;
        if table.flag("blink-colon").unwrap_or(false) {
            let is_point =
                has(Strokes::DP) && face.format.contains('.') && !face.format.contains(':');
            face.blinking_separator = match (is_point, has(Strokes::COLON)) {
                (true, false) => Some(Strokes::DP),
                (true, true) if face.format.contains(".%M") => Some(Strokes::DP),
                (_, true) => Some(Strokes::COLON),
                _ => table
                    .get("blink-colon")?
                    .fail(format!("no cell of {} has a colon; {advice}", element.name)),
            };
        }
        Some(face)
    }

    /// The same with points, or with nothing, in place of its colons, if that suits the field better.
    fn without_colons(&self, field: &Field) -> Option<String> {
        let time = date(2030, 12, 28)
            .at(20, 48, 58, 0)
            .to_zoned_datetime(TimeZone::UTC)
            .ok()?;
        let format = self.format.replace("%R", "%H:%M").replace("%T", "%H:%M:%S");
        let fits = |format: &str| {
            let text = BrokenDownTime::from(&time).to_string(self.names.put_into(format, &time));
            text.is_ok_and(|text| field.line.fits(&text))
        };
        // Fourteen segments draw a fair colon in a cell of its own.
        let draws_one = field
            .line
            .cells
            .iter()
            .any(|cell| cell.strokes().overlaps(Strokes::INNER));
        if !format.contains(':') || (draws_one && fits(&format)) {
            return None;
        }
        [".", ""]
            .map(|separator| format.replace(':', separator))
            .into_iter()
            .find(|format| fits(format))
    }

    pub fn text(&self, time: &ZonedDateTime) -> Result<String, jiff::Error> {
        BrokenDownTime::from(time).to_string(self.names.put_into(&self.format, time))
    }

    /// Tries its text at every hour, on every weekday and in every month.
    fn try_on(&self, node: Node, element: &Element, field: &Field) -> Option<()> {
        let example = |hour: i8| {
            let time = date(2030, hour % 12 + 1, hour + 5).at(hour, 35 + hour, 58, 0);
            self.text(&time.to_zoned_datetime(TimeZone::UTC).ok()?).ok()
        };
        let examples: Vec<String> = (0..24).filter_map(example).collect();
        for example in &examples {
            node.check(element.content(Value::Text(example.clone())))?;
        }

        // A text that is simply long is meant to scroll. One that fails by its digits alone would be misread.
        let is_half_digit = field
            .line
            .cells
            .first()
            .is_some_and(|cell| !cell.strokes().overlaps(Strokes::A));
        let (fitting, others): (Vec<_>, Vec<_>) =
            examples.iter().partition(|text| field.line.fits(text));
        let is_misread = |text: &&&String| {
            is_half_digit || fitting.iter().any(|other| other.len() == text.len())
        };
        if let Some(text) = others.iter().rev().find(is_misread) {
            node.warn(format!(
                "{} cannot stand still on {}, and would be misread; with a half digit, write \"%-I:%M\"",
                quoted(text),
                element.name
            ));
        }
        Some(())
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
