//! Reads the `[[chip]]` tables.

use std::error::Error;
use std::time::Duration;

use super::wiring::{self, feature};
use crate::model::chip::{
    Chip, Duty, Evidence, Hertz, Inversion, KeyFrame, Keypad, Layout, Model, Oscillator, Rate,
    Settings, built_in,
};
use crate::util::{Node, Table, check_name, list, printable, quoted, suggestion};

const MAX_CHIPS: usize = 16;
/// Above flicker, and the slower the frames the less current they draw.
const DEFAULT_FRAME_HZ: f64 = 80.0;
/// Slower frames are seen to flicker.
const STEADY_FRAME_HZ: f64 = 40.0;
/// The chips' own oscillators give at least this. With an external clock, the default is the slowest step that does.
const DEFAULT_PWM_HZ: f64 = 140.0;
const PI_HIGH_VOLTS: f64 = 3.3;
/// How far past a chip's slowest or fastest step a rate may be asked for.
const RATE_TOLERANCE: f64 = 1.25;
/// Slower clocks cannot send a whole picture in the 30 ms that the chips ask for.
const MIN_BUS_HZ: u32 = 50_000;
const DEFAULT_WRITE_CLOCK: Hertz = Hertz(1_000_000);
const DEFAULT_READ_CLOCK: Hertz = Hertz(250_000);

#[rustfmt::skip]
const KEYS: [&str; 25] = [
    "name", "model", "duty", "bias", "inversion", "spi", "sce", "sdo", "inhb", "frames", "key-frame", "frame-hz",
    "pwm-hz", "external-clock-hz", "supply-volts", "contrast", "write-hz", "read-hz", "poll-ms", "key-rows", "ports",
    "diodes", "options", "miso", "external-clock-line",
];

/// Gives the text of a chip file that the config names.
pub type ChipFiles<'a> = dyn FnMut(&str) -> Result<String, Box<dyn Error>> + 'a;

/// Each chip, and beside them their tables.
pub fn read<'a>(list: Node<'a>, chip_files: &mut ChipFiles) -> Option<(Vec<Table<'a>>, Vec<Chip>)> {
    let nodes: Vec<Node> = list.one_or_more().collect();
    if nodes.len() > MAX_CHIPS {
        return list.fail(format!(
            "{} chips are too many; a panel has at most {MAX_CHIPS}",
            nodes.len()
        ));
    }
    let mut tables = Vec::new();
    let mut chips: Vec<Chip> = Vec::new();
    for (index, node) in nodes.iter().enumerate() {
        let Some(table) = Table::new(*node, &KEYS) else {
            continue;
        };
        let Some(chip) = read_chip(&table, index, chip_files) else {
            continue;
        };
        if chip.name.is_none() && nodes.len() > 1 {
            node.report("with several chips each needs a name; add name = \"left\"");
        } else if chips.iter().any(|other| other.name == chip.name) {
            node.report("another chip has this name; give each its own");
        }
        tables.push(table);
        chips.push(chip);
    }
    if chips.is_empty() || chips.len() != nodes.len() {
        return None;
    }
    Some((tables, chips))
}

fn read_chip(table: &Table, index: usize, chip_files: &mut ChipFiles) -> Option<Chip> {
    let model = read_model(
        table.require("model", "add one, such as model = \"BU91510\"")?,
        chip_files,
    )?;
    let given_duty = read_duty(table, &model);
    // Without its duty, the rest is checked at the one that has the most commons, so that no false problem follows.
    let duty = given_duty.or(model.duty.keys().copied().max())?;
    let own_frames = match (given_duty, table.get("frames")) {
        (Some(duty), Some(node)) => read_frames(node, &model, duty),
        _ => None,
    };
    let mode = model.duty.get(&duty)?;
    let provisional = own_frames.is_none() && mode.evidence == Evidence::Provisional;
    let layout = own_frames.or_else(|| table.check(model.layout(duty, &mode.frames)))?;

    let mut settings = model.plain_settings(duty);
    let clock = read_clock(table, &model, &mut settings);
    read_drive(table, &model, &mut settings);
    read_rates(table, &model, clock, &mut settings);
    read_pin_use(table, &model, &mut settings);
    let name = table.get("name").and_then(|node| {
        node.string()
            .filter(|name| node.check(check_name(name)).is_some())
    });
    let mut chip = Chip {
        name: name.map(str::to_owned),
        write_clock: read_bus_clock(
            table.get("write-hz"),
            model.default_write_hz.unwrap_or(DEFAULT_WRITE_CLOCK),
            model.max_write_hz,
        ),
        keypad: read_keypad(table, &model, clock),
        wiring: wiring::read(table, &model, index),
        provisional_key_frame: mode.evidence == Evidence::Provisional
            && model.keys.is_some()
            && table.get("key-frame").is_none(),
        reads_keys: false,
        supply_volts: None,
        contrast_codes: vec![0],
        layout,
        provisional,
        settings,
        clock,
        model,
    };
    read_contrast(table, &mut chip);
    Some(chip)
}

fn read_frames(node: Node, model: &Model, duty: Duty) -> Option<Layout> {
    let mut frames = Vec::new();
    for item in node.items()? {
        frames.push(item.string()?.to_owned());
    }
    node.check(model.layout(duty, &frames))
}

fn read_model(node: Node, chip_files: &mut ChipFiles) -> Option<Model> {
    let name = node.string()?;
    if !name.to_ascii_lowercase().ends_with(".toml") {
        return node.check(built_in(name));
    }
    let text = node.check(
        chip_files(name).map_err(|why| format!("in the chip file {}: {why}", quoted(name))),
    )?;
    let model = Model::parse(&text);
    if let Err(error) = &model {
        for line in error.lines_for(&printable(name)) {
            node.report(format!("in the chip file {line}"));
        }
    }
    model.ok()
}

fn read_duty(table: &Table, model: &Model) -> Option<Duty> {
    let Some(node) = table.get("duty") else {
        return Some(model.usual_duty());
    };
    let duty = node.keyword()?;
    node.check(model.mode(duty).map(|_| duty))
}

fn read_drive(table: &Table, model: &Model, settings: &mut Settings) {
    if let Some((node, bias)) = table
        .get("bias")
        .and_then(|node| Some((node, node.keyword()?)))
    {
        settings.bias = bias;
        if model.bias.is_absent() {
            feature(table, "bias", model, None::<()>);
        } else if !model.bias.values().any(|known| known == bias) {
            node.report(format!(
                "the {} has no {bias} bias; use {}",
                model.name,
                list(model.bias.values())
            ));
        }
    }
    settings.inversion = table.keyword("inversion").unwrap_or(Inversion::Line);
    if settings.inversion == Inversion::Frame {
        feature(table, "inversion", model, model.frame_inversion_bit);
    }
    for option in table.entries_of("options") {
        if !model.options.contains_key(option.key) {
            let known = model.options.keys().map(String::as_str);
            option.report(format!(
                "not an option of the {}; {}",
                model.name,
                suggestion(option.key, known)
            ));
        } else if option.boolean() == Some(true) {
            settings.options.insert(option.key.to_owned());
        } else {
            settings.options.remove(option.key);
        }
    }
}

fn read_clock(table: &Table, model: &Model, settings: &mut Settings) -> Option<Oscillator> {
    let Some((node, input)) = feature(
        table,
        "external-clock-hz",
        model,
        model.external_clock.as_ref(),
    ) else {
        return model.oscillator;
    };
    settings.external_clock = true;
    let range = input
        .range_hz
        .map_or(1..=u32::MAX, |[least, most]| least.0..=most.0);
    let hertz = node.integer(range).map(Hertz);
    hertz
        .map(|hertz| Oscillator {
            min_hz: hertz,
            typical_hz: hertz,
            max_hz: hertz,
        })
        .or(model.oscillator)
}

fn read_rates(table: &Table, model: &Model, clock: Option<Oscillator>, settings: &mut Settings) {
    let frame_node =
        feature(table, "frame-hz", model, model.frame_rate.as_ref()).map(|(node, _)| node);
    let pwm_node = feature(table, "pwm-hz", model, model.pwm.as_ref()).map(|(node, _)| node);
    let Some(clock) = clock.map(|clock| clock.typical_hz) else {
        return;
    };
    if let Some(pwm) = &model.pwm {
        let usual = if settings.external_clock {
            pwm.rate.slowest_from(clock, DEFAULT_PWM_HZ)
        } else {
            0
        };
        settings.pwm_rate_code = pwm_node
            .and_then(|node| read_rate(node, &pwm.rate, clock))
            .unwrap_or(usual);
    }
    let Some(rate) = &model.frame_rate else {
        return;
    };
    let usual = rate.nearest(clock, DEFAULT_FRAME_HZ);
    settings.frame_rate_code = frame_node
        .and_then(|node| read_rate(node, rate, clock))
        .unwrap_or(usual);
    if let Some(hertz) = rate.hertz(clock, settings.frame_rate_code)
        && hertz < STEADY_FRAME_HZ
        && let Some(node) = table.get("frame-hz").or(table.get("external-clock-hz"))
    {
        node.warn(format!(
            "the glass flickers at {hertz:.0} frames a second; use a faster clock, or a frame-hz of \
             {STEADY_FRAME_HZ} or more"
        ));
    }
}

/// The code of the step that is nearest to the rate asked for.
fn read_rate(node: Node, rate: &Rate, clock: Hertz) -> Option<u32> {
    let wanted = node.number(0.0..=1e9)?;
    let steps = || rate.steps(clock).map(|(_, hertz)| hertz);
    let least = steps().fold(f64::MAX, f64::min);
    let most = steps().fold(0.0, f64::max);
    if !(least / RATE_TOLERANCE..=most * RATE_TOLERANCE).contains(&wanted) {
        return node.fail(format!(
            "{wanted} Hz is far outside the chip's range; use {least:.0} to {most:.0}"
        ));
    }
    Some(rate.nearest(clock, wanted))
}

/// Ports and key rows that are wired up, though no light or key is declared on them.
fn read_pin_use(table: &Table, model: &Model, settings: &mut Settings) {
    if let Some((node, ports)) = feature(table, "ports", model, model.ports.as_ref()) {
        let count = node
            .integer(0..=model.port_count() as u32)
            .and_then(|count| ports.count.at_least(count as u8));
        settings.ports.resize(
            count.map_or(0, usize::from),
            crate::model::chip::PortDrive::Low,
        );
    }
    if let Some((node, keys)) = feature(table, "key-rows", model, model.keys.as_ref()) {
        let most = keys.rows.values().max().unwrap_or(0);
        let rows = node
            .integer(0..=most.into())
            .and_then(|rows| keys.rows.at_least(rows as u8));
        settings.key_rows = rows.unwrap_or(settings.key_rows);
    }
}

fn read_bus_clock(node: Option<Node>, default: Hertz, most: Hertz) -> Hertz {
    node.and_then(|node| node.integer(MIN_BUS_HZ.min(most.0)..=most.0))
        .map_or(default.min(most), Hertz)
}

fn read_keypad(table: &Table, model: &Model, clock: Option<Oscillator>) -> Option<Keypad> {
    let [frame, read_clock, diodes, poll] = ["key-frame", "read-hz", "diodes", "poll-ms"]
        .map(|key| feature(table, key, model, model.keys.as_ref()).map(|(node, _)| node));
    let (keys, clock) = model.keys.as_ref().zip(clock)?;
    let frame = frame.and_then(|node| node.check(KeyFrame::new(node.string()?, keys.matrix())));
    Some(Keypad {
        matrix: keys.matrix(),
        address: keys.read_address,
        frame: frame.or_else(|| table.check(keys.key_frame()))?,
        read_clock: read_bus_clock(read_clock, DEFAULT_READ_CLOCK, keys.max_read_hz),
        diodes: diodes.and_then(Node::boolean).unwrap_or(false),
        poll: Duration::from_millis(
            poll.and_then(|node| node.integer(2..=1000))
                .unwrap_or(20)
                .into(),
        ),
        soonest_request: clock.max_hz.time_for(keys.request_clocks),
        latest_request: clock.min_hz.time_for(keys.rescan_clocks),
    })
}

/// The supply decides which contrast steps are safe.
fn read_supply(node: Node, chip: &mut Chip) {
    let [least, most] = chip.model.supply_volts.unwrap_or([1.0, 10.0]);
    let Some(volts) = node.number(least..=most) else {
        return;
    };
    chip.supply_volts = Some(volts);
    if let Some(needed) = chip.model.input_high.map(|level| level.volts(volts))
        && needed > PI_HIGH_VOLTS
    {
        node.warn(format!(
            "at {volts} V the {} needs {needed:.2} V on its inputs, and a Pi gives {PI_HIGH_VOLTS} V; use a level \
             shifter or another supply",
            chip.model.name
        ));
    }
    if let Some(contrast) = &chip.model.contrast {
        chip.contrast_codes = contrast.allowed(volts);
    }
}

fn read_contrast(table: &Table, chip: &mut Chip) {
    let supply = table.get("supply-volts");
    if let Some(node) = supply {
        read_supply(node, chip);
    }
    let Some((node, _)) = feature(table, "contrast", &chip.model, chip.model.contrast.as_ref())
    else {
        return;
    };
    match node.number(0.0..=1.0) {
        Some(contrast) if contrast < 1.0 && supply.is_none() => {
            node.report(
                "the safe steps depend on the chip's supply; add supply-volts = 5.0 or as it is",
            );
        }
        Some(contrast) => {
            chip.settings.contrast_code = chip.contrast_code(contrast);
            let taken = chip.contrast_of(chip.settings.contrast_code);
            let half_a_step = (1.0 - chip.contrast_of(1)) / 2.0;
            if (taken - contrast).abs() > half_a_step + 1e-6 {
                node.warn(format!(
                    "this supply does not allow a contrast of {contrast}, so it is {taken:.2}; use that, or a higher supply"
                ));
            }
        }
        None => {}
    }
}
