//! A screens file as a whole, and its top-level keys.

use std::path::{Path, PathBuf};

use super::actions::{WAYS, read_rule};
use super::conditions::read_condition;
use super::items::read_items;
use super::keys::read_bindings;
use super::reader::{NamedScreen, Reader};
use crate::model::panel::{Activity, ElementId, Kind, Panel};
use crate::platform::files::{FileError, MAX_CONFIG_BYTES, read_text};
use crate::screens::players::PlayerSettings;
use crate::screens::program::{Expression, Item, Program, Screen};
use crate::screens::sources::clock::{self, ClockSettings};
use crate::screens::sources::query::Feed;
use crate::screens::values::NamedValue;
use crate::util::{Node, Problem, Table, quoted, read_toml};

/// Below what applications usually take.
const PRIORITY: i32 = -100;
const STAY_MILLIS: u32 = 5000;
const KEYS: [&str; 8] = [
    "priority",
    "screen",
    "show",
    "key",
    "player",
    "value",
    "when",
    "stay-awake",
];
const MAX_VALUES: usize = 256;

/// Its text is read once, and fitted to the panel again whenever that changes.
pub struct ScreensFile {
    pub path: PathBuf,
    pub text: String,
}

/// Whether this is meant as a screens file, not as a panel's config. It need not be valid TOML.
pub fn is_screens_file(text: &str) -> bool {
    if text
        .parse::<toml::Table>()
        .is_ok_and(|root| root.contains_key("chip"))
    {
        return false;
    }
    let lines: Vec<String> = text
        .lines()
        .map(|line| {
            line.split('#')
                .next()
                .unwrap_or_default()
                .replace([' ', '\t'], "")
        })
        .collect();
    let starts_with_any = |starts: &[&str]| {
        lines
            .iter()
            .any(|line| starts.iter().any(|start| line.starts_with(start)))
    };
    let has_action = lines.iter().any(|line| {
        ["run=", "player=", "screen="]
            .iter()
            .any(|action| line.contains(action))
    });
    let has_screens = starts_with_any(&[
        "[[screen]]",
        "[show",
        "show.",
        "show=",
        "[player",
        "[value",
        "[[when]]",
    ]);
    (has_screens || has_action) && !starts_with_any(&["[[chip]]", "[chip]", "[field", "[icon]"])
}

impl ScreensFile {
    /// Refuses a file that is not TOML, which no panel can mend.
    pub fn load(path: &Path) -> Result<Self, FileError> {
        let file = Self {
            path: path.to_owned(),
            text: read_text(path, MAX_CONFIG_BYTES)?,
        };
        read_toml(&file.text, |_| Some(())).map_err(|problems| file.refusal(problems))?;
        Ok(file)
    }

    /// Checks the file against a panel, and reports every problem.
    pub fn fit(&self, panel: &Panel) -> Result<Program, FileError> {
        let read = read_toml(&self.text, |root| read_program(root, panel, &self.path));
        let (program, warnings) = read.map_err(|problems| self.refusal(problems))?;
        Ok(Program {
            warnings,
            ..program
        })
    }

    fn refusal(&self, mut problems: Vec<Problem>) -> FileError {
        // A syntax error quotes its line, which may hold MPD's password.
        for problem in &mut problems {
            let line = self
                .text
                .lines()
                .nth(problem.line.saturating_sub(1))
                .unwrap_or_default();
            if line.contains("mpd")
                && line.contains('@')
                && problem.message.contains("not valid TOML")
            {
                problem.message = "not valid TOML; write as in mpd = \"password@host:6600\"".into();
            }
        }
        FileError::Problems {
            path: self.path.clone(),
            problems,
        }
    }
}

fn read_values(root: &Table, reader: &mut Reader) {
    for (count, node) in root.entries_of("value").enumerate() {
        if count == MAX_VALUES {
            return node.report(format!("a file may have {MAX_VALUES} values; remove some"));
        }
        match NamedValue::from_toml(node) {
            Some(value)
                if reader
                    .values
                    .iter()
                    .any(|other| other.variable() == value.variable()) =>
            {
                node.report(format!(
                    "another value is {} to commands too; rename one",
                    value.variable()
                ));
            }
            Some(value) => reader.values.push(value),
            None => reader.bad_values.push(node.key.to_owned()),
        }
    }
}

/// Comes first, since an action may open a later screen. Gives each name's node.
fn read_screen_names<'n>(screens: &[Table<'n>], reader: &mut Reader) -> Vec<Node<'n>> {
    let mut nodes = Vec::new();
    for (index, table) in screens.iter().enumerate() {
        let Some((node, name)) = table
            .get("name")
            .and_then(|node| Some((node, node.string()?)))
        else {
            continue;
        };
        let is_way = WAYS.iter().any(|(word, _)| word.eq_ignore_ascii_case(name));
        if is_way
            || reader
                .named_screens
                .iter()
                .any(|screen| screen.name == name)
        {
            node.report("that name is taken; choose another");
            continue;
        }
        if let Some(condition) = table.get("while") {
            condition
                .report("a screen with a name is opened by an action; remove while, or the name");
        }
        reader.named_screens.push(NamedScreen {
            name: name.to_owned(),
            index,
            is_opened: false,
        });
        nodes.push(node);
    }
    nodes
}

fn read_screen(table: &Table, reader: &mut Reader) -> Screen {
    table.require(
        "show",
        "add a line such as show.main = { clock = \"%H:%M\" }",
    );
    Screen {
        is_named: table.get("name").is_some(),
        stay: table.period("stay-ms", STAY_MILLIS),
        condition: table
            .get("while")
            .and_then(|node| read_condition(node, reader)),
        items: read_items(table, reader),
        bindings: read_bindings(table, reader),
    }
}

fn read_program(node: Node, panel: &Panel, path: &Path) -> Option<Program> {
    let root = Table::new(node, &[&KEYS[..], &clock::TOP_LEVEL_KEYS].concat())?;
    if ["screen", "show", "key", "when"]
        .iter()
        .all(|key| root.get(key).is_none())
    {
        node.report("there is nothing to do; add a [[screen]] with a line such as show.main = { clock = \"%H:%M\" }");
    }
    let mut reader = Reader::new(panel, path, ClockSettings::from_toml(&root));
    read_values(&root, &mut reader);
    let list_at = |key| root.get(key).into_iter().flat_map(Node::one_or_more);
    let tables: Vec<Table> = list_at("screen")
        .filter_map(|node| Table::new(node, &["name", "stay-ms", "while", "show", "key"]))
        .collect();
    let names = read_screen_names(&tables, &mut reader);
    let screens = tables
        .iter()
        .map(|table| read_screen(table, &mut reader))
        .collect();
    let always = read_items(&root, &mut reader);
    let bindings = read_bindings(&root, &mut reader);
    let rules = list_at("when")
        .filter_map(|node| read_rule(node, &mut reader))
        .collect();
    let stay_awake = root
        .get("stay-awake")
        .and_then(|node| read_condition(node, &mut reader));
    for (node, screen) in names.iter().zip(&reader.named_screens) {
        if !screen.is_opened {
            node.report(format!(
                "nothing opens this screen; add an action {{ screen = {} }}, or remove the name",
                quoted(&screen.name)
            ));
        }
    }

    let mut program = Program {
        values: reader.values,
        rules,
        stay_awake,
        priority: root
            .get("priority")
            .and_then(read_priority)
            .unwrap_or(PRIORITY),
        clock: reader.clock,
        sensors: reader.sensors,
        queries: reader.queries,
        thresholds: reader.thresholds,
        screens,
        always,
        bindings,
        player: None,
        warnings: Vec::new(),
    };
    let player = PlayerSettings::from_toml(
        root.get("player"),
        panel,
        &reader.folder,
        usual_notice(&program, panel),
    );
    program.player = reader.uses_player.then_some(player);
    warn_if_never_idle(
        root.get("show").or(root.get("screen")).unwrap_or(node),
        &program,
        panel,
    );
    Some(program)
}

fn read_priority(node: Node) -> Option<i32> {
    let priority = node.as_integer().and_then(|number| number.try_into().ok());
    priority.or_else(|| node.fail("write a whole number, such as -100"))
}

/// The field that shows the player, or else the first one.
fn usual_notice(program: &Program, panel: &Panel) -> Option<ElementId> {
    let shows_player = |item: &&Item| match &item.content {
        Expression::Track(_) => true,
        Expression::Reading { query, .. } => {
            matches!(program.queries[query.0].feed, Feed::Player(_))
        }
        _ => false,
    };
    let showing_player = program
        .all_items()
        .find(shows_player)
        .map(|item| item.element);
    showing_player.or_else(|| {
        panel
            .element_ids()
            .find(|&id| matches!(panel[id].kind, Kind::Field(_)))
    })
}

fn warn_if_never_idle(node: Node, program: &Program, panel: &Panel) {
    let power = &panel.power;
    let can_be_idle = power.dim_after.is_some() || power.sleep_after.is_some();
    let changes_by_itself = program.screens.len() > 1
        || program.all_items().any(|item| {
            matches!(
                item.content,
                Expression::Clock(_) | Expression::Reading { .. }
            )
        });
    if can_be_idle && changes_by_itself && power.activity == Activity::Any {
        node.warn(
            "each new minute or reading ends the panel's dimming and sleep; set activity = \"keys\" under [power] in \
             the panel's config",
        );
    }
}
