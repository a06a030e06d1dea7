//! Explains text that is not TOML at all.

use crate::util::messages::quoting::{printable, quoted};

/// The parser's message about this line, with a hint where the slip is a common one.
pub fn explain(line: &str, error: &toml::de::Error) -> String {
    format!(
        "not valid TOML at {}: {}{}",
        quoted(line),
        printable(error.message()),
        hint(line)
    )
}

fn hint(line: &str) -> &'static str {
    if line.contains(['“', '”', '‘', '’']) {
        "; replace the curly quotes with straight ones"
    } else if line.contains('\u{a0}') {
        "; replace the no-break spaces with plain ones"
    } else if has_decimal_comma(line) {
        "; write a decimal point in place of the comma, as in 0.8"
    } else if line
        .split_once('=')
        .is_some_and(|(_, value)| is_bare_word(value))
    {
        "; put the text in quotes"
    } else {
        ""
    }
}

fn has_decimal_comma(line: &str) -> bool {
    let is_it =
        |bytes: &[u8]| bytes[0].is_ascii_digit() && bytes[1] == b',' && bytes[2].is_ascii_digit();
    line.as_bytes().windows(3).any(is_it)
}

/// Such as `1/4` or `GPIO25`.
fn is_bare_word(value: &str) -> bool {
    let value = value.split('#').next().unwrap_or_default().trim();
    value.contains(|c: char| c.is_alphabetic() || c == '/')
        && !value.contains(['"', '\'', '[', '{'])
}
