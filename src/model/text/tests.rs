use super::*;
use super::{align::Align, line::Overflow};

pub const SEVEN: &str = "a b c d e f g";
pub const DOTTED: &str = "a b c d e f g dp";
pub const CLOCK: &str = "a b c d e f g dp colon";
pub const FOURTEEN: &str = "a b c d e f g1 g2 h i j k l m dp";
pub const SIXTEEN: &str = "a1 a2 b c d1 d2 e f g1 g2 h i j k l m dp";
/// The usual seven-segment digits, written out so that they do not come from the font.
pub const DIGITS: [&str; 10] = [
    "a+b+c+d+e+f",
    "b+c",
    "a+b+d+e+g",
    "a+b+c+d+g",
    "b+c+f+g",
    "a+c+d+f+g",
    "a+c+d+e+f+g",
    "a+b+c",
    "a+b+c+d+e+f+g",
    "a+b+c+d+f+g",
];

pub fn line(cells: &[&str]) -> Line {
    let cell = |text: &&str| {
        Cell::new(
            text.split_whitespace()
                .map(|tied| Strokes::parse(tied).unwrap())
                .collect(),
        )
    };
    Line::new(cells.iter().map(cell).collect())
}

fn strict(cells: &[&str]) -> Line {
    Line {
        overflow: Overflow::Error,
        ..line(cells)
    }
}

fn still(line: &Line, text: &str) -> Vec<Strokes> {
    match line.text(text).unwrap() {
        Placed::Still(strokes) => strokes,
        Placed::Scrolling(_) => panic!("{text} scrolls"),
    }
}

fn names(strokes: &[Strokes]) -> Vec<String> {
    strokes.iter().map(Strokes::to_string).collect()
}

/// Reads digits back as a person would. `?` is anything else.
pub fn read(strokes: &[Strokes]) -> String {
    let cell = |strokes: &Strokes| {
        let body = strokes.without(Strokes::MARKS).to_string();
        let digit = DIGITS
            .iter()
            .position(|digit| *digit == body)
            .map(|digit| digit.to_string());
        let other = match body.as_str() {
            "" => " ",
            "g" => "-",
            _ => "?",
        };
        let mark = |mark, text| if strokes.contains(mark) { text } else { "" };
        digit.unwrap_or(other.into()) + mark(Strokes::DP, ".") + mark(Strokes::COLON, ":")
    };
    strokes.iter().map(cell).collect()
}

#[test]
fn every_font_has_every_printable_character() {
    for cell in [DOTTED, FOURTEEN, SIXTEEN] {
        let line = line(&[cell]);
        for character in ('!'..='~').chain("°µ±–—‘’“”".chars()) {
            assert!(
                !still(&line, &character.to_string())[0].is_empty(),
                "{character} on {cell}"
            );
        }
    }
    assert!(characters().is_sorted());
}

#[test]
fn marks_join_the_cell_before_them_where_it_has_the_mark_free() {
    let clock = line(&[CLOCK; 4]);
    assert_eq!(read(&still(&clock, "12:34")), "12:34");
    assert_eq!(read(&still(&clock, "1,5")), "1.5  ");
    assert_eq!(read(&still(&clock, "1..2")), "1. .2 ");
    assert_eq!(read(&still(&clock, ".5")), " .5  ");
    assert_eq!(read(&still(&line(&[SEVEN, DOTTED, SEVEN]), "1.5")), " 1.5");
}

#[test]
fn alignment_counts_cells_not_characters() {
    let aligned = |align| {
        read(&still(
            &Line {
                align,
                ..line(&[DOTTED; 5])
            },
            "87.9",
        ))
    };
    assert_eq!(
        [Align::Left, Align::Center, Align::Right].map(aligned),
        ["87.9  ", " 87.9 ", "  87.9"]
    );
    let one_point = Line {
        align: Align::Right,
        ..line(&[SEVEN, SEVEN, DOTTED, SEVEN, SEVEN])
    };
    assert_eq!(read(&still(&one_point, "87.9")), " 87.9 ");
}

#[test]
fn irregular_cells_take_the_closest_glyph() {
    assert_eq!(
        names(&still(&line(&["a b c d e f g1+g2 i+l"]), "B")),
        ["a+b+c+d+g+i+l"]
    );
    assert_eq!(
        names(&still(&line(&["a b c d e f g h+j k m"]), "T")),
        ["d+e+f+g"]
    );
    assert_eq!(
        names(&still(&line(&[SEVEN, FOURTEEN]), "TT")),
        ["d+e+f+g", "a+i+l"]
    );
    assert_eq!(read(&still(&line(&["a+d+e+g b c"]), "2")), "2");
    assert!(
        strict(&["b+c"]).text("H").is_err(),
        "a letter must neither vanish nor turn into a 1"
    );
}

#[test]
fn a_field_can_override_glyphs() {
    let glyphs = [('7', "a b c f"), ('é', "a d g")]
        .map(|(c, strokes)| (c, Strokes::parse(strokes).unwrap()))
        .into();
    assert_eq!(
        names(&still(
            &Line {
                glyphs,
                ..line(&[SEVEN; 2])
            },
            "7e\u{301}"
        )),
        ["a+b+c+f", "a+d+g"]
    );
}

#[test]
fn other_characters_fall_back_and_controls_do_nothing() {
    let line = line(&[FOURTEEN; 12]);
    for (text, plain) in [
        ("Beyoncé", "Beyonce"),
        ("Beyonce\u{301}", "Beyonce"),
        ("Bjørk Ångström", "Bjork Angstrom"),
        ("Кино", "Kino"),
        ("A\u{200b}\u{202e}B\n", "AB"),
        ("A\n\t\u{1b}B", "A B"),
        ("−5℃ μ", "-5°C µ"),
        ("\u{e000}", "?"),
        ("10² 1½ m²", "10^2 1 1/2 m2"),
        ("１２", "12"),
    ] {
        assert_eq!(line.text(text), line.text(plain), "{text}");
    }
}

#[test]
fn still_text_never_shows_a_wrong_number() {
    let meter = strict(&["b+c", SEVEN, SEVEN, SEVEN]);
    assert_eq!(read(&still(&meter, "1999")), "1999");
    for (text, part) in [("7999", "'7'"), ("-999", "'-'"), (" 1.5", "'.'")] {
        assert!(
            meter.text(text).unwrap_err().to_string().contains(part),
            "{text}"
        );
    }
}

#[test]
fn long_text_is_clipped_or_refused_but_a_number_is_not_cut() {
    let field = |overflow| Line {
        overflow,
        ..line(&[DOTTED; 4])
    };
    assert_eq!(read(&still(&field(Overflow::Clip), "12.34 MHz")), "12.34");
    assert!(
        field(Overflow::Clip)
            .text("12345")
            .unwrap_err()
            .to_string()
            .contains("cut a number")
    );
    assert!(field(Overflow::Clip).text("1234.5").is_err());
    assert!(
        field(Overflow::Error)
            .text("HELLO")
            .unwrap_err()
            .to_string()
            .contains("too long for 4 cells")
    );
    assert!(field(Overflow::Error).text("1.2.3.4.").is_ok());
}

#[test]
fn scrolling_moves_a_cell_a_step_with_marks_attached() {
    let steps = |line: &Line, text| {
        let Ok(Placed::Scrolling(scroll)) = line.text(text) else {
            panic!("{text} is still")
        };
        (0..=scroll.last_step())
            .map(|step| read(&line.scrolled(&scroll, step)))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        steps(&line(&[DOTTED; 3]), "1.23.45"),
        [
            "   ", "  1.", " 1.2", "1.23.", "23.4", "3.45", "45 ", "5  ", "   "
        ]
    );
    assert_eq!(
        steps(&line(&[SEVEN; 2]), "17  41"),
        ["17", "7 ", "  ", " 4", "41"]
    );
}

#[test]
fn raw_strokes_light_their_segments() {
    let line = line(&["b+c", SEVEN]);
    assert_eq!(names(&line.raw(&[Strokes::B]).unwrap()), ["b+c", ""]);
    assert!(
        line.raw(&[Strokes::A])
            .unwrap_err()
            .to_string()
            .contains("cell 1 lacks a")
    );
    assert!(line.raw(&[Strokes::NONE; 3]).is_err());
}

#[test]
fn numbers_are_rounded_to_fit_the_points_of_the_glass() {
    let show = |line: &Line, value, decimals| read(&line.number(value, decimals).0);
    let four = Line {
        align: Align::Right,
        ..line(&[DOTTED; 4])
    };
    assert_eq!(show(&four, 12.3456, 3), "12.35");
    assert_eq!(show(&four, 999.96, 1), "1000");
    assert_eq!(show(&four, -0.04, 1), "  0.0");
    assert_eq!(show(&four, -0.0, 0), "   0");
    assert_eq!(show(&four, -7.0, 255), "-7.00");
    for value in [10_000.0, -1000.0, f64::NAN, f64::INFINITY, f64::MIN] {
        assert_eq!(show(&four, value, 1), "----");
    }
    assert_eq!(
        show(&line(&[SEVEN, SEVEN, DOTTED, SEVEN]), 5.678, 2),
        "  5.7"
    );
    assert_eq!(show(&line(&[SEVEN; 3]), 5.678, 2), "6  ");
    assert_eq!(show(&line(&[SEVEN, "dp", SEVEN]), 5.678, 2), "5 .7");
    assert_eq!(
        show(&line(&["g", "b+c dp", SEVEN, SEVEN]), -0.25, 2),
        "- .25"
    );
    assert_eq!(show(&line(&["g", "b+c", SEVEN, SEVEN]), -25.0, 0), "- 25");
}

#[test]
fn a_number_read_back_from_any_glass_is_the_rounded_value_or_dashes() {
    let mut random = fastrand::Rng::with_seed(7);
    let kinds = [
        SEVEN,
        DOTTED,
        DOTTED,
        DOTTED,
        CLOCK,
        FOURTEEN,
        "b+c",
        "b+c dp",
        "g",
        "a+d+e+g b c",
    ];
    let mut numbers = 0;
    for _ in 0..20_000 {
        let cells: Vec<_> = (0..random.usize(1..8))
            .map(|_| kinds[random.usize(..kinds.len())])
            .collect();
        let line = Line {
            align: [Align::Left, Align::Right, Align::Center][random.usize(..3)],
            ..line(&cells)
        };
        let value = (random.f64() - 0.5) * 10_f64.powi(random.i32(-3..6));
        let decimals = random.u8(..5);
        let glass = read(&line.number(value, decimals).0);
        if glass.chars().all(|c| "- ".contains(c)) {
            continue;
        }
        let text = glass.trim().replacen('-', "", 1).trim().to_owned();
        let places = text
            .split_once('.')
            .map_or(0, |(_, fraction)| fraction.len());
        let shown =
            text.parse::<f64>().expect(&glass) * if glass.contains('-') { -1.0 } else { 1.0 };
        assert!(places <= decimals.into(), "{value} as {glass}");
        assert!(
            (shown - value).abs() <= 0.500001 * 10_f64.powi(-(places as i32)),
            "{value} as {glass}"
        );
        assert!(shown != 0.0 || !glass.contains('-'), "{value} as {glass}");
        numbers += 1;
    }
    assert!(numbers > 10_000, "only {numbers} were not dashes");
}

#[test]
fn any_text_is_laid_out_without_a_panic() {
    let mut random = fastrand::Rng::with_seed(8);
    let line = line(&[CLOCK, "b+c", "", FOURTEEN]);
    for _ in 0..5000 {
        let character = |random: &mut fastrand::Rng| match random.bool() {
            true => random.char(..'\u{3400}'),
            false => char::from(b".,:1- "[random.usize(..6)]),
        };
        let text: String = (0..random.usize(..12))
            .map(|_| character(&mut random))
            .collect();
        if let Ok(Placed::Scrolling(scroll)) = line.text(&text) {
            assert!((0..=scroll.last_step()).all(|step| line.scrolled(&scroll, step).len() == 4));
        }
    }
}
