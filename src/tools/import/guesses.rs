//! Asks what a vendor's letters mean, with the likeliest answers.

use std::collections::BTreeMap;

use super::choices::{Choices, Letter};
use super::lettering::Lettering;
use super::pin_table::TableCell;
use super::questions::{AnsweringOption, Question};
use crate::model::text::Strokes;

/// The two usual ways to letter sixteen segments. Both go round the outline first, so A to G are not the usual ones.
const SIXTEEN_SEGMENTS: [&str; 2] = [
    "A=a1,B=a2,C=b,D=c,E=d2,F=d1,G=e,H=f,K=h,M=i,N=j,P=g2,R=m,S=l,T=k,U=g1",
    "A=a1,B=a2,C=b,D=c,E=d2,F=d1,G=e,H=f,I=h,J=i,K=j,L=g2,M=m,N=l,O=k,P=g1",
];

fn question(letter: &str, guess: &str, example: Option<&&TableCell>) -> Question {
    let example = example.map(|one| format!(", as in {} ({})", one.name, one.place));
    Question {
        option: AnsweringOption::Strokes,
        text: format!(
            "vendors differ on {letter}{}; which stroke is it, or is it an icon?",
            example.unwrap_or_default()
        ),
        subject: letter.to_owned(),
        guess: guess.to_owned(),
    }
}

/// For glass with sixteen letters to a digit, a question on each letter that is not given yet.
pub fn sixteen_segment_questions(
    lettering: &Lettering,
    choices: &Choices,
    unknown: &BTreeMap<String, &TableCell>,
) -> Vec<Question> {
    for usual in SIXTEEN_SEGMENTS {
        let mut guesses: Vec<(&str, &str)> = usual
            .split(',')
            .filter_map(|pair| pair.split_once('='))
            .collect();
        if !guesses.iter().all(|(letter, _)| lettering.has(letter)) {
            continue;
        }
        // Whoever explains the letters from D on, and not these, means the usual a, b and c.
        if choices.has_letter("D") {
            guesses.retain(|(letter, _)| *letter >= "D");
        }
        guesses.retain(|(letter, _)| !choices.has_letter(letter));
        return guesses
            .into_iter()
            .map(|(letter, guess)| question(letter, guess, unknown.get(letter)))
            .collect();
    }
    Vec::new()
}

/// Once other letters are both middle bars, G must be something else.
pub fn question_on_g(lettering: &Lettering, choices: &Choices) -> Option<Question> {
    let said = strokes_given(choices);
    if !said.contains(Strokes::G) || !lettering.has("G") || choices.has_letter("G") {
        return None;
    }
    let is_free = |name: &&str| Strokes::named(name).is_ok_and(|strokes| !said.overlaps(strokes));
    let guess = ["h", "i", "j", "k", "l", "m"].into_iter().find(is_free)?;
    Some(question("G", guess, None))
}

/// All that `--strokes` has given out.
fn strokes_given(choices: &Choices) -> Strokes {
    let strokes = |(_, letter): &(String, Letter)| match letter {
        Letter::Strokes(strokes) => *strokes,
        Letter::Icon => Strokes::NONE,
    };
    choices.strokes.iter().map(strokes).collect()
}

/// The guesses follow most vendors, who letter the inside of a cell clockwise from the upper left.
pub fn letter_questions(
    lettering: &Lettering,
    choices: &Choices,
    unknown: &BTreeMap<String, &TableCell>,
) -> Vec<Question> {
    let said = strokes_given(choices);
    let has = |letters: &str| lettering.has(letters);
    let is_inner = unknown.len() > 2 || said.overlaps(Strokes::INNER);
    let free = |name: &&str| Strokes::named(name).is_ok_and(|strokes| !said.overlaps(strokes));
    let mut inner = if is_inner {
        vec!["h", "i", "j", "g2", "m", "l", "k"]
    } else {
        Vec::new()
    };
    inner.retain(free);
    if has("G2") || unknown.len() < inner.len() {
        inner.retain(|&name| name != "g2");
    }
    let point_is_p =
        unknown.len() > inner.len() && unknown.contains_key("P") && !has("DP") && free(&"dp");
    let marks = ["dp", "colon"]
        .into_iter()
        .filter(free)
        .filter(|&mark| !has(&mark.to_uppercase()))
        .filter(|&mark| mark != "dp" || !point_is_p);
    let mut guesses = inner.into_iter().chain(marks);
    let mut guess = |letter: &str| {
        if letter == "P" && point_is_p {
            "dp"
        } else {
            guesses.next().unwrap_or("icon")
        }
    };
    unknown
        .iter()
        .map(|(letter, example)| question(letter, guess(letter), Some(example)))
        .collect()
}
