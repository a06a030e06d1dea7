//! A user in front of unknown glass, who sees only what is lit.

use std::collections::BTreeMap;

use crate::panel::Panel;
use crate::terminal::Terminal;

const CHIP: &str = "# From the bench drawer.\n[[chip]]\nmodel = \"BU91520\"  # read off the package\nkey-rows = 3\n";
const TRUTH: &str = include_str!("../../config/car-radio.toml");

#[derive(Clone)]
enum Sight {
    Stroke {
        field: String,
        cell: usize,
        stroke: String,
    },
    Icon(String),
    Bar(String, usize),
}

/// The glass and keys of a config, with nothing of how they are used.
fn glass_and_keys(config: &str) -> toml::Table {
    let mut config: toml::Table = config.parse().unwrap();
    config.retain(|key, _| ["field", "icon", "bar", "key"].contains(&key));
    for (_, field) in config["field"].as_table_mut().unwrap().iter_mut() {
        field
            .as_table_mut()
            .unwrap()
            .retain(|key, _| key == "cells");
    }
    for (_, key) in config["key"].as_table_mut().unwrap().iter_mut() {
        *key = key
            .get("at")
            .unwrap_or(key)
            .as_str()
            .unwrap()
            .replace("KS4.KI1", "KD16")
            .into();
    }
    config
}

/// What each display bit lights.
fn sights(truth: &toml::Table) -> BTreeMap<String, Sight> {
    let mut sights = BTreeMap::new();
    let mut add = |segment: &toml::Value, sight| {
        let (pin, common) = segment.as_str().unwrap()[1..].split_once('.').unwrap();
        sights.insert(
            format!(
                "D{}",
                (pin.parse::<u32>().unwrap() - 1) * 4 + common.parse::<u32>().unwrap()
            ),
            sight,
        );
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
        for segment in list(segments) {
            add(&segment, Sight::Icon(name.clone()));
        }
    }
    for (name, steps) in truth["bar"].as_table().unwrap() {
        for (step, segment) in (1..).zip(list(steps)) {
            add(&segment, Sight::Bar(name.clone(), step));
        }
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
        Some(Sight::Stroke {
            field,
            cell,
            stroke,
        }) => {
            let (old_field, old_cell) = std::mem::replace(place, (field.clone(), cell));
            match () {
                () if old_field != field => {
                    format!(
                        "\t{field} {}\r{cell}{stroke}",
                        if field == "main" { 14 } else { 7 }
                    )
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
    let sights = sights(&truth);
    let mut panel = Panel::start(CHIP);
    let mut terminal = Terminal::run(&panel.bus, "walk");
    let mut place = (String::new(), 0);
    let mut keystrokes = 0;
    terminal.expect("How many character cells");
    assert_eq!(panel.glass().split(' ').count(), 244);
    terminal.press("9\r");
    for done in 0..244 {
        let progress = format!(" {done} of 244 segments");
        terminal.expect(&progress);
        if done == 40 {
            terminal.press("nwrong\r");
            terminal.expect(" 41 of 244");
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
        terminal.expect(&format!("{name}={place}"));
    }
    terminal.finish_walk();
    terminal.expect("the daemon is using it");

    keystrokes += terminal.keystrokes;
    println!("{keystrokes} keystrokes for {} segments", sights.len());
    assert!(
        sights.len() >= 100 && keystrokes <= 3 * sights.len(),
        "{keystrokes} for {}",
        sights.len()
    );
    let written = panel.read("panel.toml");
    assert!(
        written.starts_with(CHIP) && !panel.bus.path("panel.toml.walk").exists(),
        "{written}"
    );
    assert_eq!(glass_and_keys(&written), truth);
    assert_eq!(
        (
            panel.ctl("check panel.toml").0,
            panel.ctl("icon stereo on").0
        ),
        (0, 0)
    );
}

#[test]
fn a_walk_goes_on_from_a_file_of_format_1_and_adds_to_a_field_between_its_comments() {
    let config =
        format!("{CHIP}\n[field.main]\ncells = [\n  {{ a = \"S1.1\" }}, # tens\n]\n\n# The end.\n");
    let panel = Panel::start(&config);
    let step =
        r#"{"segments":["S1.2"],"answer":{"stroke":{"field":"main","cell":1,"strokes":"g"}}}"#;
    panel.write(
        "panel.toml.walk",
        &format!(r#"{{"format":1,"steps":[{step}],"keys":[],"field":"main","families":{{}}}}"#),
    );
    let mut terminal = Terminal::run(&panel.bus, "walk");
    terminal.expect("S1.3 is lit");
    terminal.press("a");
    terminal.expect("cell 1 already has a");
    terminal.press("2+bc\r");
    terminal.finish_walk();
    terminal.expect("Wrote");
    let cells = "  { a = \"S1.1\", g = \"S1.2\" }, # tens\n  { \"b+c\" = \"S1.3\" },\n";
    assert_eq!(
        panel.read("panel.toml"),
        format!("{CHIP}\n[field.main]\ncells = [\n{cells}]\n\n# The end.\n")
    );
}

#[test]
fn the_digits_at_the_end_catch_two_swapped_strokes_and_one_answer_is_corrected() {
    let mut panel = Panel::start("[[chip]]\nmodel = 'BU91520'");
    let mut terminal = Terminal::run(&panel.bus, "walk");
    terminal.expect("How many character cells");
    // The glass has a to g in order, and the user swaps b and f.
    terminal.press("2\r3afcdebg\r\r");
    terminal.expect("Is that a 1");
    panel.await_glass("D3 D6");
    terminal.press("/3b\r");
    terminal.expect("S2.2 is lit");
    terminal.press("f");
    terminal.expect("answer was wrong");
    terminal.press("f");
    terminal.expect("S1.2 is lit");
    terminal.press("b");
    panel.await_glass("D2 D3");
    terminal.press(&"\r".repeat(9));
    let screen = terminal.expect("Write the config?");
    for part in [
        "empty cells, where nothing can show: 1, 2",
        "counted 2 cells, and mapped 1",
        "set key-rows",
    ] {
        assert!(screen.replace("\n ", " ").contains(part), "{screen}");
    }
    terminal.press("y");
    terminal.expect("cells 1, 2 have no strokes");
}

#[test]
fn a_walk_refuses_a_collision_escapes_names_and_keeps_the_files_mode_and_links() {
    use std::os::unix::fs::PermissionsExt;
    let panel = Panel::start(&format!("{CHIP}[icon]\nbell = 'S9.1'\n"));
    std::fs::set_permissions(
        panel.bus.path("panel.toml"),
        std::fs::Permissions::from_mode(0o640),
    )
    .unwrap();
    std::fs::hard_link(panel.bus.path("panel.toml"), panel.bus.path("twin.toml")).unwrap();
    let step = r#"{"segments":["S1.1"],"answer":{"icon":"bell"}}"#;
    panel.write(
        "panel.toml.walk",
        &format!(
            r#"{{"format":1,"steps":[{step}],"keys":[],"field":"\u001b[2J","families":{{}}}}"#
        ),
    );
    let mut terminal = Terminal::run(&panel.bus, "walk");
    terminal.expect("Field \\u{1b}[2J");
    terminal.finish_walk();
    terminal.expect("already has the icon \"bell\"");
    assert_eq!(terminal.process.exit_status(), Some(2));

    let mut terminal = Terminal::run(&panel.bus, "walk");
    terminal.expect("Press a key");
    terminal.press("/bell\rngong\r");
    terminal.finish_walk();
    terminal.expect("Wrote");
    assert!(
        panel
            .read("twin.toml")
            .ends_with("bell = 'S9.1'\ngong = \"S1.1\"\n")
    );
    assert_eq!(
        std::fs::metadata(panel.bus.path("panel.toml"))
            .unwrap()
            .permissions()
            .mode()
            & 0o777,
        0o640
    );
}
