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
    counts_from_seg0: bool,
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
            let to = to.saturating_add((counts_from_seg0 && part.uses_datasheet_names).into());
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

fn are_free(mut pins: impl Iterator<Item = u16>, choices: &Choices) -> bool {
    let free = choices.free_pins.as_ref();
    free.is_none_or(|free| pins.all(|pin| free.contains(&pin)))
}

/// Asks for one run of pins, which leaves out those that are placed, and goes on after them on the chip.
fn unplaced_pins_question(
    glass_pins: &BTreeSet<u16>,
    placed: &BTreeMap<u16, u16>,
    choices: &Choices,
) -> Option<Question> {
    let mut missing = glass_pins.iter().filter(|pin| !placed.contains_key(pin));
    let first = *missing.next()?;
    let last = missing.next_back().copied().unwrap_or(first);
    let pairs = choices.pins.iter().flat_map(|part| &part.pairs);
    let named: BTreeSet<u16> = pairs.map(|(from, _)| *from).collect();
    let run = (first..=last).take_while(|pin| !named.contains(pin));
    let last = run.last().unwrap_or(first);
    let start = placed.values().max().unwrap_or(&0).saturating_add(1);
    let mut starts = choices
        .free_pins
        .iter()
        .flatten()
        .copied()
        .filter(|&pin| pin >= start);
    let start = starts
        .find(|&pin| are_free(pin..=pin.saturating_add(last - first), choices))
        .unwrap_or(start);
    let subject = ranges(first..=last);
    let why = match first {
        0 => "the table counts its pins from 0, and the chip from S1",
        _ if choices.pins.is_empty() => {
            "the config does not leave the chip's pins of the same numbers to the glass"
        }
        _ => "--pins leaves some out",
    };
    Some(Question {
        option: AnsweringOption::Pins,
        text: format!("{why}; which chip pins are {subject} on?"),
        guess: format!("S{}", ranges(start..=start.saturating_add(last - first))),
        subject,
    })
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
        let mut pins = renumbered(
            "--pins",
            &choices.pins,
            &glass_pins,
            choices.counts_from_seg0,
        )?;
        if choices.pins.is_empty()
            && !glass_pins.contains(&0)
            && are_free(glass_pins.iter().copied(), choices)
        {
            pins = glass_pins.iter().map(|&pin| (pin, pin)).collect();
        }
        let mut commons = renumbered("--commons", &choices.commons, &glass_commons, false)?;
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
        let question = unplaced_pins_question(&glass_pins, &pins, choices);
        let chip = choices.chip.iter().map(|chip| format!("{chip}:")).collect();
        let map = Self {
            pins,
            commons,
            chip,
        };
        Ok((map, question))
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
