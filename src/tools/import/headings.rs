//! Recognises the numbers of commons and pins, however a table dresses them.

const COMMON_WORDS: [&str; 5] = ["COM", "COMMON", "BP", "LCDCOM", "BACKPLANE"];

/// How a pin's number is written.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum NumberStyle {
    /// `7` or `Pin 7`: most likely the glass's own.
    Plain,
    /// `SEG7` or `S7`: most likely a driver's.
    Segment,
}

/// Each number in the text, with the letters right before it: `10 - COM 1` has ("", 10) and ("COM", 1).
fn numbered_words(text: &str) -> Vec<(String, u16)> {
    let text = text.strip_suffix(".0").unwrap_or(text).to_uppercase();
    let words = text
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty());
    let mut found = Vec::new();
    let mut before = "";
    for word in words {
        let letters = word.trim_end_matches(|c: char| c.is_ascii_digit());
        if let Ok(number) = word[letters.len()..].parse() {
            found.push((
                if letters.is_empty() { before } else { letters }.to_owned(),
                number,
            ));
        }
        before = if letters.len() == word.len() {
            word
        } else {
            ""
        };
    }
    found
}

/// The 1 of `COM1`, `BP 1`, `10 - COM1` and `LCD_COM1`.
pub fn common(text: &str) -> Option<u16> {
    if text.split_whitespace().count() > 4 {
        return None;
    }
    match commons_listed(text)[..] {
        [number] => Some(number),
        _ => None,
    }
}

/// Every common that the text names, as `COM4/COM3/COM2/COM1` names four.
pub fn commons_listed(text: &str) -> Vec<u16> {
    let mut words = numbered_words(text);
    words.retain(|(letters, _)| is_common_word(letters));
    words.into_iter().map(|(_, number)| number).collect()
}

/// `COM` and its like, with no number.
pub fn is_common_word(text: &str) -> bool {
    COMMON_WORDS
        .iter()
        .any(|word| word.eq_ignore_ascii_case(text))
}

/// Whether it speaks of a common, though perhaps not so that its number can be told.
pub fn mentions_a_common(text: &str) -> bool {
    text.split(|c: char| !c.is_alphabetic()).any(is_common_word)
}

/// A cell such as `5 (SEG0)` has two.
pub fn pin_numbers(text: &str) -> Vec<(NumberStyle, u16)> {
    let words = numbered_words(text);
    let parts = text
        .split(|c: char| !c.is_alphanumeric())
        .filter(|part| !part.is_empty())
        .count();
    let has_segment = words
        .iter()
        .any(|(letters, _)| ["SEG", "S", "SEGMENT"].contains(&letters.as_str()));
    let is_alone = parts == 1 || (parts == 2 && text.ends_with(".0"));
    let style = |letters: &str| match letters {
        "PIN" => Some(NumberStyle::Plain),
        "" | "P" if is_alone || has_segment => Some(NumberStyle::Plain),
        "SEG" | "S" | "SEGMENT" | "LCDSEG" => Some(NumberStyle::Segment),
        _ => None,
    };
    if parts > 4 || common(text).is_some() {
        return Vec::new();
    }
    words
        .iter()
        .filter_map(|(letters, number)| Some((style(letters)?, *number)))
        .collect()
}

/// What vendors write for "nothing here", and the commons' own pins.
pub fn is_filler(text: &str) -> bool {
    const WORDS: [&str; 10] = [
        "NC", "N/C", "N.C.", "N.C", "N/A", "NONE", "UNUSED", "NOT USED", "EMPTY", "COM",
    ];
    let word = text.trim_matches(['(', ')']).to_uppercase();
    text.chars().all(|c| "-–—−─/\\_ ".contains(c))
        || WORDS.contains(&word.as_str())
        || common(text).is_some()
}
