//! One character position on real glass, and the closest glyph that it can draw.

use super::{Strokes, font};
use crate::words::keywords;

keywords! { Family { Seven = "7", Fourteen = "14", Sixteen = "16" } }

/// What a plainer font's glyph costs, in half strokes, against the same error in the cell's own font.
const PLAINER_FONT_COST: u32 = 3;

#[derive(Clone, Debug, PartialEq)]
pub struct Cell {
    /// One entry a segment. Strokes in one entry are tied, and light together.
    segments: Vec<Strokes>,
    family: Family,
}

impl Cell {
    pub fn new(segments: Vec<Strokes>) -> Self {
        let split = |whole: Strokes| segments.iter().any(|part| part.overlaps(whole) && !part.contains(whole));
        let family = if split(Strokes::A) || split(Strokes::D) {
            Family::Sixteen
        } else if split(Strokes::G) || segments.iter().any(|part| part.overlaps(Strokes::INNER)) {
            Family::Fourteen
        } else {
            Family::Seven
        };
        Self { segments, family }
    }

    /// A cell with every stroke of its family, and a point.
    pub fn whole(family: Family) -> Self {
        let names = match family {
            Family::Seven => "a b c d e f g dp",
            Family::Fourteen => "a b c d e f g1 g2 h i j k l m dp",
            Family::Sixteen => "a1 a2 b c d1 d2 e f g1 g2 h i j k l m dp",
        };
        Self::new(names.split(' ').flat_map(Strokes::named).collect())
    }

    pub fn segments(&self) -> &[Strokes] {
        &self.segments
    }

    pub fn family(&self) -> Family {
        self.family
    }

    pub fn strokes(&self) -> Strokes {
        self.segments.iter().copied().collect()
    }

    /// Whether exactly these strokes can be lit, with none missing and none tied on.
    pub fn can_draw(&self, wanted: Strokes) -> bool {
        self.segments.iter().copied().filter(|&segment| wanted.contains(segment)).collect::<Strokes>() == wanted
    }

    /// A glyph that cannot be taken for another character, if the cell has one.
    pub fn exact(&self, character: char, own: Option<Strokes>) -> Option<Strokes> {
        let mut shapes = own.into_iter().chain(font::glyphs(character, self.family)).chain(font::variants(character));
        shapes.find(|&shape| self.can_draw(shape))
    }

    pub fn closest(&self, character: char, own: Option<Strokes>) -> Strokes {
        if let Some(own) = own {
            return self.approximate(own);
        }
        let plainer = font::glyphs(character, self.family).zip((0..).map(|place| place * PLAINER_FONT_COST));
        let shapes = plainer.chain(font::variants(character).map(|shape| (shape, PLAINER_FONT_COST)));
        let attempts = shapes.filter_map(|(shape, cost)| {
            let drawn = self.approximate(shape);
            // A letter that loses strokes must not pass for a digit.
            let misleads = drawn != shape && font::looks_numeric(drawn);
            let error = shape.without(drawn).weight() + drawn.without(shape).weight();
            (!misleads && !drawn.is_empty()).then_some((cost + 2 * error, drawn))
        });
        attempts.min_by_key(|(cost, _)| *cost).map_or(Strokes::NONE, |(_, drawn)| drawn)
    }

    /// Lights each segment that is at least half wanted.
    fn approximate(&self, wanted: Strokes) -> Strokes {
        let mostly_wanted = |segment: &Strokes| (*segment & wanted).weight() >= segment.without(wanted).weight();
        self.segments.iter().copied().filter(mostly_wanted).collect()
    }
}
