//! One character position on real glass, and the closest glyph that it can draw.

use super::{Family, Strokes, font};

/// What a plainer font's glyph costs, in half strokes, against the same error in the cell's own font.
const PLAINER_FONT_COST: u32 = 3;
/// The other letter case is the last resort.
const OTHER_CASE_COST: u32 = 12;
/// A glyph stays legible while at most one part in this many is missing or added.
const LEGIBLE_PARTS: u32 = 4;

/// The strokes that one position on the glass has.
#[derive(Clone, Debug, PartialEq)]
pub struct Cell {
    /// One entry a segment. Strokes in one entry are tied, and light together.
    segments: Vec<Strokes>,
    strokes: Strokes,
    family: Family,
}

impl Cell {
    pub fn new(segments: Vec<Strokes>) -> Self {
        let split = |whole: Strokes| {
            segments
                .iter()
                .any(|part| part.overlaps(whole) && !part.contains(whole))
        };
        let family = if split(Strokes::A) || split(Strokes::D) {
            Family::Sixteen
        } else if split(Strokes::G) || segments.iter().any(|part| part.overlaps(Strokes::INNER)) {
            Family::Fourteen
        } else {
            Family::Seven
        };
        Self {
            strokes: segments.iter().copied().collect(),
            segments,
            family,
        }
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

    /// The strokes of each segment. Tied strokes share one.
    pub fn segments(&self) -> &[Strokes] {
        &self.segments
    }

    pub fn family(&self) -> Family {
        self.family
    }

    /// All that it can light.
    pub fn strokes(&self) -> Strokes {
        self.strokes
    }

    /// A point or a colon that is a cell to itself, and so leaves no gap while it is dark.
    pub fn has_only_marks(&self) -> bool {
        !self.strokes.is_empty() && Strokes::MARKS.contains(self.strokes)
    }

    /// Whether exactly these strokes can be lit, with none missing and none tied on.
    pub fn can_draw(&self, wanted: Strokes) -> bool {
        let is_split = |segment: &Strokes| segment.overlaps(wanted) && !wanted.contains(*segment);
        self.strokes.contains(wanted) && !self.segments.iter().any(is_split)
    }

    /// A glyph that cannot be taken for another character, if the cell has one.
    pub fn exact(&self, character: char, own: Option<Strokes>) -> Option<Strokes> {
        let mut shapes = own
            .into_iter()
            .chain(font::glyphs(character, self.family))
            .chain(font::variants(character));
        shapes.find(|&shape| self.can_draw(shape))
    }

    /// The nearest shape that still reads as the character, among those that `allowed` lets through.
    pub fn legible(
        &self,
        character: char,
        own: Option<Strokes>,
        allowed: impl Fn(Strokes) -> bool,
    ) -> Option<Strokes> {
        if let Some((_, drawn)) = own
            .and_then(|own| self.attempt(character, own))
            .filter(|(_, drawn)| allowed(*drawn))
        {
            return Some(drawn);
        }
        let usual = font::glyphs(character, self.family).next()?;
        if self.can_draw(usual) && allowed(usual) {
            return Some(usual);
        }
        let other_case = match character {
            'a'..='z' => Some(character.to_ascii_uppercase()),
            'A'..='Z' => Some(character.to_ascii_lowercase()),
            _ => None,
        };
        let in_fonts = |character, first_cost| {
            font::glyphs(character, self.family)
                .zip((first_cost..).step_by(PLAINER_FONT_COST as usize))
        };
        let spares = font::variants(character).chain(font::beside_digits(character));
        let shapes = in_fonts(character, 0)
            .chain(spares.zip(3 * PLAINER_FONT_COST..))
            .chain(
                other_case
                    .into_iter()
                    .flat_map(|other| in_fonts(other, OTHER_CASE_COST)),
            );
        // An I is a 1 on seven segments anyway, but an L must not become one by way of its lower case.
        let is_like_a_digit = font::glyphs(character, Family::Seven).any(font::looks_numeric);
        let attempts = shapes.filter_map(|(shape, cost)| {
            let (error, drawn) = self.attempt(character, shape)?;
            (allowed(drawn) && (is_like_a_digit || !font::looks_numeric(drawn)))
                .then_some((cost + 2 * error, drawn))
        });
        attempts
            .min_by_key(|(cost, _)| *cost)
            .map(|(_, drawn)| drawn)
    }

    /// How far off the cell draws a shape, and what it draws, unless that no longer reads as the character.
    fn attempt(&self, character: char, shape: Strokes) -> Option<(u32, Strokes)> {
        // The point of a ! is a nicety.
        let shape = if self.can_draw(shape & Strokes::MARKS) {
            shape
        } else {
            shape.without(Strokes::MARKS)
        };
        if self.can_draw(shape) {
            return Some((0, shape));
        }
        let is_legible = |error: u32| error * LEGIBLE_PARTS <= shape.weight();
        if !is_legible(shape.without(self.strokes).weight()) {
            return None;
        }
        let mostly_wanted =
            |segment: &Strokes| (*segment & shape).weight() >= segment.without(shape).weight();
        let drawn: Strokes = self
            .segments
            .iter()
            .copied()
            .filter(mostly_wanted)
            .collect();
        let error = shape.without(drawn).weight() + drawn.without(shape).weight();
        let reads_right = is_legible(error)
            && !font::looks_numeric(drawn)
            && !font::looks_like_another(drawn, character);
        reads_right.then_some((error, drawn))
    }
}
