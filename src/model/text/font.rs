//! The three fonts. `docs/text.md` shows them as pictures.

use std::sync::LazyLock;

use super::Strokes;
use crate::util::keywords;

keywords! {
    /// How many segments a whole cell of its kind has.
    Family { Seven = "7", Fourteen = "14", Sixteen = "16" }
}

/// A character on 7, 14 and 16 segments. An empty entry repeats the one before it.
const GLYPHS: [(char, [&str; 3]); 98] = [
    (' ', ["", "", ""]),
    ('!', ["b dp", "b dp", "i dp"]),
    ('"', ["b f", "f i", ""]),
    ('#', ["b c d e f g", "b c d g i l", ""]),
    ('$', ["a c d f", "a c d f g i l", ""]),
    ('%', ["b e", "c f j k", "a1 c d2 f g i j k l"]),
    ('&', ["a c d e g", "a d e g1 h j m", "a1 d e g1 h i m"]),
    ('\'', ["b", "i", ""]),
    ('(', ["a d e f", "j m", ""]),
    (')', ["a b c d", "h k", ""]),
    ('*', ["b f g", "g h i j k l m", ""]),
    ('+', ["e f g", "g i l", ""]),
    (',', ["c", "k", ""]),
    ('-', ["g", "", ""]),
    ('.', ["d", "", "d1"]),
    ('/', ["b e g", "j k", ""]),
    ('0', ["a b c d e f", "", ""]),
    ('1', ["b c", "", ""]),
    ('2', ["a b d e g", "", ""]),
    ('3', ["a b c d g", "", ""]),
    ('4', ["b c f g", "", ""]),
    ('5', ["a c d f g", "", ""]),
    ('6', ["a c d e f g", "", ""]),
    ('7', ["a b c", "", ""]),
    ('8', ["a b c d e f g", "", ""]),
    ('9', ["a b c d f g", "", ""]),
    (':', ["a d", "", "d1 g1"]),
    (';', ["a c", "i k", ""]),
    ('<', ["a f g", "j m", ""]),
    ('=', ["d g", "", ""]),
    ('>', ["a b g", "h k", ""]),
    ('?', ["a b e g", "a b g2 l", ""]),
    ('@', ["a b c d e g", "a b d e f g2 i", ""]),
    ('A', ["a b c e f g", "", ""]),
    ('B', ["c d e f g", "a b c d g2 i l", ""]),
    ('C', ["a d e f", "", ""]),
    ('D', ["b c d e g", "a b c d i l", ""]),
    ('E', ["a d e f g", "a d e f g1", ""]),
    ('F', ["a e f g", "a e f g1", ""]),
    ('G', ["a c d e f", "a c d e f g2", ""]),
    ('H', ["b c e f g", "", ""]),
    ('I', ["e f", "a d i l", ""]),
    ('J', ["b c d e", "", ""]),
    ('K', ["a c e f g", "e f g1 j m", ""]),
    ('L', ["d e f", "", ""]),
    ('M', ["a c e g", "b c e f h j", ""]),
    ('N', ["a b c e f", "b c e f h m", ""]),
    ('O', ["a b c d e f", "", ""]),
    ('P', ["a b e f g", "", ""]),
    ('Q', ["a b c f g", "a b c d e f m", ""]),
    ('R', ["e g", "a b e f g m", ""]),
    ('S', ["a c d f g", "", ""]),
    ('T', ["d e f g", "a i l", ""]),
    ('U', ["b c d e f", "", ""]),
    ('V', ["c d e", "e f j k", ""]),
    ('W', ["b d f g", "b c e f k m", ""]),
    ('X', ["b c e f g", "h j k m", ""]),
    ('Y', ["b c d f g", "h j l", ""]),
    ('Z', ["a b d e", "a d j k", ""]),
    ('[', ["a d e f", "", "a2 d2 i l"]),
    ('\\', ["c f g", "h m", ""]),
    (']', ["a b c d", "", "a1 d1 i l"]),
    ('^', ["a b f", "k m", ""]),
    ('_', ["d", "", ""]),
    ('`', ["f", "h", ""]),
    ('a', ["a b c d e g", "d e g1 l", ""]),
    ('b', ["c d e f g", "", "d1 e f g1 l"]),
    ('c', ["d e g", "", "d1 e g1"]),
    ('d', ["b c d e g", "", "b c d2 g2 l"]),
    ('e', ["a b d e f g", "d e g1 k", "d1 e g1 k"]),
    ('f', ["a e f g", "g j l", "a2 g i l"]),
    ('g', ["a c d e f", "b c d g2 j", "a1 d1 f g1 i l"]),
    ('h', ["c e f g", "", "e f g1 l"]),
    ('i', ["e", "l", ""]),
    ('j', ["c d", "b c d", "d1 e i l"]),
    ('k', ["a c e f g", "i j l m", ""]),
    ('l', ["e f", "i l", "d2 i l"]),
    ('m', ["a c e g", "c e g l", ""]),
    ('n', ["c e g", "", "e g1 l"]),
    ('o', ["c d e g", "", "d1 e g1 l"]),
    ('p', ["a b e f g", "", "a1 e f g1 i"]),
    ('q', ["a b c f g", "", "a1 f g1 i l"]),
    ('r', ["e g", "e g1", ""]),
    ('s', ["a c d f g", "d g2 m", "d2 g2 m"]),
    ('t', ["d e f g", "d e f g1", "d1 e f g1"]),
    ('u', ["c d e", "", "d1 e l"]),
    ('v', ["c d e", "e k", ""]),
    ('w', ["b d f g", "c e k m", ""]),
    ('x', ["b c e f g", "h j k m", ""]),
    ('y', ["b c d f g", "b c d g2 i", "b c d2 g2 i"]),
    ('z', ["a b d e", "d g1 k", "d1 g1 k"]),
    ('{', ["a d e f", "a d g1 h k", "a2 d2 g1 i l"]),
    ('|', ["e f", "i l", ""]),
    ('}', ["a b c d", "a d g2 j m", "a1 d1 g2 i l"]),
    ('~', ["a", "f h j", ""]),
    ('°', ["a b f g", "", "a1 f g1 i"]),
    ('±', ["d e f g", "d g i l", ""]),
    ('µ', ["b e f g", "", "e f g1 i"]),
];

/// Other shapes that read as the same character, for cells that lack a stroke.
const VARIANTS: [(char, &str); 11] = [
    ('1', "i l"),
    ('1', "e f"),
    ('3', "a b c d g2"),
    ('6', "c d e f g"),
    ('7', "a b c f"),
    ('9', "a b c f g"),
    ('-', "g1"),
    ('-', "g2"),
    ('I', "b c"),
    ('l', "b c"),
    ('|', "b c"),
];

/// Shapes for a letter whose usual one is a digit's, for when it stands at a number. The best comes first.
const BESIDE_DIGITS: [(char, &str); 10] = [
    ('S', "a c d g2 h"),
    ('S', "a c d f"),
    ('s', "a c d f"),
    ('O', "c d e g"),
    ('I', "e"),
    ('I', "c"),
    ('l', "d e f"),
    ('|', "i"),
    ('|', "f"),
    ('|', "b"),
];

/// The tables above, parsed once.
struct Font {
    glyphs: Vec<[Strokes; 3]>,
    variants: Vec<(char, Strokes)>,
    beside_digits: Vec<(char, Strokes)>,
    /// Each shape of a letter or digit with its character in capitals, in order.
    meanings: Vec<(Strokes, char)>,
    /// The usual digits and minus signs, and the stems that read as 1.
    numeric: Vec<Strokes>,
}

static FONT: LazyLock<Font> = LazyLock::new(|| {
    let parse = |shape: &str| Strokes::parse(shape).unwrap_or_default();
    let parse_families = |shapes: [&str; 3]| {
        let mut last = Strokes::NONE;
        shapes.map(|shape| {
            if !shape.is_empty() {
                last = parse(shape);
            }
            last
        })
    };
    let parse_table = |table: &[(char, &str)]| {
        table
            .iter()
            .map(|&(known, shape)| (known, parse(shape)))
            .collect()
    };
    let glyphs: Vec<_> = GLYPHS
        .iter()
        .map(|(_, shapes)| parse_families(*shapes))
        .collect();
    let variants: Vec<(char, Strokes)> = parse_table(&VARIANTS);

    let mut meanings = Vec::new();
    let mut numeric = Vec::new();
    for (character, shapes) in characters().zip(&glyphs) {
        if character.is_ascii_alphanumeric() {
            meanings.extend(shapes.map(|shape| (shape, character.to_ascii_uppercase())));
        }
        if character.is_ascii_digit() || character == '-' {
            numeric.push(shapes[0]);
        }
    }
    meanings.sort();
    meanings.dedup();
    // A 6 or a 9 without its tail is how a b or a q is drawn.
    numeric.extend(
        variants
            .iter()
            .filter(|(known, _)| "137-".contains(*known))
            .map(|(_, shape)| shape),
    );
    Font {
        glyphs,
        variants,
        beside_digits: parse_table(&BESIDE_DIGITS),
        meanings,
        numeric,
    }
});

fn shapes(character: char) -> Option<&'static [Strokes; 3]> {
    let index = match character {
        ' '..='~' => character as usize - ' ' as usize,
        _ => GLYPHS
            .binary_search_by_key(&character, |(known, _)| *known)
            .ok()?,
    };
    FONT.glyphs.get(index)
}

/// Whether the fonts have the character.
pub fn has(character: char) -> bool {
    shapes(character).is_some()
}

/// A character in this family's font, and then in each plainer font.
pub fn glyphs(character: char, family: Family) -> impl Iterator<Item = Strokes> {
    shapes(character)
        .into_iter()
        .flat_map(move |shapes| shapes[..=family as usize].iter().rev().copied())
}

fn shapes_in(table: &[(char, Strokes)], character: char) -> impl Iterator<Item = Strokes> {
    table
        .iter()
        .filter(move |(known, _)| *known == character)
        .map(|(_, shape)| *shape)
}

/// Other shapes of a character, for a cell that lacks a stroke of the usual one.
pub fn variants(character: char) -> impl Iterator<Item = Strokes> {
    shapes_in(&FONT.variants, character)
}

/// Shapes of a letter that cannot be taken for a digit.
pub fn beside_digits(character: char) -> impl Iterator<Item = Strokes> {
    shapes_in(&FONT.beside_digits, character)
}

/// Whether a person would take it for a digit or a minus.
pub fn looks_numeric(strokes: Strokes) -> bool {
    FONT.numeric.contains(&strokes)
}

/// Whether it is the shape of a letter or digit, and not of this one.
pub fn looks_like_another(strokes: Strokes, character: char) -> bool {
    let first = FONT.meanings.partition_point(|(shape, _)| *shape < strokes);
    let mut meanings = FONT.meanings[first..]
        .iter()
        .take_while(|(shape, _)| *shape == strokes)
        .peekable();
    meanings.peek().is_some()
        && meanings.all(|(_, meaning)| *meaning != character.to_ascii_uppercase())
}

pub fn characters() -> impl Iterator<Item = char> {
    GLYPHS.iter().map(|(character, _)| *character)
}
