//! Names for enum values, and the phrases that error messages share.

const QUOTED_CHARS: usize = 64;
const LISTED_NAMES: usize = 12;

/// An enum that users spell as one of a few words.
pub trait Keyword: Copy + PartialEq + 'static {
    const WORDS: &'static [(&'static str, Self)];

    fn word(self) -> &'static str {
        Self::WORDS.iter().find(|(_, value)| *value == self).map_or("", |(word, _)| word)
    }

    fn from_word(text: &str) -> Result<Self, NotAChoice> {
        let found = Self::WORDS.iter().find(|(word, _)| word.eq_ignore_ascii_case(text.trim()));
        let choices = || Self::WORDS.iter().map(|(word, _)| *word).collect();
        found.map(|(_, value)| *value).ok_or_else(|| NotAChoice { text: text.to_owned(), choices: choices() })
    }
}

/// A word that is none of a [`Keyword`]'s.
#[derive(Debug, PartialEq, thiserror::Error)]
#[error("{} is not a choice; use one of: {}", quoted(.text), list(.choices))]
pub struct NotAChoice {
    text: String,
    choices: Vec<&'static str>,
}

/// Declares a [`Keyword`] enum that prints as its word and is read from it.
macro_rules! keywords {
    ($(#[$meta:meta])* $name:ident { $($(#[$note:meta])* $variant:ident = $word:literal),+ $(,)? }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Deserialize, serde::Serialize)]
        #[serde(try_from = "String", into = "String")]
        pub enum $name { $($(#[$note])* $variant),+ }

        impl $crate::words::Keyword for $name {
            const WORDS: &'static [(&'static str, Self)] = &[$(($word, Self::$variant)),+];
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
                f.pad($crate::words::Keyword::word(*self))
            }
        }

        impl TryFrom<String> for $name {
            type Error = $crate::words::NotAChoice;

            fn try_from(text: String) -> Result<Self, $crate::words::NotAChoice> {
                $crate::words::Keyword::from_word(&text)
            }
        }

        impl From<$name> for String {
            fn from(value: $name) -> String {
                value.to_string()
            }
        }
    };
}
pub(crate) use keywords;

/// Users' text, made short and harmless for a log or a terminal.
pub fn quoted(text: &str) -> String {
    let start: String = text.chars().take(QUOTED_CHARS).collect();
    format!("{start:?}{}", if start.len() < text.len() { "…" } else { "" })
}

/// The start of a text that may be of any length.
pub fn shortened(text: &str, most_chars: usize) -> String {
    match text.char_indices().nth(most_chars) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// Escapes every control character but the line break.
pub fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() && character != '\n' {
            safe.extend(character.escape_default());
        } else {
            safe.push(character);
        }
    }
    safe
}

pub fn list<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Text that is no list of numbers and ranges, or too long a one.
#[derive(Debug, PartialEq, thiserror::Error)]
#[error("{} is not a number or a range such as 5-20, of up to {most} numbers", quoted(.text))]
pub struct NotARange {
    text: String,
    most: usize,
}

/// Reads `5`, `5-20`, `S20-S5` and `1,3-4`.
pub fn numbers(text: &str, most: usize) -> Result<Vec<u16>, NotARange> {
    let fault = || NotARange { text: text.to_owned(), most };
    let number = |text: &str| text.trim().trim_start_matches(char::is_alphabetic).parse::<u16>().map_err(|_| fault());
    let mut numbers = Vec::new();
    for part in text.split(',') {
        let (first, last) = part.split_once('-').unwrap_or((part, part));
        let (first, last) = (number(first)?, number(last)?);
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
    numbers.chunk_by(|one, next| next.checked_sub(1) == Some(*one)).map(words).collect::<Vec<_>>().join(",")
}

/// Breaks text at spaces into lines of at most this width, where its words allow.
pub fn wrapped(text: &str, width: usize) -> Vec<String> {
    let mut lines = vec![String::new()];
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if line.is_empty() => line.push_str(word),
            Some(line) if line.chars().count() + word.chars().count() < width => *line += &format!(" {word}"),
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}

/// What to write in place of an unknown name: the nearest known one, or else the known ones.
pub fn way_out<'a>(unknown: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    let typed = unknown.chars().take(QUOTED_CHARS).collect::<String>().to_lowercase();
    let distance = |name: &str| strsim::osa_distance(&typed, &shortened(name, QUOTED_CHARS).to_lowercase());
    let distances = known.iter().map(|name| (distance(name), name));
    let listed = |names: &[&str]| list(names.iter().map(|name| shortened(name, QUOTED_CHARS)));
    match distances.min_by_key(|(distance, _)| *distance) {
        None => "there are none".to_owned(),
        Some((distance, name)) if distance <= typed.len().div_ceil(3) && distance < name.len() => {
            format!("did you mean {}?", quoted(name))
        }
        Some(_) if known.len() > LISTED_NAMES => {
            format!("choose from: {} and {} more", listed(&known[..LISTED_NAMES]), known.len() - LISTED_NAMES)
        }
        Some(_) => format!("choose from: {}", listed(&known)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_near_miss_gets_one_suggestion_and_a_far_one_the_list() {
        assert_eq!(way_out("mian", ["band", "main"]), "did you mean \"main\"?");
        assert_eq!(way_out("MAIN", ["band", "main"]), "did you mean \"main\"?");
        assert_eq!(way_out("volume", ["band", "main"]), "choose from: band, main");
    }

    #[test]
    fn escape_sequences_do_not_survive() {
        assert_eq!(quoted("\u{1b}[2J\n"), r#""\u{1b}[2J\n""#);
        assert_eq!(printable("a\u{1b}b\nc"), "a\\u{1b}b\nc");
        assert!(quoted(&"x".repeat(5000)).len() < 80);
    }
}
