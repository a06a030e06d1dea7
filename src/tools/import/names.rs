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

/// Whether any of its words looks like a stroke, as in `1F,1G,1E` or `1A (top)`.
pub fn has_a_stroke(text: &str) -> bool {
    text.split([',', '/', ' ', '(', ')'])
        .any(looks_like_a_stroke)
}

/// The `P2` of `P2 (colon)`.
fn without_remark(name: &str) -> &str {
    name.split_once(" (").map_or(name, |(name, _)| name)
}

/// Whether an option's `given` means this name of the table.
pub fn is_meant(given: &str, name: &str) -> bool {
    plain(given) == plain(name) || plain(given) == plain(without_remark(name))
}

/// Such as `XX`, `00` and `?`, which often stand for no segment.
pub fn may_be_empty(name: &str) -> bool {
    let is_all = |characters: &str| name.chars().all(|c| characters.contains(c));
    (is_all("Xx") && name.len() > 1) || is_all("0") || is_all("?") || is_all("*")
}

/// One stroke or several, as in `1A` or `1F 1G 1E`, and no sentence that mentions one.
pub fn is_only_strokes(text: &str) -> bool {
    let words: Vec<&str> = text
        .split([',', '/', ' '])
        .filter(|word| !word.is_empty())
        .collect();
    let strokes = words.iter().filter(|word| looks_like_a_stroke(word));
    looks_like_a_stroke(text) || strokes.count() * 2 > words.len()
}

fn part(text: &str) -> NamePart {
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
}
