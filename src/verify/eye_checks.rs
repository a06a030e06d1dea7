//! What only the eye can confirm. The glass is lit for two seconds at a time, and rests between.

use std::time::Duration;

use super::finding::Finding;
use super::person::{Person, Seen};
use super::report::{Report, Subject};
use super::tester::Tester;
use crate::chip::{Bit, Chip, ChipId, DisplayBits, Image};
use crate::panel::{ElementId, Field, Kind, Light, Mode, Outlet, Panel, pin_ranges};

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
    pub subject: Subject,
    /// For the report.
    pub label: String,
    /// What they should see.
    description: String,
    /// The pictures of each time that the glass is lit.
    showings: Vec<Vec<BoardState>>,
    if_wrong: Finding,
}

/// Everything that there is to see on this chip.
pub fn plan(panel: &Panel, id: ChipId) -> Vec<EyeCheck> {
    let chip = &panel[id];
    let segments = chip.model.segment_bits(&chip.settings);
    let mut checks = vec![
        EyeCheck {
            subject: Subject::AllSegments,
            label: "all segments lit".to_owned(),
            description: "every segment lights".to_owned(),
            showings: vec![vec![lit(panel, chip, segments.iter().copied())]],
            if_wrong: Finding::SomeSegmentsDark,
        },
        EyeCheck {
            subject: Subject::NoSegments,
            label: "no segment lit".to_owned(),
            description: "the glass is driven, and stays blank".to_owned(),
            showings: vec![vec![lit(panel, chip, [])]],
            if_wrong: Finding::SegmentsStayLit,
        },
    ];
    checks.extend(
        (0..chip.layout.frame_count()).filter_map(|frame| share(panel, chip, frame, &segments)),
    );
    checks.extend(digits(panel, id));
    checks.extend(
        panel
            .element_ids()
            .filter_map(|element| light(panel, id, element)),
    );
    checks
}

fn lit(panel: &Panel, chip: &Chip, bits: impl IntoIterator<Item = Bit>) -> BoardState {
    let display: DisplayBits = bits.into_iter().collect();
    BoardState {
        image: chip.model.image(&chip.settings, &display),
        lamps: vec![false; panel.lamps.len()],
    }
}

/// The segments that one frame carries, unless that is none or all of them.
fn share(panel: &Panel, chip: &Chip, frame: usize, segments: &[Bit]) -> Option<EyeCheck> {
    let bits: Vec<Bit> = chip
        .layout
        .display_bits_in(frame)
        .filter(|bit| segments.contains(bit))
        .collect();
    if bits.is_empty() || bits.len() == segments.len() {
        return None;
    }
    let places = bits
        .iter()
        .filter_map(|&bit| chip.model.place_of(chip.settings.duty, bit));
    let mut pins: Vec<_> = places.map(|(pin, _)| pin).collect();
    pins.sort();
    pins.dedup();
    let pins = pin_ranges(pins.into_iter());
    Some(EyeCheck {
        subject: Subject::Share(frame),
        label: format!("the share of frame {} ({pins})", frame + 1),
        description: format!(
            "only the part of the glass on {pins} lights, which is nothing if those pins have none"
        ),
        showings: vec![vec![lit(panel, chip, bits)]],
        if_wrong: Finding::WrongShare(frame + 1),
    })
}

fn digits(panel: &Panel, id: ChipId) -> Option<EyeCheck> {
    let bits_of = |digit: char| -> Vec<Bit> {
        let fields = panel
            .elements
            .iter()
            .filter_map(|element| match &element.kind {
                Kind::Field(field) => Some(field),
                _ => None,
            });
        fields
            .flat_map(|field| digit_bits(field, digit, id))
            .collect()
    };
    let digits: Vec<Vec<Bit>> = ('0'..='9').map(bits_of).collect();
    if digits.iter().all(Vec::is_empty) {
        return None;
    }
    let pictures: Vec<BoardState> = digits
        .into_iter()
        .map(|bits| lit(panel, &panel[id], bits))
        .collect();
    Some(EyeCheck {
        subject: Subject::Digits,
        label: "the digits 0 to 9".to_owned(),
        description: "every cell of the fields counts from 0 to 9, and is blank for a digit that it cannot draw"
            .to_owned(),
        showings: pictures.chunks(DIGITS_AT_A_TIME).map(<[BoardState]>::to_vec).collect(),
        if_wrong: Finding::WrongDigits,
    })
}

/// The bits of this chip that put the digit in each cell of a field.
fn digit_bits(field: &Field, digit: char, id: ChipId) -> Vec<Bit> {
    let mut bits = Vec::new();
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
    bits
}

fn light(panel: &Panel, id: ChipId, element: ElementId) -> Option<EyeCheck> {
    let Kind::Light(light) = panel[element].kind else {
        return None;
    };
    if matches!(light.outlet, Outlet::Port(chip, _) if chip != id) {
        return None;
    }
    let name = &panel[element].name;
    let steps = if light.mode == Mode::Pwm {
        LIGHT_STEPS
    } else {
        1
    };
    let levels = (0..=steps).map(|step| f64::from(step) / f64::from(steps));
    let change = if light.mode == Mode::Pwm {
        "rises evenly from dark to full"
    } else {
        "is off, and then on"
    };
    Some(EyeCheck {
        subject: Subject::Light(element),
        label: format!("the light {name}"),
        description: format!("the light {name} {change}"),
        showings: vec![
            levels
                .map(|level| light_at(panel, &panel[id], light, level))
                .collect(),
        ],
        if_wrong: Finding::WrongLight(name.clone()),
    })
}

fn light_at(panel: &Panel, chip: &Chip, light: Light, level: f64) -> BoardState {
    let mut settings = chip.settings.clone();
    let mut lamps = vec![false; panel.lamps.len()];
    match light.outlet {
        Outlet::Port(_, port) => {
            settings.ports[port] = light.drive(&chip.model, port, light.duty_cycle(level))
        }
        Outlet::Lamp(lamp) => lamps[lamp] = level > 0.0,
    }
    BoardState {
        image: chip.model.image(&settings, &DisplayBits::default()),
        lamps,
    }
}

/// Ends at the first thing that the user does not see.
pub fn run(
    tester: &mut Tester,
    person: &mut dyn Person,
    report: &mut Report,
) -> Result<(), Finding> {
    person.get_ready(
        "Now watch the glass. Each picture is lit for two seconds, and a question follows.",
    )?;
    for check in plan(tester.panel(), tester.id()) {
        if is_seen(tester, person, &check)? {
            report.confirm(check.subject);
            continue;
        }
        if check.subject == Subject::AllSegments && !is_anything_lit(tester, person, &check)? {
            if report.has_confirmed(Subject::RunningSettings) {
                return Err(Finding::GlassDarkThoughRunning(
                    tester.chip().model.segments_off_bit,
                ));
            }
            return Err(Finding::GlassStaysDark);
        }
        return Err(check.if_wrong);
    }
    Ok(())
}

fn is_seen(
    tester: &mut Tester,
    person: &mut dyn Person,
    check: &EyeCheck,
) -> Result<bool, Finding> {
    person.announce(&check.description);
    show(tester, person, check)?;
    answer(tester, person, check, check.subject, "Did you see that?")
}

fn is_anything_lit(
    tester: &mut Tester,
    person: &mut dyn Person,
    check: &EyeCheck,
) -> Result<bool, Finding> {
    answer(
        tester,
        person,
        check,
        Subject::AnySegment,
        "Did any segment light at all?",
    )
}

/// Shows the check again for as long as the user wishes.
fn answer(
    tester: &mut Tester,
    person: &mut dyn Person,
    check: &EyeCheck,
    subject: Subject,
    question: &str,
) -> Result<bool, Finding> {
    loop {
        match person.ask(subject, question)? {
            Seen::Yes => return Ok(true),
            Seen::No => return Ok(false),
            Seen::ShowAgain => show(tester, person, check)?,
        }
    }
}

fn show(tester: &mut Tester, person: &mut dyn Person, check: &EyeCheck) -> Result<(), Finding> {
    for pictures in &check.showings {
        tester.pause(BREAK)?;
        let start = tester.now();
        for (count, picture) in (1..).zip(pictures) {
            tester.apply(&picture.image)?;
            tester.set_lamps(&picture.lamps)?;
            person.look(check.subject);
            let end = start + LIT * count / pictures.len() as u32;
            tester.pause(end.since(tester.now()))?;
        }
        tester.rest()?;
    }
    Ok(())
}
