//! Asks for what only the schematic and the datasheet can say, before anything is sent.

use super::config::Additions;
use super::figure;
use super::finding::Finding;
use super::operator::{Operator, Topic, ask_until};
use crate::model::chip::{BitCounts, Chip, ChipId, KeyScan, Pin, PortDrive, Settings, from_print};
use crate::model::panel::{LightOutput, Panel, pin_ranges};
use crate::util::numbers;

/// How much is asked.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Mode {
    /// Also for the key rows and the ports, where the config gives none.
    #[default]
    Whole,
    /// The config has all the keys and lights that there are.
    WiringKnown,
    /// Only the flashes and the digits.
    ReadyBoard,
    /// Nothing. It makes only the checks that the chip answers.
    Unattended,
}

/// What the user has said of the board.
#[derive(Clone, Debug, Default)]
pub struct BoardFacts {
    pub mode: Mode,
    pub additions: Additions,
    /// The key rows that were named, from 1, in rising order.
    pub rows: Vec<u16>,
    /// The ports that were named, from 0.
    pub ports: Vec<usize>,
}

/// `counts` are those of the flags.
pub fn interview(
    operator: &mut dyn Operator,
    panel: &Panel,
    id: ChipId,
    mode: Mode,
    counts: Option<BitCounts>,
) -> Result<BoardFacts, Finding> {
    let chip = &panel[id];
    let mut facts = BoardFacts {
        mode,
        ..BoardFacts::default()
    };
    if mode == Mode::Unattended {
        facts.additions.frames =
            counts.and_then(|counts| counts.frames(&chip.model, chip.settings.duty).ok());
        return Ok(facts);
    }
    let mut settings = chip.settings.clone();
    if let Some(keys) = &chip.model.keys
        && settings.key_rows == 0
        && mode == Mode::Whole
    {
        let question = key_rows_question(keys);
        facts.rows = ask_until(operator, Topic::KeyRows, &question, |typed| {
            key_rows(typed, keys)
        })?;
        facts.additions.key_rows = rows_to_scan(&facts.rows, keys);
        settings.key_rows = keys
            .rows
            .at_least(facts.additions.key_rows.unwrap_or(0))
            .unwrap_or(0);
    }
    if chip.model.port_count() > 0 && !has_light_on_port(panel, id) && mode == Mode::Whole {
        ask_for_ports(operator, chip, &mut facts, &mut settings)?;
    }
    confirm_taken_pins(operator, chip, &settings)?;
    if !chip.ships_as_a_guess() {
        return Ok(facts);
    }
    let frames = figure::read_frames(operator, chip, counts)?;
    if chip.provisional || frames != chip.layout.notation {
        facts.additions.frames = Some(frames);
    }
    if let Some(keypad) = &chip.keypad
        && (chip.reads_keys || !facts.rows.is_empty())
    {
        let key_frame = figure::read_key_frame(operator, keypad)?;
        if chip.provisional_key_frame || key_frame != keypad.frame.notation {
            facts.additions.key_frame = Some(key_frame);
        }
    }
    Ok(facts)
}

pub fn key_rows_question(keys: &KeyScan) -> String {
    let last = keys.matrix().rows;
    format!(
        "\nWhich key rows have keys? Name them as on the schematic, as in KS{last}, or type none:"
    )
}

/// Reads an answer to [`key_rows_question`].
pub fn key_rows(typed: &str, keys: &KeyScan) -> Result<Vec<u16>, String> {
    pin_names(typed, "KS", keys.matrix().rows.into())
}

/// To scan one row, the chip must scan every row after it.
pub fn rows_to_scan(named: &[u16], keys: &KeyScan) -> Option<u8> {
    Some(keys.matrix().rows + 1 - *named.first()? as u8)
}

fn has_light_on_port(panel: &Panel, id: ChipId) -> bool {
    let mut lights = panel.elements.iter().filter_map(|element| element.light());
    lights.any(|light| matches!(light.output, LightOutput::Port(chip, _) if chip == id))
}

fn ask_for_ports(
    operator: &mut dyn Operator,
    chip: &Chip,
    facts: &mut BoardFacts,
    settings: &mut Settings,
) -> Result<(), Finding> {
    let question = "\nWhich ports have a backlight or a lamp? Name them as in P1 P2, or type none:";
    let named = ask_until(operator, Topic::Ports, question, |typed| {
        pin_names(typed, "P", chip.model.port_count() as u16)
    })?;
    facts.ports = named.iter().map(|&port| usize::from(port) - 1).collect();
    let last = named.last().copied().unwrap_or(0);
    if usize::from(last) > settings.ports.len() {
        facts.additions.ports = Some(last as u8);
        settings.ports = fewest_ports(chip, last.into());
    }
    Ok(())
}

/// At least so many ports, all off. A chip may not have a code for every count.
pub fn fewest_ports(chip: &Chip, wanted: usize) -> Vec<PortDrive> {
    let ports = chip.model.ports.as_ref();
    let count = ports.and_then(|ports| ports.count.at_least(wanted as u8));
    vec![PortDrive::Low; count.unwrap_or(0).into()]
}

/// Reads `KS1 KS2`, `KS1-3`, `KS5/S60 to KS6/S61` or `none`. A bare number is refused, since it could be a count.
pub fn pin_names(typed: &str, prefix: &str, last: u16) -> Result<Vec<u16>, String> {
    let typed = from_print(typed);
    if ["", "0", "N", "NO", "NONE"].contains(&typed.as_str()) {
        return Ok(Vec::new());
    }
    let objection = format!("Type names from {prefix}1 to {prefix}{last}, or none.");
    let mut named = Vec::new();
    for word in typed.split(' ').filter(|word| *word != "AND") {
        let ends: Vec<&str> = word.split('-').map(|end| own_name(end, prefix)).collect();
        let range = ends.join("-");
        let digits = range.strip_prefix(prefix).ok_or(&objection)?;
        named.extend(numbers(digits, last.into()).map_err(|_| &objection)?);
    }
    named.sort();
    named.dedup();
    if named.iter().any(|number| !(1..=last).contains(number)) {
        return Err(objection);
    }
    Ok(named)
}

/// A pin with several jobs is printed with all of its names.
fn own_name<'a>(names: &'a str, prefix: &str) -> &'a str {
    let own = names.split('/').find(|name| name.starts_with(prefix));
    own.unwrap_or(names)
}

/// Ports, key rows and key inputs hold a steady level, so no glass may be on them.
fn confirm_taken_pins(
    operator: &mut dyn Operator,
    chip: &Chip,
    settings: &Settings,
) -> Result<(), Finding> {
    let plain = chip.model.plain_settings(settings.duty);
    let mut taken: Vec<Pin> = chip.model.segment_pins(&plain).collect();
    taken.retain(|&pin| chip.model.other_use(settings, pin).is_some());
    if taken.is_empty() {
        return Ok(());
    }
    let question = format!(
        "\nThe config takes {} from the glass, for ports, keys or a clock. Look each up on the schematic.\n\
         Which of them go to the glass? Name them, or type none:",
        pin_ranges(taken.iter().copied())
    );
    let with_glass = ask_until(operator, Topic::TakenPins, &question, |typed| {
        let named = pin_names(typed, "S", chip.model.pins)?;
        if typed.is_empty() || named.iter().any(|&pin| !taken.contains(&Pin(pin))) {
            return Err("Name only pins of that list, or type none.".to_owned());
        }
        Ok(named)
    })?;
    if with_glass.is_empty() {
        return Ok(());
    }
    Err(Finding::GlassOnTakenPins(pin_ranges(
        with_glass.into_iter().map(Pin),
    )))
}
