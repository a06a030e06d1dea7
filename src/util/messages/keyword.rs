//! Enums that users spell as words.

use super::quoting::{list, quoted};

/// An enum that users spell as one of a few words.
pub trait Keyword: Copy + PartialEq + 'static {
    const WORDS: &'static [(&'static str, Self)];

    fn word(self) -> &'static str {
        Self::WORDS
            .iter()
            .find(|(_, value)| *value == self)
            .map_or("", |(word, _)| word)
    }

    fn from_word(text: &str) -> Result<Self, NotAChoice> {
        let found = Self::WORDS
            .iter()
            .find(|(word, _)| word.eq_ignore_ascii_case(text.trim()));
        let choices = || Self::WORDS.iter().map(|(word, _)| *word).collect();
        found.map(|(_, value)| *value).ok_or_else(|| NotAChoice {
            text: text.to_owned(),
            choices: choices(),
        })
    }
}

/// A word that is none of a [`Keyword`]'s.
#[derive(Debug, PartialEq, thiserror::Error)]
#[error("{} is not a choice; use one of: {}", quoted(.text), list(.choices))]
pub struct NotAChoice {
    text: String,
    choices: Vec<&'static str>,
}

/// Reads `on`, `off` and their usual other spellings.
pub fn on_or_off(text: &str) -> Option<bool> {
    match text.trim().to_ascii_lowercase().as_str() {
        "on" | "true" | "t" | "yes" | "y" | "1" => Some(true),
        "off" | "false" | "f" | "no" | "n" | "0" => Some(false),
        _ => None,
    }
}

/// Declares a [`Keyword`] enum that prints as its word and is read from it.
macro_rules! keywords {
    ($(#[$meta:meta])* $name:ident { $($(#[$note:meta])* $variant:ident = $word:literal),+ $(,)? }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Deserialize, serde::Serialize)]
        #[serde(try_from = "String", into = "String")]
        pub enum $name { $($(#[$note])* $variant),+ }

        impl $crate::util::Keyword for $name {
            const WORDS: &'static [(&'static str, Self)] = &[$(($word, Self::$variant)),+];
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
                f.pad($crate::util::Keyword::word(*self))
            }
        }

        impl TryFrom<String> for $name {
            type Error = $crate::util::NotAChoice;

            fn try_from(text: String) -> Result<Self, $crate::util::NotAChoice> {
                $crate::util::Keyword::from_word(&text)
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
