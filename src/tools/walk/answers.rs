//! What the config and the answers so far say together.

use std::collections::{BTreeMap, HashSet};

use super::answer_error::AnswerError;
use super::progress::{Answer, Progress};
use crate::model::panel::{ElementType, Field, Kind, Panel, Segment};
use crate::model::text::{Cell, Family, Line, Strokes};
use crate::util::{check_name, list};

/// A panel, and what has been said about the segments that it leaves unmapped.
pub struct Answers {
    pub panel: Panel,
    pub progress: Progress,
    /// The segments that the config leaves unmapped, in order.
    pub segments: Vec<String>,
}

/// Each cell's strokes, with the segments that light them.
pub type FieldWiring = Vec<Vec<(Strokes, String)>>;

impl Answers {
    pub fn new(panel: Panel, mut progress: Progress) -> Self {
        let known: HashSet<Segment> = panel.mapped_segments().collect();
        let all = panel.chip_ids().flat_map(|chip| {
            panel[chip]
                .model
                .segment_bits(&panel[chip].settings)
                .into_iter()
                .map(move |bit| Segment { chip, bit })
        });
        let segments: Vec<_> = all
            .filter(|segment| !known.contains(segment))
            .map(|segment| panel.places().pin_name(segment))
            .collect();
        // The config may have gained some of these since the answers were given.
        progress.forget(|segment, _| !segments.contains(segment));
        let is_configured = |place: &str| {
            panel
                .places()
                .key(place)
                .is_ok_and(|place| panel.keys.iter().any(|key| key.place == Some(place)))
        };
        progress.keys.retain(|(_, place)| !is_configured(place));
        Self {
            panel,
            progress,
            segments,
        }
    }

    /// The segments that have no answer yet.
    pub fn remaining(&self) -> impl Iterator<Item = &String> {
        let answered: HashSet<&String> = self
            .progress
            .answers()
            .map(|(segment, _)| segment)
            .collect();
        self.segments
            .iter()
            .filter(move |segment| !answered.contains(segment))
    }

    /// `None` once every segment has an answer.
    pub fn current(&self) -> Option<&String> {
        self.remaining().next()
    }

    fn configured_field(&self, name: &str) -> Option<&Field> {
        if let Kind::Field(field) = &self.panel[self.panel.named(name)?].kind {
            Some(field)
        } else {
            None
        }
    }

    /// How many segments the current field's cells have.
    pub fn family(&self) -> Family {
        let configured = || {
            self.configured_field(&self.progress.field)?
                .line
                .cells
                .iter()
                .map(|cell| cell.family())
                .max()
        };
        self.progress
            .families
            .get(&self.progress.field)
            .copied()
            .or_else(configured)
            .unwrap_or(Family::Seven)
    }

    /// The strokes that a cell of the current field has so far.
    pub fn strokes_of(&self, cell: usize) -> Strokes {
        let configured = self
            .configured_field(&self.progress.field)
            .and_then(|field| Some(field.line.cells.get(cell - 1)?.strokes()));
        let answered = self
            .progress
            .answers()
            .filter_map(|(_, answer)| match answer {
                Answer::Stroke {
                    field,
                    cell: other,
                    strokes,
                } if *field == self.progress.field && *other == cell => {
                    Strokes::parse(strokes).ok()
                }
                _ => None,
            });
        answered.chain(configured).collect()
    }

    /// A name may be used again only for more of the same thing.
    pub fn check_free(&self, name: &str, wanted: ElementType) -> Result<(), AnswerError> {
        check_name(name)?;
        let draft = self.progress.draft();
        let drafted = [
            (ElementType::Field, draft.fields.contains_key(name)),
            (ElementType::Icon, draft.icons.contains_key(name)),
            (ElementType::Bar, draft.bars.contains_key(name)),
        ];
        let adds_to_a_field = wanted == ElementType::Field && self.configured_field(name).is_some();
        let is_configured = self.panel.named(name).is_some() && !adds_to_a_field;
        let is_taken = is_configured || drafted.iter().any(|&(other, has)| has && other != wanted);
        if is_taken {
            Err(AnswerError::NameTaken(name.to_owned()))
        } else {
            Ok(())
        }
    }

    /// The bar and step that an empty answer stands for: the last bar, going on the way it went.
    pub fn next_bar_step(&self) -> Option<(String, usize)> {
        let bars = self.progress.answers().rev().filter_map(|(_, answer)| {
            if let Answer::Bar { name, step } = answer {
                Some((name, *step))
            } else {
                None
            }
        });
        match bars.take(2).collect::<Vec<_>>()[..] {
            [(name, last), (other, before)] if name == other && last < before && last > 1 => {
                Some((name.clone(), last - 1))
            }
            [(name, last), ..] => Some((name.clone(), last.saturating_add(1))),
            [] => None,
        }
    }

    /// The name of the key at this place.
    pub fn key_at(&self, place: &str) -> Option<&str> {
        let position = self.panel.places().key(place).ok();
        let configured = self
            .panel
            .keys
            .iter()
            .find(|key| key.place.is_some() && key.place == position)
            .map(|key| &key.name);
        let answered = || {
            self.progress
                .keys
                .iter()
                .find(|(_, known)| known == place)
                .map(|(name, _)| name)
        };
        configured.or_else(answered).map(String::as_str)
    }

    pub fn has_key(&self, name: &str) -> bool {
        self.panel.keys.iter().any(|key| key.name == name)
            || self.progress.keys.iter().any(|(other, _)| other == name)
    }

    /// The fields that have answers, with what the config has of them.
    pub fn fields(&self) -> BTreeMap<String, FieldWiring> {
        let mut fields = BTreeMap::new();
        for (name, cells) in self.progress.draft().fields {
            let named = |cell: &Vec<(Strokes, Segment)>| {
                cell.iter()
                    .map(|&(strokes, segment)| (strokes, self.panel.places().pin_name(segment)))
                    .collect()
            };
            let mut wiring: FieldWiring = self
                .configured_field(&name)
                .map(|field| field.wiring.iter().map(named).collect())
                .unwrap_or_default();
            for (number, strokes) in cells {
                wiring.resize(wiring.len().max(number), Vec::new());
                wiring[number - 1].extend(strokes);
            }
            fields.insert(name, wiring);
        }
        fields
    }

    /// What is likely to have been missed.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        let fields = self.fields();
        for (name, cells) in &fields {
            let empty = list(
                (1..)
                    .zip(cells)
                    .filter(|(_, cell)| cell.is_empty())
                    .map(|(number, _): (usize, _)| number),
            );
            if !empty.is_empty() {
                warnings.push(format!(
                    "Warning: {name} has empty cells, where nothing can show: {empty}."
                ));
            }
        }
        let configured = self
            .panel
            .elements
            .iter()
            .filter(|element| !fields.contains_key(&element.name));
        let configured = configured
            .filter_map(|element| Some(self.configured_field(&element.name)?.wiring.len()));
        let mapped = fields
            .values()
            .flatten()
            .filter(|cell| !cell.is_empty())
            .count()
            + configured.sum::<usize>();
        if let Some(counted) = self
            .progress
            .counted_cells
            .filter(|&counted| counted != mapped)
        {
            warnings.push(format!(
                "Warning: you counted {counted} cells, and mapped {mapped}."
            ));
        }
        warnings
    }
}

/// Each cell's shape, and its strokes for this digit. A cell that cannot draw it stays dark.
pub fn showing(digit: u8, wiring: &FieldWiring) -> Vec<(Cell, Strokes)> {
    let show = |strokes: &Vec<(Strokes, String)>| {
        let cell = Cell::new(strokes.iter().map(|part| part.0).collect());
        let (lit, text) = Line::new(vec![cell.clone()]).number(digit.into(), 0);
        (
            cell,
            if text == digit.to_string() {
                lit[0]
            } else {
                Strokes::NONE
            },
        )
    };
    wiring.iter().map(show).collect()
}
