//! How users spell a segment or a key: `S7.2`, `D26`, `KD25`, `KS5.KI5`, each with an optional `chip:`.

use super::error::PanelError;
use crate::model::chip::{Bit, Chip, ChipId, KeyPosition, Pin};
use crate::util::{list, shortened, suggestion};

/// One dark or lit spot on the glass.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Segment {
    pub chip: ChipId,
    pub bit: Bit,
}

/// Reads and writes places on these chips.
#[derive(Clone, Copy)]
pub struct Places<'a>(pub &'a [Chip]);

fn number_after<T: std::str::FromStr>(prefix: &str, text: &str) -> Option<T> {
    text.strip_prefix(prefix)
        .filter(|digits| digits.bytes().all(|byte| byte.is_ascii_digit()))?
        .parse()
        .ok()
}

/// As `S1 to S40, S43`.
pub fn pin_ranges(pins: impl Iterator<Item = Pin>) -> String {
    let pins: Vec<Pin> = pins.collect();
    let words = |run: &[Pin]| match run {
        [first, .., last] => format!("{first} to {last}"),
        _ => list(run),
    };
    list(pins.chunk_by(|pin, next| pin.0 + 1 == next.0).map(words))
}

impl Places<'_> {
    /// With one chip, its name may be left out.
    pub fn chip(self, name: Option<&str>) -> Result<ChipId, PanelError> {
        let names = || self.0.iter().filter_map(|chip| chip.name.as_deref());
        match name {
            None if self.0.len() == 1 => Ok(ChipId(0)),
            None => Err(PanelError::ChipNotNamed {
                suggestion: suggestion("", names()),
            }),
            Some(name) => {
                let found = self
                    .0
                    .iter()
                    .position(|chip| chip.name.as_deref() == Some(name))
                    .map(ChipId);
                found.ok_or_else(|| PanelError::UnknownChip {
                    name: name.to_owned(),
                    suggestion: suggestion(name, names()),
                })
            }
        }
    }

    fn split(self, text: &str) -> Result<(ChipId, String), PanelError> {
        let (name, place) = text
            .split_once(':')
            .map_or((None, text), |(name, place)| (Some(name.trim()), place));
        let unclear = |cause| PanelError::OnWhichChip {
            place: text.to_owned(),
            cause: Box::new(cause),
        };
        let chip = self.chip(name).map_err(unclear)?;
        Ok((chip, place.trim().to_ascii_uppercase()))
    }

    /// A segment that reaches the glass.
    pub fn segment(self, text: &str) -> Result<Segment, PanelError> {
        let (id, place) = self.split(text)?;
        let Chip {
            model, settings, ..
        } = &self.0[id.0];
        let duty = settings.duty;
        let commons = settings.duty.commons();
        let shown = || shortened(&place, 32);
        let (pin, common) = if let Some(number) = number_after("D", &place) {
            Bit::new(number)
                .and_then(|bit| model.place_of(duty, bit))
                .ok_or_else(|| PanelError::NoSuchBit {
                    model: model.name.clone(),
                    place: shown(),
                    duty,
                    bits: model.display_bits(duty),
                })?
        } else {
            let (pin, common) = place
                .split_once('.')
                .unwrap_or((&place, if commons == 1 { "1" } else { "" }));
            let both = number_after("S", pin)
                .map(Pin)
                .zip(number_after("", common));
            both.ok_or_else(|| PanelError::NotASegment(text.to_owned()))?
        };
        if let Some(other_use) = model.other_use(settings, pin) {
            let free = pin_ranges(model.segment_pins(settings));
            return Err(PanelError::PinTaken {
                place: shown(),
                pin,
                other_use,
                free,
            });
        }
        let bit = model.bit_at(duty, pin, common);
        let bit = bit.ok_or_else(|| PanelError::NoSuchCommon {
            place: shown(),
            duty,
        })?;
        Ok(Segment { chip: id, bit })
    }

    /// Reads `KD25` or `KS5.KI5`.
    pub fn key(self, text: &str) -> Result<(ChipId, KeyPosition), PanelError> {
        let (id, place) = self.split(text)?;
        let chip = &self.0[id.0];
        let no_keys = || PanelError::NoKeys(chip.model.name.clone());
        let matrix = chip.keypad.as_ref().ok_or_else(no_keys)?.matrix;
        let position = match place.split_once('.') {
            Some((row, input)) => number_after("KS", row)
                .zip(number_after("KI", input))
                .and_then(|(row, input)| matrix.position(row, input)),
            None => number_after("KD", &place)
                .filter(|&number| number <= matrix.size())
                .and_then(KeyPosition::new),
        };
        position
            .map(|position| (id, position))
            .ok_or_else(|| PanelError::NotAKey {
                place: text.to_owned(),
                matrix,
            })
    }

    /// Puts the chip's name first where the panel has several chips.
    pub fn on_chip(self, chip: ChipId, place: impl std::fmt::Display) -> String {
        match &self.0[chip.0].name {
            Some(name) if self.0.len() > 1 => format!("{name}:{place}"),
            _ => place.to_string(),
        }
    }

    /// As `S7.2`.
    pub fn pin_name(self, segment: Segment) -> String {
        let chip = &self.0[segment.chip.0];
        match chip.model.place_of(chip.settings.duty, segment.bit) {
            Some((pin, common)) => self.on_chip(segment.chip, format_args!("{pin}.{common}")),
            None => self.bit_name(segment),
        }
    }

    /// As `D26`.
    pub fn bit_name(self, segment: Segment) -> String {
        self.on_chip(segment.chip, segment.bit)
    }
}
