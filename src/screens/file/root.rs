//! Reads a screens file, and checks it against the panel.

use std::path::Path;

use super::items::Reading;
use super::keys::read_bindings;
use crate::files::FileError;
use crate::panel::{Kind, Panel};
use crate::screens::plan::{Action, Item, Plan, PlayerSettings, Screen, Showing, Source};
use crate::words::{Node, Table, read_toml};

/// Below what applications usually take.
const PRIORITY: i32 = -100;
const STAY_MILLIS: u32 = 5000;
const TOP_LEVEL_KEYS: [&str; 7] = [
    "priority",
    "time-zone",
    "synchronized-clock",
    "screen",
    "show",
    "key",
    "player",
];

/// Whether this is meant as a screens file, not as a panel's config.
pub fn is_screens_file(text: &str) -> bool {
    let starts = |start: &str| {
        text.lines()
            .any(|line| line.replace([' ', '\t'], "").starts_with(start))
    };
    (starts("[[screen]]") || starts("[show") || starts("show.")) && !starts("[[chip]]")
}

/// Relative paths start at the folder of `path`.
pub fn parse(text: &str, path: &Path, panel: &Panel) -> Result<Plan, FileError> {
    let folder = std::path::absolute(path)
        .unwrap_or(path.to_owned())
        .with_file_name("");
    let read = read_toml(text, |root| read_plan(root, Reading::new(panel, &folder)));
    read.map(|(plan, _)| plan)
        .map_err(|problems| FileError::Problems {
            path: path.to_owned(),
            problems,
        })
}

fn read_screen(node: Node, reading: &mut Reading) -> Option<Screen> {
    let table = Table::new(node, &["stay-ms", "while", "show"])?;
    table.require(
        "show",
        "add a line such as show.main = { clock = \"%H:%M\" }",
    );
    Some(Screen {
        stay: table.period("stay-ms", STAY_MILLIS),
        condition: table.get("while").and_then(|node| reading.condition(node)),
        items: reading.items(&table),
    })
}

fn read_plan(node: Node, mut reading: Reading) -> Option<Plan> {
    let root = Table::new(node, &TOP_LEVEL_KEYS)?;
    if ["screen", "show", "key"]
        .iter()
        .all(|key| root.get(key).is_none())
    {
        node.report("there is nothing to do; add a [[screen]] with a line such as show.main = { clock = \"%H:%M\" }");
    }
    let screens = root.get("screen").into_iter().flat_map(Node::one_or_more);
    let screens: Vec<Screen> = screens
        .filter_map(|node| read_screen(node, &mut reading))
        .collect();
    let always = reading.items(&root);
    let bindings = read_bindings(&root, &reading);
    let items = screens
        .iter()
        .flat_map(|screen| &screen.items)
        .chain(&always);
    let player = read_player(root.get("player"), items, reading.panel);
    let uses_player = reading.uses_player
        || bindings
            .iter()
            .any(|binding| matches!(binding.action, Action::Player(_)));
    Some(Plan {
        priority: root
            .get("priority")
            .and_then(read_priority)
            .unwrap_or(PRIORITY),
        time_zone: root.get("time-zone").and_then(read_time_zone),
        needs_synchronized_clock: root.flag("synchronized-clock").unwrap_or(false),
        player: uses_player.then_some(player),
        sensors: reading.sensors,
        screens,
        always,
        bindings,
    })
}

fn read_priority(node: Node) -> Option<i32> {
    node.as_integer()
        .and_then(|number| number.try_into().ok())
        .or_else(|| node.fail("write a whole number, such as -100"))
}

fn read_time_zone(node: Node) -> Option<jiff::tz::TimeZone> {
    let zone = jiff::tz::TimeZone::get(node.string()?).ok();
    zone.or_else(|| {
        node.fail("there is no such zone here; `timedatectl list-timezones` has names such as Europe/Berlin")
    })
}

fn read_player<'a>(
    node: Option<Node>,
    mut items: impl Iterator<Item = &'a Item>,
    panel: &Panel,
) -> PlayerSettings {
    let table = Table::or_empty(node, &["bus", "name", "volume-step", "notice"]);
    let named = table.get("notice").and_then(|node| {
        node.check(panel.find_kind(node.string()?, crate::panel::ElementType::Field))
    });
    let showing_player = || {
        items
            .find(|item| matches!(item.content, Showing::Text(Source::Player(_))))
            .map(|item| item.element)
    };
    let first_field = || {
        panel
            .element_ids()
            .find(|&id| matches!(panel[id].kind, Kind::Field(_)))
    };
    PlayerSettings {
        bus: table.keyword("bus"),
        name: table.get("name").and_then(Node::string).map(str::to_owned),
        volume_step: table
            .get("volume-step")
            .and_then(|node| node.number(0.01..=0.5))
            .unwrap_or(0.05),
        notice: named.or_else(showing_player).or_else(first_field),
    }
}
