//! Reads `[field.*]`, `[icon]` and `[bar]`.

use std::collections::{BTreeMap, HashMap};

use unicode_normalization::UnicodeNormalization;

use super::element::{Field, Kind};
use super::places::{Places, Segment};
use crate::model::text::{Cell, Line, Strokes};
use crate::util::{Node, Table, list};

pub const MAX_CELLS: usize = 64;
const FIELD_KEYS: [&str; 7] = [
    "cells",
    "align",
    "overflow",
    "glyphs",
    "uppercase",
    "scroll-ms",
    "scroll-pause-ms",
];

/// Hands out each segment once.
struct Claims<'a> {
    places: Places<'a>,
    lines: HashMap<Segment, usize>,
}

/// Gives each element with the node that declares it.
pub fn read<'a>(root: &Table<'a>, places: Places) -> Vec<(Node<'a>, Kind)> {
    let mut claims = Claims {
        places,
        lines: HashMap::new(),
    };
    let mut named = Vec::new();
    for node in root.entries_of("field") {
        named.extend(read_field(node, &mut claims).map(|field| (node, Kind::Field(field))));
    }
    for node in root.entries_of("icon") {
        named.push((node, Kind::Icon(claims.take_all(node))));
    }
    for node in root.entries_of("bar") {
        named.push((
            node,
            Kind::Bar(
                node.one_or_more()
                    .map(|step| claims.take_all(step))
                    .collect(),
            ),
        ));
    }
    named
}

impl Claims<'_> {
    fn take_all(&mut self, node: Node) -> Vec<Segment> {
        node.one_or_more()
            .filter_map(|item| self.take(item))
            .collect()
    }

    fn take(&mut self, node: Node) -> Option<Segment> {
        let segment = node.check(self.places.segment(node.string()?))?;
        if let Some(line) = self.lines.get(&segment) {
            let name = format!("{} ({})", self.places.pin_name(segment), segment.bit);
            return node.fail(format!(
                "{name} is already used on line {line}; use each segment once (tie strokes as \"b+c\")"
            ));
        }
        self.lines.insert(segment, node.line());
        Some(segment)
    }
}

fn read_field(node: Node, claims: &mut Claims) -> Option<Field> {
    let table = Table::new(node, &FIELD_KEYS)?;
    let list = table.require("cells", "add cells = [{ a = \"S1.1\", … }]")?;
    let cells = list.items()?;
    if !(1..=MAX_CELLS).contains(&cells.len()) {
        return list.fail(format!("give 1 to {MAX_CELLS} cells, not {}", cells.len()));
    }
    warn_of_empty_cells(list, &cells);
    let wiring: Vec<_> = cells
        .into_iter()
        .map(|cell| read_cell(cell, claims))
        .collect();
    let plain = Line::new(
        wiring
            .iter()
            .map(|cell| Cell::new(cell.iter().map(|part| part.0).collect()))
            .collect(),
    );
    let line = Line {
        align: table.keyword("align").unwrap_or(plain.align),
        overflow: table.keyword("overflow").unwrap_or(plain.overflow),
        uppercase: table.flag("uppercase").unwrap_or(plain.uppercase),
        glyphs: read_glyphs(table.entries_of("glyphs")),
        ..plain
    };
    let scroll_pause = table
        .optional_period("scroll-pause-ms", 1200)
        .unwrap_or_default();
    Some(Field {
        line,
        wiring,
        scroll_step: table.period("scroll-ms", 300),
        scroll_pause,
    })
}

fn warn_of_empty_cells(list_node: Node, cells: &[Node]) {
    let is_empty =
        |cell: &Node| cell.is_table() && cell.entries().is_some_and(|entries| entries.is_empty());
    let empty: Vec<usize> = (1..)
        .zip(cells)
        .filter(|(_, cell)| is_empty(cell))
        .map(|(number, _)| number)
        .collect();
    let (subject, them) = match empty[..] {
        [] => return,
        [only] => (format!("cell {only} has"), "it"),
        _ => (format!("cells {} have", list(empty)), "them"),
    };
    list_node.warn(format!(
        "{subject} no strokes, so nothing can show there; map {them}, or remove {them}"
    ));
}

fn read_cell(cell: Node, claims: &mut Claims) -> Vec<(Strokes, Segment)> {
    let mut wiring = Vec::new();
    let mut given = Strokes::NONE;
    for entry in cell.entries().unwrap_or_default() {
        let segments = claims.take_all(entry);
        match entry.check(Strokes::parse(entry.key)) {
            Some(strokes) if strokes.is_empty() => entry.report("name a stroke, such as a"),
            Some(strokes) if strokes.overlaps(given) => {
                entry.report(format!(
                    "this cell already has {}; give each stroke once",
                    strokes & given
                ));
            }
            Some(strokes) => {
                given |= strokes;
                wiring.extend(segments.into_iter().map(|segment| (strokes, segment)));
            }
            None => {}
        }
    }
    wiring
}

fn read_glyphs<'a>(entries: impl Iterator<Item = Node<'a>>) -> BTreeMap<char, Strokes> {
    let glyph = |entry: Node| match entry.key.nfc().collect::<Vec<_>>()[..] {
        [character] => Some((character, entry.check(Strokes::parse(entry.string()?))?)),
        _ => entry.fail("a glyph is for one character, as in \"7\" = \"a b c f\""),
    };
    entries.filter_map(glyph).collect()
}
