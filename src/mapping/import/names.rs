//! The shapes that a vendor's name for a stroke can have.

/// A digit of the glass: `3`, or `A3` where the table has series of them.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Digit {
    pub series: String,
    pub number: u16,
}

impl std::fmt::Display for Digit {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{}{}", self.series, self.number)
    }
}

/// A name, or one of several tied ones, cut at its first number: `A1E` is ("A", 1, "E").
#[derive(Clone, Debug)]
pub struct NamePart {
    pub before: String,
    pub number: Option<u16>,
    pub after: String,
}

/// Spelled so that two ways to type one name are equal.
pub fn plain(name: &str) -> String {
    name.to_uppercase()
        .replace(['+', ',', '&', '\n'], "/")
        .replace(' ', "")
}

/// The tied names of `2B/2C`, or else the one name.
pub fn parts(name: &str) -> Vec<NamePart> {
    let part = |text: &str| {
        let (before, rest) = text.split_at(
            text.find(|c: char| c.is_ascii_digit())
                .unwrap_or(text.len()),
        );
        let after = rest.trim_start_matches(|c: char| c.is_ascii_digit());
        let number = rest[..rest.len() - after.len()].parse().ok();
        let letters = match after.trim_start_matches(['-', '_']) {
            "." | "DOT" | "D.P." | "D.P" => "DP",
            ":" | "COL" => "COLON",
            letters => letters
                .trim_start_matches('.')
                .trim_start_matches("SEG")
                .trim_start_matches(['-', '_']),
        };
        NamePart {
            before: before.trim_end_matches(['-', '_', '.']).to_owned(),
            number,
            after: letters.to_owned(),
        }
    };
    plain(name)
        .split('/')
        .filter(|text| !text.is_empty())
        .map(part)
        .collect()
}

/// Whether it is one of A to G.
pub fn is_main_stroke(letters: &str) -> bool {
    matches!(letters.as_bytes(), [b'A'..=b'G'])
}

/// Such as `1A` or `D4-B`.
pub fn looks_like_a_stroke(name: &str) -> bool {
    name.len() < 12
        && parts(name)
            .first()
            .is_some_and(|part| part.number.is_some() && is_main_stroke(&part.after))
}
