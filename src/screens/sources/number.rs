//! Reads a number from a word. It is never cut short: `12:30` is no number, rather than 12.

use crate::util::decimals_of;

const MAX_DECIMALS: u8 = 15;

/// A number, and the decimals that it is written with.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Number {
    pub value: f64,
    pub decimals: u8,
}

impl Number {
    /// A word that is only a number, or a percentage.
    pub fn plain(word: &str) -> Option<Self> {
        let digits = word.trim_end_matches('%');
        let value = digits
            .parse::<f64>()
            .ok()
            .filter(|value| value.is_finite())?;
        Some(Self {
            value,
            decimals: decimals_of(digits, value).min(MAX_DECIMALS),
        })
    }

    /// A plain number that would be shown as it is written. `007` and `12e3` are names, not numbers.
    pub fn verbatim(word: &str) -> Option<Self> {
        let number = Self::plain(word)?;
        let shown = format!("{:.*}", number.decimals.into(), number.value);
        let is_fraction = word.contains('.') && !word.contains(['e', 'E']);
        if !is_fraction && shown != word.trim_start_matches('+').trim_end_matches('%') {
            return None;
        }
        Some(number)
    }

    /// The same, or with a unit, a sign such as `−`, or a decimal comma.
    pub fn with_unit(word: &str) -> Option<Self> {
        let word = first_of_a_list(word);
        if let Some(number) = Self::plain(word) {
            return Some(number);
        }
        let (sign, rest) = match word.strip_prefix(['-', '−', '–']) {
            Some(rest) => ("-", rest),
            None => ("", word.strip_prefix('+').unwrap_or(word)),
        };
        let rest = rest.trim_start_matches(['$', '€', '£', '¥']);
        let unit = rest.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.' || c == ',');
        // A list or a sentence may go on after it.
        let digits = rest[..rest.len() - unit.len()].trim_end_matches(['.', ',']);

        let number_goes_on =
            unit.contains(|c: char| c.is_ascii_digit()) || unit.starts_with(char::is_numeric);
        let is_hexadecimal = digits == "0" && unit.starts_with(['x', 'X']);
        if number_goes_on || is_hexadecimal || may_have_thousands(digits) {
            return None;
        }
        Self::plain(&format!("{sign}{}", digits.replace(',', ".")))
    }

    /// Scaling keeps one decimal, unless it can make none. An offset adds those that it has.
    pub fn scaled(self, scale: f64, offset: f64) -> Option<Self> {
        let value = self.value * scale + offset;
        let of_offset = decimals_of("", offset).min(MAX_DECIMALS);
        let decimals = if scale == 1.0 {
            self.decimals.max(of_offset)
        } else {
            u8::from(scale.fract() != 0.0 || self.decimals > 0 || of_offset > 0)
        };
        value.is_finite().then_some(Self { value, decimals })
    }
}

/// Leaves off the quotes around a word, and what follows it in JSON or in a line such as `t=21.5;h=40`.
fn first_of_a_list(word: &str) -> &str {
    let word = word.trim_start_matches(['"', '\'']);
    for (index, character) in word.char_indices() {
        let ends_here = match character {
            // A decimal comma goes on with a digit, and so do feet and inches.
            ',' | '"' | '\'' => !word[index + 1..].starts_with(|next: char| next.is_ascii_digit()),
            other => "}];&|<".contains(other),
        };
        if ends_here {
            return &word[..index];
        }
    }
    word
}

/// `1,234` is a thousand in one country, and one in another.
fn may_have_thousands(digits: &str) -> bool {
    digits
        .split_once(',')
        .is_some_and(|(whole, fraction)| whole != "0" && whole.len() <= 3 && fraction.len() == 3)
}
