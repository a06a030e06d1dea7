//! The pictures that the user judges.

use super::backlight::{Backlight, BoardState};
use super::finding::Finding;
use super::grades::CheckId;
use super::interview::{self, BoardFacts};
use crate::model::chip::{Bit, Chip, ChipId, DisplayBits};
use crate::model::panel::{Kind, Light, LightOutput, Mode, Panel};

const DIGITS_AT_A_TIME: usize = 2;
const LIGHT_STEPS: u32 = 10;

/// One thing for the user to judge.
pub struct Picture {
    pub check: CheckId,
    /// For the report.
    pub label: String,
    /// What they should see.
    pub description: String,
    /// The pictures of each time that the glass is lit.
    pub showings: Vec<Vec<BoardState>>,
    pub if_wrong: Finding,
}

/// Everything that there is to see on this chip.
pub fn plan(panel: &Panel, id: ChipId, facts: &BoardFacts) -> Vec<Picture> {
    let chip = &panel[id];
    let segments = chip.model.segment_bits(&chip.settings);
    let backlight = Backlight::of(panel, id, facts);
    // The daemon blanks by one bit, so that must be seen to do no more.
    let mut blanked = chip.settings.clone();
    blanked.segments_on = false;
    let blank = backlight.behind(Vec::new(), chip, &chip.settings);
    let blanked = backlight.behind(segments.clone(), chip, &blanked);
    let mut checks = vec![
        Picture {
            check: CheckId::AllSegments,
            label: "all segments lit".to_owned(),
            description: "every segment lights".to_owned(),
            showings: vec![vec![backlight.behind(segments, chip, &chip.settings)]],
            if_wrong: Finding::SomeSegmentsDark,
        },
        Picture {
            check: CheckId::NoSegments,
            label: "no segment lit".to_owned(),
            description: "the glass is driven, and stays blank".to_owned(),
            showings: vec![vec![blank, blanked]],
            if_wrong: Finding::SegmentsStayLit,
        },
    ];
    checks.extend(digits(panel, id, &backlight));
    if facts.mode == interview::Mode::ReadyBoard {
        return checks.split_off(2);
    }
    for &port in &facts.ports {
        let light = Light::on_port(chip, id, port);
        checks.push(rising(panel, chip, light, &format!("on P{}", port + 1)));
    }
    for element in &panel.elements {
        if let Some(light) = element.light()
            && !matches!(light.output, LightOutput::Port(other, _) if other != id)
        {
            checks.push(rising(panel, chip, light, &element.name));
        }
    }
    checks
}

fn digits(panel: &Panel, id: ChipId, backlight: &Backlight) -> Option<Picture> {
    let digits: Vec<Vec<Bit>> = ('0'..='9')
        .map(|digit| digit_bits(panel, digit, id))
        .collect();
    if digits.iter().all(Vec::is_empty) {
        return None;
    }
    let pictures: Vec<BoardState> = digits
        .into_iter()
        .map(|bits| backlight.behind(bits, &panel[id], &panel[id].settings))
        .collect();
    Some(Picture {
        check: CheckId::Digits,
        label: "the digits 0 to 9".to_owned(),
        description: "every cell of the fields counts from 0 to 9, and is blank for a digit that it cannot draw"
            .to_owned(),
        showings: pictures.chunks(DIGITS_AT_A_TIME).map(<[BoardState]>::to_vec).collect(),
        if_wrong: Finding::WrongDigits,
    })
}

/// The bits of this chip that put the digit in each cell of every field.
pub fn digit_bits(panel: &Panel, digit: char, id: ChipId) -> Vec<Bit> {
    let mut bits = Vec::new();
    for element in &panel.elements {
        let Kind::Field(field) = &element.kind else {
            continue;
        };
        for (cell, wiring) in field.line.cells.iter().zip(&field.wiring) {
            let glyph = cell
                .exact(digit, field.line.glyphs.get(&digit).copied())
                .unwrap_or_default();
            for (strokes, segment) in wiring {
                if glyph.contains(*strokes) && segment.chip == id {
                    bits.push(segment.bit);
                }
            }
        }
    }
    bits
}

fn rising(panel: &Panel, chip: &Chip, light: Light, name: &str) -> Picture {
    let (steps, change) = match light.mode {
        Mode::Pwm => (LIGHT_STEPS, "rises evenly from dark to full, alone"),
        _ => (1, "is off, and then on"),
    };
    let levels = (0..=steps).map(|step| f64::from(step) / f64::from(steps));
    let states = levels.map(|level| light_at(panel, chip, light, level));
    Picture {
        check: CheckId::Light(light.output),
        label: format!("the light {name}"),
        description: format!("the light {name} {change}"),
        showings: vec![states.collect()],
        if_wrong: Finding::WrongLight(format!("the light {name}")),
    }
}

fn light_at(panel: &Panel, chip: &Chip, light: Light, level: f64) -> BoardState {
    let mut settings = chip.settings.clone();
    let mut lamps = vec![false; panel.lamps.len()];
    match light.output {
        LightOutput::Port(_, port) => {
            settings.ports[port] = light.drive(&chip.model, port, light.duty_cycle(level))
        }
        LightOutput::Lamp(lamp) => lamps[lamp] = level > 0.0,
    }
    BoardState {
        image: chip.model.image(&settings, &DisplayBits::default()),
        lamps,
    }
}
