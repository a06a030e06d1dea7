//! Numbers and ranges of them, as in `1-4,7`.

use super::quoting::{list, quoted};

/// Text that is no list of numbers and ranges, or too long a one.
#[derive(Debug, PartialEq, thiserror::Error)]
#[error("{} is not a number or a range such as 5-20, of up to {most} numbers", quoted(.text))]
pub struct NotARange {
    text: String,
    most: usize,
}

/// Reads `5`, `5-20`, `S20-S5` and `1,3-4`.
pub fn numbers(text: &str, most: usize) -> Result<Vec<u16>, NotARange> {
    let fault = || NotARange {
        text: text.to_owned(),
        most,
    };
    let number = |text: &str| {
        text.trim()
            .trim_start_matches(char::is_alphabetic)
            .parse::<u16>()
            .map_err(|_| fault())
    };
    let mut numbers = Vec::new();
    for part in text.split(',') {
        let (first, last) = part.split_once('-').unwrap_or((part, part));
        let first = number(first)?;
        let last = number(last)?;
        if first <= last {
            numbers.extend(first..=last)
        } else {
            numbers.extend((last..=first).rev())
        }
        if numbers.len() > most {
            return Err(fault());
        }
    }
    Ok(numbers)
}

/// The way back from [`numbers`], for numbers in rising order: `1-4,7`.
pub fn ranges(numbers: impl IntoIterator<Item = u16>) -> String {
    let numbers: Vec<u16> = numbers.into_iter().collect();
    let words = |run: &[u16]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => list(run),
    };
    numbers
        .chunk_by(|one, next| next.checked_sub(1) == Some(*one))
        .map(words)
        .collect::<Vec<_>>()
        .join(",")
}

/// The decimals that a number is written with, or that it needs: 2 for `1.50`, and 3 for `5e-3`.
pub fn decimals_of(written: &str, number: f64) -> u8 {
    let count = |text: &str| {
        let (_, fraction) = text.split_once('.').unwrap_or_default();
        fraction.chars().take_while(char::is_ascii_digit).count()
    };
    let decimals = count(written).max(count(&number.to_string()));
    decimals.try_into().unwrap_or(u8::MAX)
}
