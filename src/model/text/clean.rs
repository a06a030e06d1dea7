//! Reduces any text to characters of the font, without making a number that it did not hold.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::{decompose_canonical, is_combining_mark};
use unicode_properties::UnicodeEmoji;

use super::font;

const EMOJI_STYLE: char = '\u{fe0f}';
const KEYCAP: char = '\u{20e3}';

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
        '¼'..='¾' | '\u{2150}'..='\u{218f}' | '\u{2460}'..='\u{24ff}' | '\u{2776}'..='\u{2793}' => {
            Digits::Apart
        }
        _ => Digits::Plain,
    }
}

/// Control characters and emoji are left out, but still keep words apart.
fn parts_words(character: char, next: Option<char>) -> bool {
    match character {
        _ if character.is_control() => true,
        '\u{2028}' | '\u{2029}' | '\u{2061}'..='\u{2064}' | KEYCAP => true,
        // Digits, © and the like are emoji only in that style.
        ..'\u{2190}' => matches!(next, Some(EMOJI_STYLE | KEYCAP)) && character.is_emoji_char(),
        '\u{1f000}'..='\u{1faff}' => true,
        _ => character.is_emoji_char(),
    }
}

/// `has_own_glyph` tells which characters the field draws itself.
pub fn clean(text: &str, has_own_glyph: impl Fn(char) -> bool) -> String {
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
        return text.to_owned();
    }
    let mut plain = String::with_capacity(text.len());
    let mut characters = text.nfc().peekable();
    let mut last_kind = Digits::Plain;
    let mut word_ended = false;
    // The last spelling ended in something that a digit would join, such as the dot of an ellipsis.
    let mut loose_end = false;
    while let Some(character) = characters.next() {
        let is_own = has_own_glyph(character);
        if !is_own && parts_words(character, characters.peek().copied()) {
            word_ended = true;
            continue;
        }
        let mut buffer = [0; 4];
        let is_known = is_own || font::has(character);
        let mut spelled = if is_known {
            character.encode_utf8(&mut buffer)
        } else {
            spell(character, &mut buffer)
        };
        let at_word_start = plain.is_empty() || plain.ends_with(' ');
        if word_ended && at_word_start && spelled == " " && !plain.is_empty() {
            spelled = "";
        }
        if spelled.is_empty() {
            continue;
        }
        // 10² must not read 102, nor 1½ 11/2.
        let kind = digits_kind(character);
        let starts_number = spelled
            .starts_with(|c: char| c.is_ascii_digit() || (c == '-' && kind == Digits::Raised));
        let changes_kind = plain.ends_with(|c: char| c.is_ascii_digit())
            && (kind != last_kind || kind == Digits::Apart);
        if word_ended && !at_word_start && !spelled.starts_with(' ') {
            plain.push(' ');
        } else if starts_number && changes_kind {
            plain.push(if kind == Digits::Raised { '^' } else { ' ' });
        } else if starts_number && loose_end {
            plain.push(' ');
        }
        plain.extend(
            spelled
                .chars()
                .map(|c| if c.is_control() { ' ' } else { c }),
        );
        let is_stand_in = spelled.len() > 1 || character.is_alphabetic();
        loose_end =
            is_stand_in && spelled.ends_with(|c: char| c.is_ascii_digit() || ".,:-".contains(c));
        last_kind = kind;
        word_ended = false;
    }
    plain
}

/// The text as a field would spell it, in nothing but ASCII.
pub fn in_ascii(text: &str) -> String {
    clean(text, |_| false)
        .replace('°', "deg")
        .replace('µ', "u")
        .replace('±', "+/-")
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
        '\u{ad}'
        | '\u{200b}'..='\u{200f}'
        | '\u{202a}'..='\u{202e}'
        | '\u{2060}'..='\u{206f}'
        | '\u{feff}' => "",
        '\u{300}'..='\u{36f}' | '\u{fe00}'..='\u{fe0f}' | '\u{e0000}'..='\u{e01ef}' => "",
        _ => {
            let mut base = None;
            decompose_canonical(character, |part| _ = base.get_or_insert(part));
            match base.filter(char::is_ascii_alphabetic) {
                Some(letter) => letter.encode_utf8(buffer),
                None => transliterate(character),
            }
        }
    }
}

fn transliterate(character: char) -> &'static str {
    let holds_digit =
        || character.is_numeric() || character.nfkd().any(|part| part.is_ascii_digit());
    match deunicode::deunicode_char(character) {
        None | Some("" | "[?]") if is_combining_mark(character) => "",
        None | Some("[?]") => "?",
        // Left out silently, it could join the digits on its two sides.
        Some("") if !character.is_alphabetic() => "?",
        Some(spelled) if spelled.contains(|c: char| c.is_ascii_digit()) && !holds_digit() => "?",
        Some(spelled) if digits_kind(character) == Digits::Apart => spelled.trim(),
        Some(spelled) => spelled,
    }
}
