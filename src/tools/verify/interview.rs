//! Asks for what only the schematic and the datasheet can say, before anything is sent.

use super::chip_checks::why_clock_is_too_slow;
use super::config::Additions;
use super::finding::Finding;
use super::operator::{Operator, Topic, ask_until};
use crate::model::chip::{BitCounts, Chip, ChipId, KeyScan, Pin, with_control_order};
use crate::model::panel::{Kind, LightOutput, Panel, pin_ranges};
use crate::util::numbers;

/// What the user has said of the board.
#[derive(Clone, Debug, Default)]
pub struct BoardFacts {
    pub additions: Additions,
    /// The key rows that were named, from 1, in rising order.
    pub rows: Vec<u16>,
    /// The ports that were named, likewise.
    pub ports: Vec<u16>,
    /// The first frame, with its control bits in the order that was read from the figure.
    pub first_frame: Option<String>,
    /// The config has all the keys and lights that there are.
    pub is_wiring_known: bool,
    /// A ready board needs only a short look.
    pub is_brief: bool,
}

/// `facts` holds what is known already, such as the frames from the flags.
pub fn interview(
    operator: &mut dyn Operator,
    panel: &Panel,
    id: ChipId,
    mut facts: BoardFacts,
) -> Result<BoardFacts, Finding> {
    let chip = &panel[id];
    if let Some(keys) = &chip.model.keys
        && chip.settings.key_rows == 0
        && !facts.is_wiring_known
    {
        ask_for_rows(operator, keys, &mut facts)?;
    }
    if chip.model.port_count() > 0 && !has_light_on_port(panel, id) && !facts.is_wiring_known {
        ask_for_ports(operator, chip, &mut facts)?;
    }
    if !chip.ships_as_a_guess() {
        return Ok(facts);
    }
    if chip.provisional && facts.additions.frames.is_none() {
        let has_keys = chip.reads_keys || !facts.rows.is_empty();
        let chip_can_answer = has_keys && why_clock_is_too_slow(chip).is_none();
        facts.additions.frames = Some(ask_for_bit_counts(operator, chip, chip_can_answer)?);
    }
    let known = facts.additions.frames.as_ref();
    let mut frames = known.unwrap_or(&chip.layout.notation).clone();
    let first_frame = ask_for_bit_order(operator, chip, &frames[0])?;
    if first_frame != frames[0] {
        frames[0].clone_from(&first_frame);
        facts.additions.frames = Some(frames);
    }
    facts.first_frame = Some(first_frame);
    Ok(facts)
}

/// How many rows the chip must scan, for `setup`.
pub fn ask_for_key_rows(
    operator: &mut dyn Operator,
    keys: &KeyScan,
) -> Result<Option<u8>, Finding> {
    let mut facts = BoardFacts::default();
    ask_for_rows(operator, keys, &mut facts)?;
    Ok(facts.additions.key_rows)
}

fn has_light_on_port(panel: &Panel, id: ChipId) -> bool {
    panel.elements.iter().any(|element| match element.kind {
        Kind::Light(light) => matches!(light.output, LightOutput::Port(chip, _) if chip == id),
        _ => false,
    })
}

fn ask_for_rows(
    operator: &mut dyn Operator,
    keys: &KeyScan,
    facts: &mut BoardFacts,
) -> Result<(), Finding> {
    let last = u16::from(keys.matrix().rows);
    let question = format!(
        "\nWhich key rows have keys? Name them as on the schematic, as in KS{last}, or type none:"
    );
    facts.rows = ask_until(operator, Topic::KeyRows, &question, |typed| {
        pin_names(typed, "KS", last)
    })?;
    let Some(&first) = facts.rows.first() else {
        return Ok(());
    };
    facts.additions.key_rows = Some((last - first + 1) as u8);
    let unnamed = (first..=last).filter(|row| !facts.rows.contains(row));
    let pins = unnamed.filter_map(|row| keys.row_pins.get(usize::from(row) - 1));
    let reason = format!("To scan KS{first}, the chip must scan every row after it");
    require_no_glass(operator, &reason, pins.copied().collect())
}

fn ask_for_ports(
    operator: &mut dyn Operator,
    chip: &Chip,
    facts: &mut BoardFacts,
) -> Result<(), Finding> {
    let question = "\nWhich ports have a backlight or a lamp? Name them as in P1 P2, or type none:";
    facts.ports = ask_until(operator, Topic::Ports, question, |typed| {
        pin_names(typed, "P", chip.model.port_count() as u16)
    })?;
    let reserved = chip.settings.ports.len() as u16;
    let last = facts.ports.last().copied().unwrap_or(0);
    if last <= reserved {
        return Ok(());
    }
    facts.additions.ports = Some(last as u8);
    let unnamed = (reserved + 1..last).filter(|port| !facts.ports.contains(port));
    let pins = unnamed.filter_map(|port| chip.model.port_pin(usize::from(port) - 1));
    let reason = format!("To drive P{last}, the chip must make a port of every pin before it");
    require_no_glass(operator, &reason, pins.collect())
}

/// Reads `KS1 KS2`, `KS1-3` or `none`. A bare number is refused, since it could be meant as a count.
fn pin_names(typed: &str, prefix: &str, last: u16) -> Result<Vec<u16>, String> {
    let typed = typed.to_uppercase().replace(" TO ", "-");
    if ["", "0", "N", "NO", "NONE"].contains(&typed.as_str()) {
        return Ok(Vec::new());
    }
    let objection = format!("Type names from {prefix}1 to {prefix}{last}, or none.");
    let mut named = Vec::new();
    for word in typed.split([' ', ',', ';']) {
        if word.is_empty() || word == "AND" {
            continue;
        }
        let digits = word.strip_prefix(prefix).ok_or(&objection)?;
        named.extend(numbers(digits, last.into()).map_err(|_| &objection)?);
    }
    named.sort();
    named.dedup();
    if named.iter().any(|number| !(1..=last).contains(number)) {
        return Err(objection);
    }
    Ok(named)
}

fn require_no_glass(
    operator: &mut dyn Operator,
    reason: &str,
    pins: Vec<Pin>,
) -> Result<(), Finding> {
    if pins.is_empty() {
        return Ok(());
    }
    let pins = pin_ranges(pins.into_iter());
    let question = format!("{reason}. Which of {pins} go to the glass? Name them, or type none:");
    let has_glass = ask_until(operator, Topic::TakenPins, &question, |typed| {
        if typed.is_empty() {
            return Err("Look at the schematic, and type the pins or none.".to_owned());
        }
        Ok(!pin_names(typed, "S", 1024)?.is_empty())
    })?;
    if has_glass {
        return Err(Finding::GlassOnTakenPins(format!("{reason}, so {pins}")));
    }
    Ok(())
}

/// Only a chip that answers can show that a guessed length is right, so only then does Enter take the guess.
fn ask_for_bit_counts(
    operator: &mut dyn Operator,
    chip: &Chip,
    may_guess: bool,
) -> Result<Vec<String>, Finding> {
    let count = chip.layout.frame_count();
    operator.tell(&format!(
        "\nThe frame layout of the {} at {} duty is a guess. Open {} of its datasheet. Over each of its {count} frames \
         it says how many bits of \"Display data\" and of \"Control data\" there are.\n\nType the display bits of \
         each frame (0 if it has none), and then the control bits of the first, with spaces between.",
        chip.model.name,
        chip.settings.duty,
        chip.layout_source()
    ));
    let or_guess = if may_guess {
        ", or Enter to try our guess"
    } else {
        ""
    };
    let question = format!("The {} numbers{or_guess}:", count + 1);
    ask_until(operator, Topic::BitCounts, &question, |typed| {
        if typed.is_empty() && may_guess {
            return Ok(chip.layout.notation.clone());
        }
        let Some(counts) = bit_counts(typed, count) else {
            return Err(format!(
                "Type {} whole numbers, with spaces between.",
                count + 1
            ));
        };
        let frames = counts.frames(&chip.model, chip.settings.duty);
        frames.map_err(|error| format!("That cannot be right: {error}."))
    })
}

/// The figure writes `56bit`, and so may the user.
fn bit_counts(typed: &str, frames: usize) -> Option<BitCounts> {
    let typed = typed
        .to_lowercase()
        .replace("bits", " ")
        .replace("bit", " ")
        .replace([',', ';'], " ");
    let numbers: Result<Vec<u16>, _> = typed.split_whitespace().map(str::parse).collect();
    let mut display = numbers.ok()?;
    let control = display.pop()?;
    (display.len() == frames).then_some(BitCounts { display, control })
}

/// The expected order is never shown, so it cannot be agreed to. Another order counts once it is typed twice.
fn ask_for_bit_order(
    operator: &mut dyn Operator,
    chip: &Chip,
    expected: &str,
) -> Result<String, Finding> {
    operator.tell(&format!(
        "\nA misplaced control bit can ruin the glass, and no chip can vouch for them all. So copy them from the first \
         frame in {}: from the first named bit after the display data to the frame's end, left to right. Write 0 for \
         a fixed 0. AB0-2 is short for AB0 AB1 AB2.",
        chip.layout_source()
    ));
    let mut read_before = None;
    ask_until(operator, Topic::BitOrder, "The bits:", |typed| {
        let read = with_control_order(expected, typed)
            .map_err(|error| format!("That cannot be used: {error}."))?;
        if read == expected || read_before.as_ref() == Some(&read) {
            return Ok(read);
        }
        read_before = Some(read);
        Err("That is not the order that we expected. Read the figure afresh and type it again: the same order twice \
             is taken."
            .to_owned())
    })
}
