//! What a vendor's name for a segment means.

use super::Choices;
use crate::panel::check_name;
use crate::text::Strokes;

pub enum Meaning {
    Strokes { digit: u16, strokes: Strokes },
    Icon(String),
}

/// Reads names in the light of the whole table.
pub struct Lettering<'a> {
    choices: &'a Choices,
    /// The table has all of H to M and nothing after, which is this project's own lettering.
    uses_ours: bool,
    /// The table has a run such as A1 to G1, so those are hardly icons.
    has_stroke_first_digit: bool,
}

fn plain(name: &str) -> String {
    name.to_uppercase().replace(['+', ',', '&', '\n'], "/").replace([' ', '\u{a0}'], "")
}

fn split_number(text: &str) -> (Option<u16>, &str) {
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit());
    (text[..text.len() - rest.len()].parse().ok(), rest)
}

impl<'a> Lettering<'a> {
    pub fn new<'n>(names: impl Iterator<Item = &'n str>, choices: &'a Choices) -> Self {
        let names: Vec<String> = names.map(plain).collect();
        let parts = names.iter().flat_map(|name| name.split('/')).map(split_number);
        let letters: Vec<&str> = parts.filter(|(digit, _)| digit.is_some()).map(|(_, letters)| letters).collect();
        let has_run = |digit: u16| ('A'..='G').all(|letter| names.contains(&format!("{letter}{digit}")));
        Self {
            uses_ours: ["H", "I", "J", "K", "L", "M"].iter().all(|letter| letters.contains(letter))
                && !letters.contains(&"N"),
            has_stroke_first_digit: (0..=9).any(has_run),
            choices,
        }
    }

    pub fn meaning(&self, name: &str) -> Result<Meaning, String> {
        let renamed = self.choices.rename.iter().find(|(old, _)| plain(old) == plain(name));
        let name = renamed.map_or(name, |(_, new)| new);
        let mut parts: Vec<String> =
            plain(name).split('/').filter(|part| !part.is_empty()).map(str::to_owned).collect();
        for part in parts.iter_mut().filter(|_| renamed.is_none()) {
            let letters = part.trim_end_matches(|c: char| c.is_ascii_digit());
            let is_stroke_first = letters.len() < part.len() && !letters.is_empty() && self.strokes(letters).is_ok();
            if is_stroke_first && self.choices.stroke_first {
                *part = format!("{}{letters}", &part[letters.len()..]);
            } else if is_stroke_first && self.has_stroke_first_digit && letters.len() == 1 {
                return Err(
                    "it may be a stroke or an icon; add --stroke-first if A1 is stroke a of digit 1, or use --rename"
                        .into(),
                );
            }
        }
        let Some((Some(digit), _)) = parts.first().map(|part| split_number(part)) else { return icon(name) };
        let mut strokes = Strokes::NONE;
        for (other_digit, letters) in parts.iter().map(|part| split_number(part)) {
            if other_digit.is_some_and(|other| other != digit) {
                return Err(
                    "it ties strokes of two digits, which a config cannot hold; make it an icon with --rename".into()
                );
            }
            strokes |= self.strokes(letters)?;
        }
        Ok(Meaning::Strokes { digit, strokes })
    }

    /// `A`, `G1`, `DP`, or a run of tied strokes such as `ADEG`.
    fn strokes(&self, letters: &str) -> Result<Strokes, String> {
        if let Some((_, stroke)) = self.choices.strokes.iter().find(|(letter, _)| letter.eq_ignore_ascii_case(letters))
        {
            return Strokes::parse(stroke);
        }
        let is_run = !letters.is_empty() && letters.chars().all(|c| ('A'..='G').contains(&c));
        match Strokes::named(if letters == "COL" { "colon" } else { letters }) {
            Ok(strokes) if self.uses_ours || !strokes.overlaps(Strokes::INNER) => Ok(strokes),
            _ if is_run => letters.chars().map(|letter| Strokes::named(&letter.to_string())).collect(),
            _ if letters.len() == 1 && letters.starts_with(|c: char| c.is_ascii_alphabetic()) => Err(format!(
                "vendors differ on {letters}; say which stroke it is, as in --strokes {letters}=dp or {letters}=m"
            )),
            _ => Err("it starts with a number but is no stroke; correct it, or name it with --rename".into()),
        }
    }
}

fn icon(name: &str) -> Result<Meaning, String> {
    let spelled = deunicode::deunicode(&name.replace('%', " percent ").replace('°', " deg ")).to_lowercase();
    let words: Vec<_> =
        spelled.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').filter(|word| !word.is_empty()).collect();
    let name = words.join("-");
    check_name(&name)
        .map(|()| Meaning::Icon(name))
        .map_err(|_| "no icon name can be made of it; give it one with --rename".into())
}
