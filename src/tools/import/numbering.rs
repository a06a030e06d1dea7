//! A row of pin numbers, and which of several is the glass's own.

use std::collections::BTreeMap;

use super::headings::{NumberStyle, common, pin_numbers};

const ADDRESS_WORDS: [&str; 7] = ["ADDR", "RAM", "MEM", "BIT", "BYTE", "OFFSET", "REG"];
const PIN_WORDS: [&str; 5] = ["PIN", "BROCHE", "PAD", "NO", "脚"];
const GLASS_WORDS: [&str; 4] = ["LCD", "GLASS", "DISP", "PANEL"];
const DRIVER_WORDS: [&str; 11] = [
    "MCU", "PIC", "IC", "DRIVER", "CHIP", "GPIO", "ARDUINO", "STM", "HT", "PORT", "CONN",
];

/// The cells of one row, by column.
pub type GridRow<'a> = BTreeMap<u32, &'a str>;

/// The pin numbers of one style in one row.
#[derive(Clone)]
pub struct Numbering {
    pub row: u32,
    /// The words before its first number, or else that number as it is written.
    pub heading: String,
    example: String,
    style: NumberStyle,
    pub pins: BTreeMap<u32, u16>,
}

fn simplified(text: &str) -> String {
    text.to_uppercase()
        .chars()
        .filter(|c| c.is_alphanumeric())
        .collect()
}

/// The pin numbers that a row has, in each style.
pub fn numberings(row: u32, cells: &GridRow) -> Vec<Numbering> {
    let is_text = |text: &&&str| pin_numbers(text).is_empty() && common(text).is_none();
    let is_series = |text: &&&str| text.ends_with(|c: char| c.is_ascii_digit());
    let words = cells
        .values()
        .enumerate()
        .take_while(|(index, text)| is_text(text) && (*index == 0 || !is_series(text)));
    let heading = words
        .take(3)
        .map(|(_, text)| *text)
        .collect::<Vec<_>>()
        .join(" ");
    let of_style = |style| {
        let number = |text| {
            pin_numbers(text)
                .into_iter()
                .find(|(own, _)| *own == style)
                .map(|(_, number)| number)
        };
        let pins: BTreeMap<u32, u16> = cells
            .iter()
            .filter_map(|(&column, text)| Some((column, number(text)?)))
            .collect();
        let example = cells[pins.keys().next()?].to_owned();
        let prefix = if style == NumberStyle::Segment {
            "SEG".to_owned()
        } else {
            example.clone()
        };
        Some(Numbering {
            row,
            heading: if heading.is_empty() {
                prefix
            } else {
                heading.clone()
            },
            example,
            style,
            pins,
        })
    };
    [NumberStyle::Plain, NumberStyle::Segment]
        .into_iter()
        .filter_map(of_style)
        .collect()
}

impl Numbering {
    fn has_word(&self, words: &[&str]) -> bool {
        let heading = self.heading.to_uppercase().replace('.', "");
        let is_one = |own: &str| {
            words
                .iter()
                .any(|word| own.starts_with(word) || (!word.is_ascii() && own.contains(word)))
        };
        heading.split(|c: char| !c.is_alphanumeric()).any(is_one)
    }

    /// Whether these are a driver's segment pins.
    pub fn is_a_drivers(&self) -> bool {
        self.has_word(&["SEG"]) || self.example.to_uppercase().contains("SEG")
    }

    /// Whether these are places in a driver's memory, and so no pins.
    pub fn is_an_address(&self) -> bool {
        self.has_word(&ADDRESS_WORDS)
    }

    /// Higher for what is more likely the glass's own.
    pub fn likelihood(&self) -> i32 {
        let signs = [
            (self.style == NumberStyle::Plain, 4),
            (self.has_word(&PIN_WORDS), 2),
            (self.has_word(&GLASS_WORDS), 1),
            (self.has_word(&DRIVER_WORDS), -5),
            (self.is_an_address(), -20),
        ];
        signs
            .into_iter()
            .filter(|(holds, _)| *holds)
            .map(|(_, weight)| weight)
            .sum()
    }

    /// Higher for a closer match: the heading itself, the letters of its numbers, or a part of the heading.
    pub fn closeness(&self, wanted: &str) -> Option<u8> {
        let wanted = simplified(wanted);
        let heading = simplified(&self.heading);
        let by_prefix = self.style == NumberStyle::Segment
            && (wanted == "SEG" || simplified(&self.example).starts_with(&wanted));
        let signs = [
            (heading == wanted, 3),
            (by_prefix, 2),
            (heading.contains(&wanted), 1),
        ];
        signs
            .into_iter()
            .find(|(holds, _)| *holds && !wanted.is_empty())
            .map(|(_, closeness)| closeness)
    }

    /// These columns under another numbering, by a list elsewhere that has both.
    pub fn translated(&self, lists: &[Numbering], wanted: &str) -> Option<Self> {
        let mut translated: Option<Self> = None;
        for pair in lists
            .windows(2)
            .flat_map(|pair| [(&pair[0], &pair[1]), (&pair[1], &pair[0])])
        {
            let (from, to) = pair;
            let is_paired = from.row.abs_diff(to.row) == 1
                && from.pins.keys().all(|column| to.pins.contains_key(column));
            let is_list = from.style == self.style
                && from.heading == self.heading
                && to.closeness(wanted).is_some();
            // In a stack of such lists, each has its two rows in the order of the first.
            let first = lists
                .iter()
                .find(|list| list.heading == from.heading || list.heading == to.heading);
            let is_in_order =
                first.is_some_and(|first| (first.heading == to.heading) == (to.row < from.row));
            if !(is_paired && is_list && is_in_order) {
                continue;
            }
            let numbers: BTreeMap<u16, u16> = from
                .pins
                .iter()
                .map(|(column, &own)| (own, to.pins[column]))
                .collect();
            let pins = &mut translated
                .get_or_insert(Self {
                    pins: BTreeMap::new(),
                    ..to.clone()
                })
                .pins;
            pins.extend(
                self.pins
                    .iter()
                    .filter_map(|(&column, own)| Some((column, *numbers.get(own)?))),
            );
        }
        translated
    }
}
