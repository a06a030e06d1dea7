//! Which of the chip's segments each crossing is on.

use std::collections::{BTreeMap, BTreeSet};

use super::choices::{Choices, Renumbering};
use super::pin_table::{Spot, TableCell};
use super::questions::{AnsweringOption, Question};
use crate::tools::mapping::error::MappingError;
use crate::util::{list, ranges};

const MOST_COMMONS: u16 = 5;

/// From the vendor's numbers to the chip's.
pub struct PinMap {
    pub pins: BTreeMap<u16, u16>,
    pub commons: BTreeMap<u16, u16>,
    chip: String,
}

fn renumbered(
    option: &str,
    parts: &[Renumbering],
    present: &BTreeSet<u16>,
) -> Result<BTreeMap<u16, u16>, MappingError> {
    let mut numbers = BTreeMap::new();
    for part in parts {
        if part.pairs.iter().all(|(from, _)| !present.contains(from)) {
            let suggestion = if present.is_empty() {
                "it names the chip's own segments, so remove that".to_owned()
            } else {
                format!("it has names on {}", ranges(present.iter().copied()))
            };
            return Err(MappingError::MatchesNothing {
                option: format!("{option} {}", part.text),
                suggestion,
            });
        }
        for &(from, to) in &part.pairs {
            if to == 0 {
                return Err(MappingError::BadOption(format!(
                    "{option} {}: the chip counts from 1",
                    part.text
                )));
            }
            if numbers.insert(from, to).is_some() {
                return Err(MappingError::BadOption(format!(
                    "{option}: {from} is mapped twice"
                )));
            }
        }
    }
    numbers.retain(|from, _| present.contains(from));
    Ok(numbers)
}

impl PinMap {
    /// Also gives the question for the pins that have no place on the chip.
    pub fn new(
        table_cells: &[TableCell],
        choices: &Choices,
    ) -> Result<(Self, Option<Question>), MappingError> {
        let mut glass_pins = BTreeSet::new();
        let mut glass_commons = BTreeSet::new();
        for table_cell in table_cells {
            if let Spot::Glass { pin, common } = table_cell.spot {
                glass_pins.insert(pin);
                glass_commons.insert(common);
            }
        }
        let mut pins = renumbered("--pins", &choices.pins, &glass_pins)?;
        if choices.pins.is_empty() && !glass_pins.contains(&0) {
            pins = glass_pins.iter().map(|&pin| (pin, pin)).collect();
        }
        let mut commons = renumbered("--commons", &choices.commons, &glass_commons)?;
        if choices.commons.is_empty() {
            let shift = u16::from(glass_commons.contains(&0));
            commons = glass_commons
                .iter()
                .map(|&common| (common, common.saturating_add(shift)))
                .collect();
        }
        let lacks_common =
            |common: &&u16| commons.get(common).is_none_or(|&own| own > MOST_COMMONS);
        let unplaced = list(
            glass_commons
                .iter()
                .filter(lacks_common)
                .map(|common| format!("COM{common}")),
        );
        if !unplaced.is_empty() {
            let suggestion = if glass_commons.len() > MOST_COMMONS.into() {
                "no chip here drives that many commons, so this glass needs another driver"
            } else {
                "map all of them with --commons"
            };
            return Err(MappingError::BadOption(format!(
                "the chip's commons 1 to {MOST_COMMONS} have no place for {unplaced}; {suggestion}"
            )));
        }
        let missing: Vec<u16> = glass_pins
            .iter()
            .copied()
            .filter(|pin| !pins.contains_key(pin))
            .collect();
        let question = missing.first().zip(missing.last()).map(|(&first, &last)| {
            // One run that leaves out the pins which are already placed, and goes on after them on the chip.
            let last = (first..=last)
                .take_while(|pin| {
                    choices
                        .pins
                        .iter()
                        .flat_map(|part| &part.pairs)
                        .all(|(from, _)| from != pin)
                })
                .last()
                .unwrap_or(first);
            let start = pins
                .values()
                .max()
                .map_or(1, |highest| highest.saturating_add(1));
            let subject = ranges(first..=last);
            let guess = format!("S{}", ranges(start..=start.saturating_add(last - first)));
            let why = if first == 0 {
                "the table counts its pins from 0, and the chip from S1"
            } else {
                "--pins leaves some out"
            };
            Question {
                option: AnsweringOption::Pins,
                text: format!("{why}; which chip pins are {subject} on?"),
                subject,
                guess,
            }
        });
        let chip = choices
            .chip
            .as_ref()
            .map(|chip| format!("{chip}:"))
            .unwrap_or_default();
        Ok((
            Self {
                pins,
                commons,
                chip,
            },
            question,
        ))
    }

    /// A problem for each name whose segment an earlier one has.
    pub fn shared_segments(&self, table_cells: &[TableCell]) -> Vec<String> {
        let mut problems = Vec::new();
        let mut places = BTreeMap::new();
        for table_cell in table_cells {
            let Some(segment) = self.segment(table_cell) else {
                continue;
            };
            if let Some(other) = places.insert(segment.clone(), &table_cell.place) {
                problems.push(table_cell.problem(format!(
                    "it and {other} are both on {segment}; check the pin numbers"
                )));
            }
        }
        problems
    }

    /// As a config spells it. `None` while the pin has no place on the chip.
    pub fn segment(&self, table_cell: &TableCell) -> Option<String> {
        let segment = match table_cell.spot {
            Spot::Glass { pin, common } => {
                format!("S{}.{}", self.pins.get(&pin)?, self.commons.get(&common)?)
            }
            Spot::Chip { pin, common } => format!("S{pin}.{common}"),
            Spot::Bit(bit) => format!("D{bit}"),
        };
        Some(format!("{}{segment}", self.chip))
    }
}
