//! What each name means, in the light of the whole table.

use std::collections::{BTreeMap, BTreeSet};

use super::choices::{Choices, Letter};
use super::names::{Digit, NamePart, is_main_stroke, is_meant, parts};
use super::pin_table::TableCell;
use crate::model::text::Strokes;

/// A series such as A1E, or the order A1, counts once one digit has this many of the strokes A to G.
pub const CONVINCING_STROKES: usize = 5;

/// What a name stands for.
pub enum Meaning {
    Strokes(Digit, Strokes),
    Icon,
    /// It has a letter that vendors use in different ways.
    Unknown(String),
    /// Strokes of two digits, or a stroke and an icon, on one segment.
    TiedAcrossElements,
}

/// How the table spells its strokes.
pub struct Lettering<'a> {
    choices: &'a Choices,
    series: BTreeSet<String>,
    pub is_stroke_first: bool,
    /// One digit, whose strokes have no number.
    is_bare: bool,
    /// The letters that each digit has.
    letters: BTreeMap<Digit, BTreeSet<String>>,
    /// The table has all of H to M and nothing after, which is this project's own lettering.
    pub uses_ours: bool,
    /// P1, P2 and so on share pins with the digits, as points do.
    points_are_likely: bool,
    /// Names such as a meter's DP-2, DP-20 and DP-200, whose numbers are not those of digits.
    pub has_unplaced_points: bool,
}

fn convincing<K: Ord>(strokes: impl Iterator<Item = (K, String)>) -> impl Iterator<Item = K> {
    let mut found: BTreeMap<K, BTreeSet<String>> = BTreeMap::new();
    for (digit, letter) in strokes.filter(|(_, letter)| is_main_stroke(letter)) {
        found.entry(digit).or_default().insert(letter);
    }
    found
        .into_iter()
        .filter(|(_, letters)| letters.len() >= CONVINCING_STROKES)
        .map(|(digit, _)| digit)
}

/// The name that `--rename` gives in place of this one.
pub fn renamed<'a>(choices: &'a Choices, name: &str) -> Option<&'a str> {
    let exact = choices.rename.iter().find(|(old, _)| old == name);
    let loose = || choices.rename.iter().find(|(old, _)| is_meant(old, name));
    exact.or_else(loose).map(|(_, new)| new.as_str())
}

impl<'a> Lettering<'a> {
    pub fn new(table_cells: &[TableCell], choices: &'a Choices) -> Self {
        let named = table_cells.iter().map(|one| {
            (
                one.spot.pin(),
                renamed(choices, &one.name).unwrap_or(&one.name),
            )
        });
        let all: Vec<(Option<u16>, NamePart)> = named
            .flat_map(|(pin, name)| parts(name).into_iter().map(move |part| (pin, part)))
            .collect();
        let numbered = || {
            all.iter()
                .map(|(_, part)| part)
                .filter(|part| part.number.is_some())
        };
        let series = convincing(
            numbered().map(|part| ((part.before.clone(), part.number), part.after.clone())),
        );
        let reversed = numbered()
            .filter(|part| part.after.is_empty())
            .map(|part| (part.number, part.before.clone()));
        let mut lettering = Self {
            choices,
            series: series
                .map(|(series, _)| series)
                .chain([String::new()])
                .collect(),
            is_stroke_first: choices.stroke_first || convincing(reversed).next().is_some(),
            is_bare: ('A'..='G').all(|letter| {
                all.iter()
                    .any(|(_, part)| part.number.is_none() && part.before == letter.to_string())
            }),
            letters: BTreeMap::new(),
            uses_ours: false,
            points_are_likely: false,
            has_unplaced_points: false,
        };
        lettering.study(&all);
        lettering
    }

    /// Notes each digit's letters, and what the table's points are likely to be. Each part comes with its pin.
    fn study(&mut self, all: &[(Option<u16>, NamePart)]) {
        let mut digit_pins = BTreeSet::new();
        for (pin, part) in all {
            if let Some((digit, letters)) = self.split(part) {
                self.letters.entry(digit).or_default().insert(letters);
                digit_pins.insert(pin);
            }
        }
        let has = |letter: &str| self.has(letter);
        let uses_ours = ["H", "I", "J", "K", "L", "M"].into_iter().all(has) && !has("N");
        let points: Vec<_> = all
            .iter()
            .filter(|(_, part)| self.marked_digit(part, "P").is_some())
            .collect();
        let beside_digits = points
            .iter()
            .filter(|(pin, _)| digit_pins.contains(pin))
            .count();
        let points_are_likely = beside_digits * 2 > points.len()
            && !has("P")
            && !has("DP")
            && !all.iter().any(|(_, part)| part.before == "DP");
        let last_digit = self
            .letters
            .keys()
            .map(|digit| digit.number)
            .max()
            .unwrap_or(u16::MAX);
        let is_far_point = |part: &NamePart| {
            part.before == "DP" && part.number.is_some_and(|number| number / 3 > last_digit)
        };
        self.has_unplaced_points = all.iter().any(|(_, part)| is_far_point(part));
        self.uses_ours = uses_ours;
        self.points_are_likely = points_are_likely;
    }

    fn given(&self, letters: &str) -> Option<Letter> {
        self.choices
            .strokes
            .iter()
            .find(|(letter, _)| letter == letters)
            .map(|(_, meaning)| *meaning)
    }

    /// The digit and the letters of a part that is shaped like a stroke's name.
    fn split(
        &self,
        NamePart {
            before,
            number,
            after,
        }: &NamePart,
    ) -> Option<(Digit, String)> {
        let digit = |series: &str, number| Digit {
            series: series.to_owned(),
            number,
        };
        match *number {
            Some(number) if !after.is_empty() && self.series.contains(before) => {
                Some((digit(before, number), after.clone()))
            }
            Some(number) if after.is_empty() && self.is_stroke_first => {
                let is_tied =
                    !before.is_empty() && before.chars().all(|c| ('A'..='G').contains(&c));
                let is_inner =
                    matches!(before.as_bytes(), [b'H'..=b'N']) && self.choices.stroke_first;
                let is_given = before != "P" && self.given(before).is_some();
                (is_tied || is_inner || is_given).then(|| (digit("", number), before.clone()))
            }
            None if self.is_bare && (is_main_stroke(before) || before == "DP") => {
                Some((digit("", 1), before.clone()))
            }
            _ => None,
        }
    }

    /// The digit that `DP3` belongs to, if there is such a digit.
    fn marked_digit(&self, part: &NamePart, mark: &str) -> Option<Digit> {
        if part.before != mark || !part.after.is_empty() {
            return None;
        }
        let digits: Vec<&Digit> = self
            .letters
            .keys()
            .filter(|digit| Some(digit.number) == part.number)
            .collect();
        match digits[..] {
            [only] => Some(only.clone()),
            _ => None,
        }
    }

    /// Whether a digit has this letter, as a stroke or as a mark such as `P3`.
    pub fn uses_letter(&self, letter: &str, table_cells: &[TableCell]) -> bool {
        let is_mark = |table_cell: &TableCell| {
            parts(&table_cell.name)
                .iter()
                .any(|part| self.marked_digit(part, letter).is_some())
        };
        self.has(letter) || table_cells.iter().any(is_mark)
    }

    fn part_meaning(&self, part: &NamePart) -> Meaning {
        for mark in ["DP", "DOT", "P"] {
            let Some(digit) = self.marked_digit(part, mark) else {
                continue;
            };
            return match self.given(mark) {
                Some(Letter::Strokes(strokes))
                    if Strokes::MARKS.contains(strokes) || self.is_stroke_first =>
                {
                    Meaning::Strokes(digit, strokes)
                }
                None if self.has_unplaced_points => Meaning::Icon,
                None if mark != "P" => Meaning::Strokes(digit, Strokes::DP),
                None if self.points_are_likely => Meaning::Unknown(mark.to_owned()),
                _ => Meaning::Icon,
            };
        }
        let Some((digit, letters)) = self.split(part) else {
            return Meaning::Icon;
        };
        self.letters_meaning(digit, &letters)
    }

    /// `A`, `G1`, `DP`, or a run of tied strokes such as `ADEG`.
    fn letters_meaning(&self, digit: Digit, letters: &str) -> Meaning {
        let is_run = letters.chars().all(|c| ('A'..='G').contains(&c));
        let strokes = match (self.given(letters), Strokes::named(letters)) {
            (Some(Letter::Icon), _) => return Meaning::Icon,
            (Some(Letter::Strokes(strokes)), _) => strokes,
            _ if self.is_stray(&digit) => return Meaning::Icon,
            (None, Ok(strokes)) if self.uses_ours || !strokes.overlaps(Strokes::INNER) => strokes,
            _ if is_run => letters
                .chars()
                .flat_map(|letter| Strokes::named(&letter.to_string()))
                .collect(),
            _ if matches!(letters.as_bytes(), [b'A'..=b'Z']) => {
                return Meaning::Unknown(letters.to_owned());
            }
            _ => return Meaning::Icon,
        };
        let strokes = if letters == "G" {
            self.middle(&digit, strokes)
        } else {
            strokes
        };
        Meaning::Strokes(digit, strokes)
    }

    /// `24H` or `3D`, far from any digit, is an icon.
    fn is_stray(&self, digit: &Digit) -> bool {
        let is_whole = |letters: &BTreeSet<String>| letters.len() >= CONVINCING_STROKES;
        let is_near = |other: &Digit| {
            other != digit
                && other.series == digit.series
                && other.number.abs_diff(digit.number) <= 1
        };
        self.letters
            .get(digit)
            .is_some_and(|letters| letters.len() == 1)
            && self.letters.values().any(is_whole)
            && !self.letters.keys().any(is_near)
    }

    /// G is the half that no other letter of its digit is, so 7 and 14 segments can share a table.
    fn middle(&self, digit: &Digit, said: Strokes) -> Strokes {
        let others = self
            .letters
            .get(digit)
            .into_iter()
            .flatten()
            .filter(|letters| *letters != "G");
        let strokes = |letters: &String| match self.given(letters) {
            Some(Letter::Strokes(strokes)) => strokes,
            _ => Strokes::named(letters).unwrap_or_default(),
        };
        let taken: Strokes = others.map(strokes).collect();
        match Strokes::G.without(taken) {
            // A digit of seven segments has its middle bar, whatever G is on the others.
            _ if Strokes::INNER.contains(said) && !taken.overlaps(Strokes::G | Strokes::INNER) => {
                Strokes::G
            }
            free if free.is_empty() || !Strokes::G.contains(said) => said,
            _ if said != Strokes::G && taken.overlaps(Strokes::G | Strokes::INNER) => said,
            free => free,
        }
    }

    pub fn meaning(&self, name: &str) -> Meaning {
        let name = renamed(self.choices, name).unwrap_or(name);
        let parts = parts(name);
        let Some((first, rest)) = parts.split_first() else {
            return Meaning::Icon;
        };
        let (digit, mut all) = match self.part_meaning(first) {
            Meaning::Strokes(digit, strokes) => (digit, strokes),
            other => return other,
        };
        for part in rest {
            // The second of `2B/C` has no number of its own.
            let meaning = match part.number {
                None => self.letters_meaning(digit.clone(), &part.before),
                Some(_) => self.part_meaning(part),
            };
            match meaning {
                Meaning::Strokes(other, strokes) if other == digit => all |= strokes,
                Meaning::Unknown(letter) => return Meaning::Unknown(letter),
                _ => return Meaning::TiedAcrossElements,
            }
        }
        Meaning::Strokes(digit, all)
    }

    /// Whether any digit has these letters.
    pub fn has(&self, letters: &str) -> bool {
        self.letters.values().any(|own| own.contains(letters))
    }
}
