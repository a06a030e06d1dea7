//! Names for enum values, and the phrases that error messages share.

const QUOTED_CHARS: usize = 64;
const LISTED_NAMES: usize = 12;

/// An enum that users spell as one of a few words.
pub trait Keyword: Copy + PartialEq + 'static {
    const WORDS: &'static [(&'static str, Self)];

    fn word(self) -> &'static str {
        Self::WORDS.iter().find(|(_, value)| *value == self).map_or("", |(word, _)| word)
    }

    fn from_word(text: &str) -> Result<Self, String> {
        let found = Self::WORDS.iter().find(|(word, _)| word.eq_ignore_ascii_case(text.trim()));
        found.map(|(_, value)| *value).ok_or_else(|| {
            format!("{} is not a choice; use one of: {}", quoted(text), list(Self::WORDS.iter().map(|(word, _)| word)))
        })
    }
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
            type Error = String;

            fn try_from(text: String) -> Result<Self, String> {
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

/// What to write in place of an unknown name: the nearest known one, or else the known ones.
pub fn way_out<'a>(unknown: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    let typed = unknown.chars().take(QUOTED_CHARS).collect::<String>().to_lowercase();
    let distances = known.iter().map(|name| (strsim::osa_distance(&typed, &name.to_lowercase()), name));
    match distances.min_by_key(|(distance, _)| *distance) {
        None => "there are none".to_owned(),
        Some((distance, name)) if distance <= typed.len().div_ceil(3) && distance < name.len() => {
            format!("did you mean {}?", quoted(name))
        }
        Some(_) if known.len() > LISTED_NAMES => {
            format!("choose from: {} and {} more", list(&known[..LISTED_NAMES]), known.len() - LISTED_NAMES)
        }
        Some(_) => format!("choose from: {}", list(known)),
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
