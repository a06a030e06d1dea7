//! The values that several commands take.

use std::time::Duration;

use crate::util::{decimals_of, on_or_off, quoted};

/// D-Bus carries milliseconds in 32 bits.
const LONGEST_SPAN: Duration = Duration::from_millis(u32::MAX as u64);

/// Each message says what to write.
#[derive(Debug, thiserror::Error)]
pub enum BadValue {
    #[error("write 0 to 1, 0% to 100%, on or off")]
    Level,
    #[error("write on or off")]
    State,
    #[error("{} is not a number; write it as in -12.5", quoted(.0))]
    Number(String),
    #[error("write a time of up to 49 days, as in 3s, 1.5s, 500ms, 2m or 1h")]
    Span,
}

/// Reads `0.4`, `40%`, `on` or `off`.
pub fn level(text: &str) -> Result<f64, BadValue> {
    let text = text.trim();
    let level = match text.strip_suffix('%') {
        Some(percent) => percent
            .trim()
            .parse()
            .ok()
            .map(|percent: f64| percent / 100.0),
        None => text.parse().ok().or(state(text).ok().map(f64::from)),
    };
    level
        .filter(|level| (0.0..=1.0).contains(level))
        .ok_or(BadValue::Level)
}

/// Reads `on`, `off` and their usual other spellings.
pub fn state(text: &str) -> Result<bool, BadValue> {
    on_or_off(text).ok_or(BadValue::State)
}

/// A number, and how many decimals it is written with.
pub fn number(text: &str) -> Result<(f64, u8), BadValue> {
    let value: f64 = text
        .trim()
        .parse()
        .map_err(|_| BadValue::Number(text.to_owned()))?;
    Ok((value, decimals_of(text, value)))
}

/// A bare number is seconds.
pub fn span(text: &str) -> Result<Duration, BadValue> {
    let text = text.trim().to_ascii_lowercase();
    let count = text.trim_end_matches(char::is_alphabetic);
    let unit = match &text[count.len()..] {
        "ms" => 0.001,
        "" | "s" => 1.0,
        "m" | "min" => 60.0,
        "h" => 3600.0,
        _ => return Err(BadValue::Span),
    };
    let count: f64 = count.trim().parse().map_err(|_| BadValue::Span)?;
    Duration::try_from_secs_f64(count * unit)
        .ok()
        .filter(|span| *span <= LONGEST_SPAN)
        .ok_or(BadValue::Span)
}
