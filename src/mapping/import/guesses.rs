//! Asks what a vendor's letters mean, with the likeliest answers.

use std::collections::BTreeMap;

use super::choices::{Choices, Letter};
use super::lettering::Lettering;
use super::pin_table::Crossing;
use super::questions::{Question, Topic};
use crate::text::Strokes;

const SIXTEEN_SEGMENTS: &str =
    "A=a1,B=a2,C=b,D=c,E=d2,F=d1,G=e,H=f,K=h,M=i,N=j,P=g2,R=m,S=l,T=k,U=g1";

/// The guesses follow most vendors, who letter the inside of a cell clockwise from the upper left.
pub fn letter_questions(
    lettering: &Lettering,
    choices: &Choices,
    unknown: &BTreeMap<String, &Crossing>,
) -> Vec<Question> {
    let question = |letter: &str, guess: &str| {
        let example = unknown
            .get(letter)
            .map(|one| format!(", as in {} ({})", one.name, one.place))
            .unwrap_or_default();
        let text =
            format!("vendors differ on {letter}{example}; which stroke is it, or is it an icon?");
        Question {
            topic: Topic::Strokes,
            text,
            subject: letter.to_owned(),
            guess: guess.to_owned(),
        }
    };
    let standard: Vec<_> = SIXTEEN_SEGMENTS
        .split(',')
        .filter_map(|pair| pair.split_once('='))
        .collect();
    if standard[7..]
        .iter()
        .all(|(letter, _)| unknown.contains_key(*letter))
    {
        return standard
            .into_iter()
            .map(|(letter, guess)| question(letter, guess))
            .collect();
    }
    let said: Strokes = choices
        .strokes
        .iter()
        .filter_map(|(_, said)| {
            if let Letter::Strokes(strokes) = said {
                Some(*strokes)
            } else {
                None
            }
        })
        .collect();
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
        .keys()
        .map(|letter| question(letter, guess(letter)))
        .collect()
}
