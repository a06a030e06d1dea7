//! Reduces any text to characters of the font, and finds the numbers in it.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::{decompose_canonical, is_combining_mark};

use super::{Strokes, font};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Symbol {
    pub character: char,
    /// A digit, a sign or a decimal point, which is drawn exactly or not at all.
    pub numeric: bool,
}

impl Symbol {
    /// The mark by which it can join the cell before it.
    pub fn mark(self) -> Option<Strokes> {
        match self.character {
            '.' | ',' => Some(Strokes::DP),
            ':' => Some(Strokes::COLON),
            _ => None,
        }
    }
}

/// How a character's digits stand to the digits beside it.
#[derive(Clone, Copy, PartialEq)]
enum Digits {
    Plain,
    Raised,
    Lowered,
    /// Fractions, circled numbers and the like are whole numbers in themselves.
    Apart,
}

fn digits_kind(character: char) -> Digits {
    match character {
        '¹' | '²' | '³' | '\u{2070}'..='\u{207b}' => Digits::Raised,
        '\u{2080}'..='\u{208b}' => Digits::Lowered,
        '¼'..='¾' | '\u{2150}'..='\u{218f}' | '\u{2460}'..='\u{24ff}' | '\u{2776}'..='\u{2793}' => Digits::Apart,
        _ => Digits::Plain,
    }
}

pub fn symbols(text: &str, has_own_glyph: impl Fn(char) -> bool) -> Vec<Symbol> {
    let mut plain = String::with_capacity(text.len());
    let mut last_kind = Digits::Plain;
    for character in text.nfc().filter(|&c| !c.is_control()) {
        let mut buffer = [0; 4];
        let known = has_own_glyph(character) || font::has(character);
        let spelled = if known { character.encode_utf8(&mut buffer) } else { spell(character, &mut buffer) };
        if spelled.is_empty() {
            continue;
        }
        // 10² must not read 102, nor 1½ 11/2.
        let kind = digits_kind(character);
        let touches = plain.ends_with(|c: char| c.is_ascii_digit())
            && spelled.starts_with(|c: char| c.is_ascii_digit() || (c == '-' && kind == Digits::Raised));
        if touches && (kind != last_kind || kind == Digits::Apart) {
            plain.push(if kind == Digits::Raised { '^' } else { ' ' });
        }
        plain.extend(spelled.chars().filter(|c| !c.is_control()));
        last_kind = kind;
    }
    mark_numbers(&plain)
}

fn spell(character: char, buffer: &mut [u8; 4]) -> &str {
    match character {
        'μ' => "µ",
        'º' | '˚' => "°",
        '℃' => "°C",
        '℉' => "°F",
        '\u{2010}'..='\u{2015}' | '−' => "-",
        '«' | '»' | '“' | '”' | '„' => "\"",
        '‘' | '’' | '‚' | '′' => "'",
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2060}'..='\u{206f}' | '\u{feff}' => "",
        '\u{300}'..='\u{36f}' | '\u{fe00}'..='\u{fe0f}' => "",
        _ => {
            let mut base = None;
            decompose_canonical(character, |part| _ = base.get_or_insert(part));
            match (base.filter(char::is_ascii_alphabetic), deunicode::deunicode_char(character)) {
                (Some(letter), _) => letter.encode_utf8(buffer),
                (None, Some(spelled)) if digits_kind(character) == Digits::Apart => spelled.trim(),
                (None, Some(spelled)) if spelled != "[?]" => spelled,
                (None, _) if is_combining_mark(character) => "",
                (None, _) => "?",
            }
        }
    }
}

/// A point belongs to a number when a digit follows it, and a sign when a number follows it.
fn mark_numbers(plain: &str) -> Vec<Symbol> {
    let (mut digit_follows, mut number_follows) = (false, false);
    let classify = |character: char| {
        let numeric = match character {
            '.' | ',' => digit_follows,
            '+' | '-' | '±' => number_follows,
            _ => character.is_ascii_digit(),
        };
        digit_follows = character.is_ascii_digit();
        number_follows = numeric || (number_follows && character == ' ');
        Symbol { character, numeric }
    };
    let mut symbols: Vec<Symbol> = plain.chars().rev().map(classify).collect();
    symbols.reverse();
    symbols
}
