//! A user in front of unknown glass, who sees only what is lit.

use std::collections::BTreeMap;

use crate::panel::Panel;
use crate::terminal::Terminal;

const CHIP: &str = "# From the bench drawer.\n[[chip]]\nmodel = \"BU91520\"  # read off the package\n";
const TRUTH: &str = include_str!("../../config/car-radio.toml");

#[derive(Clone)]
enum Sight {
    Stroke { field: String, cell: usize, stroke: String },
    Icon(String),
    Bar(String, usize),
}

/// The glass and keys of a config, with nothing of how they are used.
fn glass_and_keys(config: &str) -> toml::Table {
    let mut config: toml::Table = config.parse().unwrap();
    config.retain(|key, _| ["field", "icon", "bar", "key"].contains(&key));
    config["field"]
        .as_table_mut()
        .unwrap()
        .iter_mut()
        .for_each(|(_, field)| field.as_table_mut().unwrap().retain(|key, _| key == "cells"));
    for (_, key) in config["key"].as_table_mut().unwrap().iter_mut() {
        *key = key.get("at").unwrap_or(key).as_str().unwrap().replace("KS4.KI1", "KD16").into();
    }
    config
}

/// What each display bit lights.
fn sights(truth: &toml::Table) -> BTreeMap<String, Sight> {
    let mut sights = BTreeMap::new();
    let mut add = |segment: &toml::Value, sight| {
        let (pin, common) = segment.as_str().unwrap()[1..].split_once('.').unwrap();
        sights.insert(format!("D{}", (pin.parse::<u32>().unwrap() - 1) * 4 + common.parse::<u32>().unwrap()), sight);
    };
    let list = |value: &toml::Value| value.as_array().cloned().unwrap_or(vec![value.clone()]);
    for (field, table) in truth["field"].as_table().unwrap() {
        for (cell, strokes) in (1..).zip(list(&table["cells"])) {
            for (stroke, segment) in strokes.as_table().unwrap() {
                add(
                    segment,
                    Sight::Stroke {
                        field: field.clone(),
                        cell,
                        stroke: stroke.replace("dp", ".").replace("colon", ":"),
                    },
                );
            }
        }
    }
    for (name, segments) in truth["icon"].as_table().unwrap() {
        list(segments).iter().for_each(|segment| add(segment, Sight::Icon(name.clone())));
    }
    for (name, steps) in truth["bar"].as_table().unwrap() {
        (1..).zip(list(steps)).for_each(|(step, segment)| add(&segment, Sight::Bar(name.clone(), step)));
    }
    sights
}

/// The keys for a sight, given the field and cell that the walk is on.
fn answer(sight: Option<&Sight>, place: &mut (String, usize)) -> String {
    match sight.cloned() {
        None => " ".into(),
        Some(Sight::Icon(name)) => format!("n{name}\r"),
        Some(Sight::Bar(name, 1)) => format!("r{name} 1\r"),
        Some(Sight::Bar(..)) => "r\r".into(),
        Some(Sight::Stroke { field, cell, stroke }) => {
            let (old_field, old_cell) = std::mem::replace(place, (field.clone(), cell));
            match () {
                () if old_field != field => {
                    format!("\t{field} {}\r{cell}{stroke}", if field == "main" { 14 } else { 7 })
                }
                () if old_cell != cell => format!("{cell}{stroke}"),
                () => stroke,
            }
        }
    }
}

#[test]
fn a_walk_with_a_slip_and_a_crash_gives_the_true_config_at_three_keystrokes_a_segment() {
    let truth = glass_and_keys(TRUTH);
    let (sights, mut panel) = (sights(&truth), Panel::start(CHIP));
    let (mut terminal, mut place, mut keystrokes) = (Terminal::run(&panel.bus, "walk"), (String::new(), 0), 0);
    for done in 0..276 {
        let progress = format!(" {done} of 276 segments");
        terminal.expect(&progress);
        if done == 40 {
            terminal.press("nwrong\r");
            terminal.expect(" 41 of 276");
            terminal.press("\u{7f}");
            terminal.expect(&progress);
        }
        if done == 70 {
            keystrokes += terminal.keystrokes;
            drop(terminal);
            panel.await_glass("");
            terminal = Terminal::run(&panel.bus, "walk");
            println!("{}", terminal.expect(&progress));
        }
        terminal.press(&answer(sights.get(&panel.glass()), &mut place));
    }
    for (name, place) in truth["key"].as_table().unwrap() {
        let place = place.as_str().unwrap();
        terminal.expect("Press a key on the panel");
        panel.key(place, true);
        terminal.expect(&format!("That was {place}"));
        panel.key(place, false);
        terminal.press(&format!("{name}\r"));
        terminal.expect(&format!("{name} ({place})"));
    }
    terminal.press("\r");
    terminal.expect("the daemon is using it");

    keystrokes += terminal.keystrokes;
    println!("{keystrokes} keystrokes for {} segments", sights.len());
    assert!(sights.len() >= 100 && keystrokes <= 3 * sights.len(), "{keystrokes} for {}", sights.len());
    let written = panel.read("panel.toml");
    assert!(written.starts_with(CHIP) && !panel.bus.path("panel.toml.walk").exists(), "{written}");
    assert_eq!(glass_and_keys(&written), truth);
    assert_eq!((panel.ctl("check panel.toml").0, panel.ctl("icon stereo on").0), (0, 0));
}

#[test]
fn a_walk_goes_on_from_a_file_of_format_1_and_adds_to_a_field_between_its_comments() {
    let config = format!("{CHIP}\n[field.main]\ncells = [\n  {{ a = \"S1.1\" }}, # tens\n]\n\n# The end.\n");
    let panel = Panel::start(&config);
    let step = r#"{"segments":["S1.2"],"answer":{"stroke":{"field":"main","cell":1,"strokes":"g"}}}"#;
    panel.write(
        "panel.toml.walk",
        &format!(r#"{{"format":1,"steps":[{step}],"keys":[],"field":"main","families":{{}}}}"#),
    );
    let mut terminal = Terminal::run(&panel.bus, "walk");
    terminal.expect("S1.3 is lit");
    terminal.press("a");
    terminal.expect("cell 1 already has a");
    terminal.press("2+bc\r\r\r");
    terminal.expect("Wrote");
    let cells = "  { a = \"S1.1\", g = \"S1.2\" }, # tens\n  { \"b+c\" = \"S1.3\" },\n";
    assert_eq!(panel.read("panel.toml"), format!("{CHIP}\n[field.main]\ncells = [\n{cells}]\n\n# The end.\n"));
}
