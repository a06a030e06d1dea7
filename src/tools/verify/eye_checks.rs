//! What only the eye can confirm. The glass is lit for two seconds at a time, and rests between.

use std::collections::BTreeSet;
use std::time::Duration;

use super::finding::Finding;
use super::flashes::{Count, Flashing};
use super::grades::{CheckId, Grade, Grades};
use super::interview::BoardFacts;
use super::operator::{Operator, Topic, ask_until};
use super::tester::{SafeLayout, Tester};
use crate::model::chip::{Bit, Chip, ChipId, DisplayBits, Image};
use crate::model::panel::{
    ElementId, Kind, Light, LightOutput, Mode, Panel, duty_of_lightness, pin_ranges,
};
use crate::tools::cli::prompt::yes_or_no;

/// With the frames before and after it, this is under two seconds.
const LIT: Duration = Duration::from_millis(1900);
const BREAK: Duration = Duration::from_millis(200);
const DIGITS_AT_A_TIME: usize = 2;
const LIGHT_STEPS: u32 = 10;

/// What the board puts out at one time.
#[derive(Clone)]
struct BoardState {
    image: Image,
    lamps: Vec<bool>,
}

/// One thing for the user to judge.
pub struct EyeCheck {
    pub check: CheckId,
    /// For the report.
    pub label: String,
    /// What they should see.
    description: String,
    /// The pictures of each time that the glass is lit.
    showings: Vec<Vec<BoardState>>,
    if_wrong: Finding,
}

/// Everything that there is to see on this chip.
pub fn plan(panel: &Panel, id: ChipId, facts: &BoardFacts) -> Vec<EyeCheck> {
    let chip = &panel[id];
    let segments = chip.model.segment_bits(&chip.settings);
    let mut checks = vec![
        EyeCheck {
            check: CheckId::AllSegments,
            label: "all segments lit".to_owned(),
            description: "every segment lights".to_owned(),
            showings: vec![vec![lit(panel, chip, segments.iter().copied())]],
            if_wrong: Finding::SomeSegmentsDark,
        },
        EyeCheck {
            check: CheckId::NoSegments,
            label: "no segment lit".to_owned(),
            description: "the glass is driven, and stays blank".to_owned(),
            showings: vec![vec![lit(panel, chip, [])]],
            if_wrong: Finding::SegmentsStayLit,
        },
    ];
    checks.extend(frame_segments(panel, chip, &segments));
    checks.extend(digits(panel, id));
    checks.extend(ports(panel, chip, &facts.ports));
    checks.extend(
        panel
            .element_ids()
            .filter_map(|element| light(panel, id, element)),
    );
    checks.retain(|picture| !facts.is_brief || picture.check == CheckId::Digits);
    checks
}

fn lit(panel: &Panel, chip: &Chip, bits: impl IntoIterator<Item = Bit>) -> BoardState {
    let display: DisplayBits = bits.into_iter().collect();
    BoardState {
        image: chip.model.image(&chip.settings, &display),
        lamps: vec![false; panel.lamps.len()],
    }
}

/// The segments of each frame in turn, where more than one frame has some.
fn frame_segments(panel: &Panel, chip: &Chip, segments: &[Bit]) -> Option<EyeCheck> {
    let mut showings = Vec::new();
    let mut parts = Vec::new();
    for frame in 0..chip.layout.frame_count() {
        let mut bits: Vec<Bit> = chip.layout.display_bits_in(frame).collect();
        bits.retain(|bit| segments.contains(bit));
        let places = bits
            .iter()
            .filter_map(|&bit| chip.model.place_of(chip.settings.duty, bit));
        let pins: BTreeSet<_> = places.map(|(pin, _)| pin).collect();
        if !pins.is_empty() {
            parts.push(pin_ranges(pins.into_iter()));
            showings.push(vec![lit(panel, chip, bits)]);
        }
    }
    if parts.len() < 2 {
        return None;
    }
    Some(EyeCheck {
        check: CheckId::FrameSegments,
        label: "each frame lights its own part of the glass".to_owned(),
        description: format!(
            "the glass lights part by part, and no segment lights twice. The parts are on {}; one with no glass stays dark",
            parts.join(", then ")
        ),
        showings,
        if_wrong: Finding::WrongFrameSegments,
    })
}

/// The ports that were named, one after another. They count from 1.
fn ports(panel: &Panel, chip: &Chip, named: &[u16]) -> Option<EyeCheck> {
    if named.is_empty() {
        return None;
    }
    let mut showings = Vec::new();
    for port in named.iter().map(|&number| usize::from(number) - 1) {
        let mut pictures = Vec::new();
        for step in 0..=LIGHT_STEPS {
            let mut settings = chip.settings.clone();
            let duty_cycle = duty_of_lightness(f64::from(step) / f64::from(LIGHT_STEPS));
            settings.ports[port] = chip.model.pwm_drive(port, duty_cycle);
            pictures.push(BoardState {
                image: chip.model.image(&settings, &DisplayBits::default()),
                lamps: vec![false; panel.lamps.len()],
            });
        }
        showings.push(pictures);
    }
    let names: Vec<_> = named.iter().map(|number| format!("P{number}")).collect();
    Some(EyeCheck {
        check: CheckId::Ports,
        label: format!("the lights on {}", names.join(", ")),
        description: format!(
            "the light on {} rises evenly from dark to full, alone. A port with no PWM just comes on",
            names.join(", then on ")
        ),
        showings,
        if_wrong: Finding::WrongLight("a light".to_owned()),
    })
}

fn digits(panel: &Panel, id: ChipId) -> Option<EyeCheck> {
    let digits: Vec<Vec<Bit>> = ('0'..='9')
        .map(|digit| digit_bits(panel, digit, id))
        .collect();
    if digits.iter().all(Vec::is_empty) {
        return None;
    }
    let pictures: Vec<BoardState> = digits
        .into_iter()
        .map(|bits| lit(panel, &panel[id], bits))
        .collect();
    Some(EyeCheck {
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

fn light(panel: &Panel, id: ChipId, element: ElementId) -> Option<EyeCheck> {
    let Kind::Light(light) = panel[element].kind else {
        return None;
    };
    if matches!(light.output, LightOutput::Port(chip, _) if chip != id) {
        return None;
    }
    let name = &panel[element].name;
    let (steps, change) = match light.mode {
        Mode::Pwm => (LIGHT_STEPS, "rises evenly from dark to full"),
        _ => (1, "is off, and then on"),
    };
    let levels = (0..=steps).map(|step| f64::from(step) / f64::from(steps));
    Some(EyeCheck {
        check: CheckId::Light(element),
        label: format!("the light {name}"),
        description: format!("the light {name} {change}"),
        showings: vec![
            levels
                .map(|level| light_at(panel, &panel[id], light, level))
                .collect(),
        ],
        if_wrong: Finding::WrongLight(format!("the light {name}")),
    })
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

/// Ends at the first thing that the user does not see. Dark segments alone do not end it, since they harm nothing.
pub fn run(
    tester: &mut Tester,
    facts: &BoardFacts,
    layout: &SafeLayout,
    operator: &mut dyn Operator,
    grades: &mut Grades,
) -> Result<(), Finding> {
    count_flashes(tester, facts, layout, operator, grades)?;
    operator.tell("\nGo on watching. Each picture is lit for two seconds, and a question follows.");
    let mut outcome = Ok(());
    for picture in plan(tester.panel, tester.id, facts) {
        if is_seen(tester, layout, operator, &picture)? {
            grades.award(Grade::Seen, &[picture.check]);
        } else if picture.check == CheckId::AllSegments {
            outcome = Err(picture.if_wrong);
        } else if outcome.is_ok() || picture.check != CheckId::Digits {
            return Err(picture.if_wrong);
        }
    }
    outcome
}

/// What a "y" must not pass: that anything lights, that sleep and INHb darken it, and that a new port has a light.
fn count_flashes(
    tester: &mut Tester,
    facts: &BoardFacts,
    layout: &SafeLayout,
    operator: &mut dyn Operator,
    grades: &mut Grades,
) -> Result<(), Finding> {
    let chip = tester.chip();
    let mut flashings = vec![Flashing::by_sleep(chip, layout)];
    if chip.wiring.inhb.is_some() && !grades.has(CheckId::Inhb) {
        flashings.insert(0, Flashing::safest(chip, layout));
    }
    for flashing in flashings {
        match flashing.count(tester, operator)? {
            Count::Right => grades.award(Grade::Seen, &[CheckId::TakesFrames, flashing.check]),
            Count::NothingLit if grades.has(CheckId::RunningSettings) => {
                return Err(Finding::GlassDarkThoughRunning(chip.model.segments_off_bit));
            }
            Count::NothingLit => return Err(Finding::dark(chip)),
            Count::StayedLit if flashing.check == CheckId::Inhb => {
                return Err(Finding::InhbHasNoEffect);
            }
            Count::StayedLit if chip.model.sleep.is_absent() => {
                return Err(Finding::StaysLit(vec![chip.model.segments_off_bit]));
            }
            Count::StayedLit => return Err(Finding::StaysLit(chip.model.sleep.bits.0.clone())),
            Count::Wrong => return Err(Finding::Miscounted),
        }
    }
    if let Some(port) = facts.additions.ports.map(u16::from) {
        match Flashing::of_port(chip, layout, port).count(tester, operator)? {
            Count::Right => grades.award(Grade::Seen, &[CheckId::PortCount]),
            Count::NothingLit | Count::StayedLit => return Err(Finding::PortSilent(port)),
            Count::Wrong => return Err(Finding::Miscounted),
        }
    }
    Ok(())
}

/// Shows the pictures again for as long as the user wishes.
fn is_seen(
    tester: &mut Tester,
    layout: &SafeLayout,
    operator: &mut dyn Operator,
    picture: &EyeCheck,
) -> Result<bool, Finding> {
    operator.tell(&format!("\nYou should see that {}.", picture.description));
    loop {
        show(tester, layout, operator, picture)?;
        let question = "Did you see that? [y, n, or Enter to see it again]";
        if let Some(is_seen) =
            ask_until(operator, Topic::Picture(picture.check), question, yes_or_no)?
        {
            return Ok(is_seen);
        }
    }
}

fn show(
    tester: &mut Tester,
    layout: &SafeLayout,
    operator: &mut dyn Operator,
    picture: &EyeCheck,
) -> Result<(), Finding> {
    for states in &picture.showings {
        tester.timing.pause(BREAK)?;
        let start = tester.timing.now();
        for (count, state) in (1..).zip(states) {
            tester.leave_on(&layout.vouch_for(state.image.clone()))?;
            tester.set_lamps(&state.lamps)?;
            operator.look(picture.check);
            let end = start + LIT * count / states.len() as u32;
            tester.timing.pause(end.since(tester.timing.now()))?;
        }
        tester.rest()?;
    }
    Ok(())
}
