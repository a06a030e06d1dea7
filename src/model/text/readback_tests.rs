//! What a person reads on the glass. The reader here knows the digits' shapes, and nothing of the layout or the font.

use fastrand::Rng;

use super::tests::{CLOCK, DIGITS, DOTTED, FOURTEEN, SEVEN, SIXTEEN, line};
use super::*;
use super::{align::Align, line::Overflow};
use crate::model::panel::{Kind, test_panel};

/// Other shapes that anyone takes for a digit.
const ALSO_DIGITS: [(&str, char); 6] = [
    ("i+l", '1'),
    ("a+b+c+d+g2", '3'),
    ("e+f", '1'),
    ("a+b+c+f", '7'),
    ("a+b+c+d+e+f+j+k", '0'),
    ("b+c+j", '1'),
];

/// A digit, `-`, a space, or `?` for any other shape, each followed by its marks.
fn glass(line: &Line, strokes: &[Strokes]) -> String {
    let mut text = String::new();
    for (cell, lit) in line.cells.iter().zip(strokes) {
        assert!(cell.can_draw(*lit), "{lit} cannot be lit on {cell:?}");
        let body = lit.without(Strokes::MARKS).to_string();
        let usual = ('0'..='9')
            .zip(DIGITS)
            .find(|(_, shape)| *shape == body)
            .map(|(digit, _)| digit);
        let digit = usual.or(ALSO_DIGITS
            .iter()
            .find(|(shape, _)| *shape == body)
            .map(|(_, digit)| *digit));
        // Without its tail, a 6 or a 9 is a letter wherever the tail could have been lit.
        let lacks = |digit: usize| !cell.can_draw(Strokes::parse(DIGITS[digit]).unwrap());
        match body.as_str() {
            "c+d+e+f+g" if lacks(6) => text.push('6'),
            "a+b+c+f+g" if lacks(9) => text.push('9'),
            // A point or a colon by itself is too narrow to be a gap.
            "" if cell.has_only_marks() => {}
            "" => text.push(' '),
            "g" | "g1" | "g2" => text.push('-'),
            // A colon where the glass has none.
            "a+d" | "d1+g1" => text.push(':'),
            _ => text.push(digit.unwrap_or('?')),
        }
        text.extend(lit.contains(Strokes::DP).then_some('.'));
        text.extend(lit.contains(Strokes::COLON).then_some(':'));
    }
    text
}

/// Each with its sign, which a dark sign cell may part from it, and with `?` for a letter that touches it.
fn numbers(text: &str) -> Vec<String> {
    let mut numbers = Vec::new();
    let mut is_negative = false;
    for word in text.split_whitespace() {
        let word: String = word
            .chars()
            .map(|c| {
                if c.is_ascii_digit() || "-.:".contains(c) {
                    c
                } else {
                    '?'
                }
            })
            .collect();
        if word.contains(|c: char| c.is_ascii_digit()) {
            numbers.push(format!("{}{word}", if is_negative { "-" } else { "" }));
        }
        is_negative = word == "-";
    }
    numbers
}

/// A letter may stand one cell from its number, and there it may be shaped like a digit.
fn reads_as_sent(picture: &str, text: &str, is_right: impl Fn(&[String]) -> bool) -> bool {
    let mut readings = vec![picture.to_owned()];
    for word in text.split_whitespace() {
        let digits = word.trim_matches(|c: char| c.is_alphabetic() || c == '>');
        let Some(letter) = word
            .chars()
            .find(|&c| !digits.contains(c))
            .filter(|_| !digits.is_empty())
        else {
            continue;
        };
        let lookalike = "sSOoBzZIlgb"
            .find(letter)
            .map_or('?', |index| char::from(b"55008221196"[index]));
        for shape in ['?', lookalike] {
            let (apart, joined) = match word.starts_with(digits) {
                true => (format!("{digits} {shape}"), format!("{digits}?")),
                false => (format!("{shape} {digits}"), format!("?{digits}")),
            };
            readings.extend(
                readings
                    .clone()
                    .iter()
                    .map(|reading| reading.replacen(&apart, &joined, 1)),
            );
        }
    }
    readings.iter().any(|reading| is_right(&numbers(reading)))
}

fn shipped(config: &str, name: &str) -> Line {
    let panel = test_panel(config);
    let Kind::Field(field) = &panel[panel.find(name).unwrap()].kind else {
        panic!("{name}")
    };
    field.line.clone()
}

fn still(line: &Line, text: &str) -> String {
    match line.text(text) {
        Ok(Placed::Still(strokes)) => glass(line, &strokes),
        other => panic!("{text}: {other:?}"),
    }
}

/// The pictures that stay on the glass.
fn rests(line: &Line, scroll: &Scroll) -> Vec<String> {
    let ends = [0, scroll.last_step()].map(|step| glass(line, &line.scrolled(scroll, step)));
    for (end, rests) in ends.iter().zip(scroll.rests) {
        assert!(
            rests || end.trim().is_empty(),
            "it starts or ends on {end:?} without a rest"
        );
    }
    ends.into()
}

const RADIO: &str = include_str!("../../../config/car-radio.toml");
const METER: &str = include_str!("../../../config/meter.toml");
const THERMOSTAT: &str = include_str!("../../../config/thermostat.toml");

#[test]
fn no_character_vanishes_in_a_sign_cell_or_a_half_digit() {
    for (config, text) in [(THERMOSTAT, "HEAT"), (THERMOSTAT, "E101"), (METER, ">1999")] {
        assert!(shipped(config, "main").text(text).is_err(), "{text}");
    }
}

#[test]
fn a_letter_does_not_pass_for_a_digit() {
    assert_eq!(still(&shipped(RADIO, "main"), "30s").trim(), "30?");
    assert_eq!(still(&shipped(RADIO, "main"), "8Ω").trim(), "8?");
    assert_eq!(still(&line(&[SEVEN; 4]), "30s").trim(), "30?");
}

#[test]
fn a_scroll_does_not_rest_inside_a_number() {
    let four = line(&[DOTTED; 4]);
    for (text, expected) in [("12345", ["    ", "    "]), ("-12.5°C", ["-12.5", "??  "])] {
        let Ok(Placed::Scrolling(scroll)) = four.text(text) else {
            panic!("{text}")
        };
        assert_eq!(rests(&four, &scroll), expected);
    }
}

#[test]
fn clipping_does_not_cut_a_number() {
    let radio = Line {
        overflow: Overflow::Clip,
        ..shipped(RADIO, "main")
    };
    for text in [
        "TRACK 12:34",
        "TRACK 12 345",
        "VOLT 1.5e10",
        "MIXED 1 1/2",
        "HEIGHT 12m",
    ] {
        assert!(
            matches!(radio.text(text), Err(TextError::CutsNumber { .. })),
            "{text}"
        );
    }
}

#[test]
fn cleaning_makes_no_number() {
    let eight = line(&[FOURTEEN; 8]);
    assert_eq!(
        ["12\t34", "1💯2", "🔢"].map(|text| still(&eight, text)),
        ["12 34   ", "1 2     ", "        "]
    );
}

#[test]
fn text_moves_to_where_the_glass_can_show_it() {
    assert_eq!(still(&shipped(METER, "main"), "-123.4"), "- 123.4");
    assert_eq!(
        still(&line(&[SEVEN, SEVEN, SEVEN, DOTTED, SEVEN]), "87.9"),
        "  87.9"
    );
    assert_eq!(
        still(&line(&[SEVEN, "a b c d e f g colon", SEVEN, SEVEN]), "9:05"),
        " 9:05"
    );
}

#[test]
fn a_refusal_gives_no_advice_that_cannot_work() {
    let why = shipped(THERMOSTAT, "clock")
        .text("21:45")
        .unwrap_err()
        .to_string();
    assert!(
        why.contains("cell 1 cannot draw the '2'") && !why.contains("space"),
        "{why}"
    );
}

fn described(line: &Line) -> String {
    let cell = |cell: &Cell| {
        cell.segments()
            .iter()
            .map(Strokes::to_string)
            .collect::<Vec<_>>()
            .join(" ")
    };
    format!(
        "{:?}, {}",
        line.cells.iter().map(cell).collect::<Vec<_>>(),
        line.overflow
    )
}

fn random_line(random: &mut Rng) -> Line {
    let whole = random
        .choice([SEVEN, DOTTED, CLOCK, FOURTEEN, SIXTEEN])
        .unwrap();
    let odd = [
        "g",
        "b+c",
        "b+c dp",
        "b+c g",
        "dp",
        "colon",
        "a+d b c e f g",
        "a+d+e+g b c",
        SEVEN,
        DOTTED,
        CLOCK,
        "a b c d e f g i+l h+m",
    ];
    let cell = |random: &mut Rng| match random.u8(..8) {
        0 | 1 => random.choice(odd).unwrap().to_owned(),
        2 => whole
            .split(' ')
            .filter(|_| random.u8(..8) > 0)
            .collect::<Vec<_>>()
            .join(" "),
        _ => whole.to_owned(),
    };
    let cells: Vec<String> = (0..random.usize(1..10)).map(|_| cell(random)).collect();
    Line {
        align: random
            .choice([Align::Left, Align::Center, Align::Right])
            .unwrap(),
        overflow: random
            .choice([Overflow::Scroll, Overflow::Clip, Overflow::Error])
            .unwrap(),
        uppercase: random.bool(),
        ..line(&cells.iter().map(String::as_str).collect::<Vec<_>>())
    }
}

/// Words that stand alone have no letter that is shaped like a digit, since nothing tells SOS from 505.
fn random_text(random: &mut Rng) -> String {
    let word = |random: &mut Rng| {
        let number = random.u32(..20_000) >> random.u8(..14);
        let letter = random
            .choice("sSOoBbgZzIlEhAmV".chars().collect::<Vec<_>>())
            .unwrap();
        match random.u8(..8) {
            0 => format!("-{number}"),
            1 => format!("{number}.{}", random.u8(..100)),
            2 => format!("{}:{:02}", random.u8(..24), random.u8(..60)),
            3 => format!("{number}{letter}"),
            4 => format!(
                "{}{number}",
                random.choice(['E', 'P', '>', letter]).unwrap()
            ),
            5 => random
                .choice(["HEAT", "Err", "PLAY", "CH", "Fun", "A"])
                .unwrap()
                .to_owned(),
            _ => number.to_string(),
        }
    };
    let words: Vec<String> = (0..random.usize(1..4)).map(|_| word(random)).collect();
    words.join(random.choice([" ", "  ", "\t"]).unwrap())
}

#[test]
fn any_glass_shows_no_number_that_was_not_sent_and_loses_no_character() {
    let mut random = Rng::with_seed(10);
    let mut stills = 0;
    let mut scrolls = 0;
    for _ in 0..20_000 {
        let line = random_line(&mut random);
        let text = random_text(&mut random);
        let sent = numbers(&text);
        let pictures = match line.text(&text) {
            Ok(Placed::Still(strokes)) if line.overflow != Overflow::Clip => {
                let picture = glass(&line, &strokes);
                let count = |text: &str| text.chars().filter(|c| !c.is_whitespace()).count();
                assert!(
                    count(&picture) >= count(&text)
                        && reads_as_sent(&picture, &text, |seen| seen == sent),
                    "{text:?} as {picture:?} on {}",
                    described(&line)
                );
                stills += 1;
                vec![picture]
            }
            Ok(Placed::Still(strokes)) => vec![glass(&line, &strokes)],
            Ok(Placed::Scrolling(scroll)) => {
                scrolls += 1;
                rests(&line, &scroll)
            }
            Err(error) => {
                assert_ne!(line.overflow, Overflow::Scroll, "{error}");
                Vec::new()
            }
        };
        for picture in pictures {
            assert!(
                reads_as_sent(&picture, &text, |seen| seen
                    .iter()
                    .all(|number| sent.contains(number))),
                "{text:?} as {picture:?} on {}",
                described(&line)
            );
        }
    }
    assert!(
        stills > 2000 && scrolls > 2000,
        "{stills} stood still and {scrolls} scrolled"
    );
}

#[test]
fn what_a_number_reads_as_is_text_that_fits() {
    let mut random = Rng::with_seed(11);
    for _ in 0..5000 {
        let line = Line {
            overflow: Overflow::Error,
            ..random_line(&mut random)
        };
        let (_, reading) = line.number(
            (random.f64() - 0.5) * 10_f64.powi(random.i32(-3..8)),
            random.u8(..4),
        );
        assert!(
            line.text(&reading).is_ok(),
            "{reading:?} on {}",
            described(&line)
        );
    }
}
