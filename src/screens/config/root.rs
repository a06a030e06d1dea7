//! A screens file as a whole, and its top-level keys.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::actions::{WAYS, read_rule};
use super::conditions::read_condition;
use super::items::read_items;
use super::keys::read_bindings;
use super::reader::{NamedScreen, Reader};
use crate::model::panel::{Activity, ElementId, ElementType, Kind, Panel};
use crate::platform::files::{FileError, MAX_CONFIG_BYTES, read_text};
use crate::screens::layout::{Expression, Layout};
use crate::screens::players::PlayerSettings;
use crate::screens::program::{Program, Screen};
use crate::screens::signature::Signature;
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

pub type Fitted = (Rc<Program>, Option<Rc<Layout>>);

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

    /// With a panel, it is checked against that too, and has a layout. Every problem is reported.
    pub fn read(&self, panel: Option<&Rc<Panel>>) -> Result<Fitted, FileError> {
        let read = read_toml(&self.text, |root| read_root(root, panel, &self.path));
        let ((mut program, layout), warnings) = read.map_err(|problems| self.refusal(problems))?;
        program.warnings = warnings;
        Ok((Rc::new(program), layout.map(Rc::new)))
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

/// `earlier` are the screens before it, of which one may say the same.
fn read_screen(table: &Table, earlier: &[Screen], reader: &mut Reader) -> Screen {
    table.require(
        "show",
        "add a line such as show.main = { clock = \"%H:%M\" }",
    );
    let identity = table.get("name").or(table.node());
    let words = identity.map(|node| node.canonical(&["key", "stay-ms"]));
    let mut signature = Signature::of(&words.unwrap_or_default());
    for screen in earlier {
        if screen.signature == signature {
            signature = Signature::of(&signature.0.to_string());
        }
    }
    Screen {
        signature,
        is_named: table.get("name").is_some(),
        stay: table.period("stay-ms", STAY_MILLIS),
        condition: table
            .get("while")
            .and_then(|node| read_condition(node, reader)),
        bindings: read_bindings(table, reader),
    }
}

fn read_root(
    node: Node,
    panel: Option<&Rc<Panel>>,
    path: &Path,
) -> Option<(Program, Option<Layout>)> {
    let root = Table::new(node, &[&KEYS[..], &clock::TOP_LEVEL_KEYS].concat())?;
    if ["screen", "show", "key", "when"]
        .iter()
        .all(|key| root.get(key).is_none())
    {
        node.report("there is nothing to do; add a [[screen]] with a line such as show.main = { clock = \"%H:%M\" }");
    }
    let mut reader = Reader::new(panel.map(Rc::as_ref), path, ClockSettings::from_toml(&root));
    read_values(&root, &mut reader);
    let list_at = |key| root.get(key).into_iter().flat_map(Node::one_or_more);
    let tables: Vec<Table> = list_at("screen")
        .filter_map(|node| Table::new(node, &["name", "stay-ms", "while", "show", "key"]))
        .collect();
    let names = read_screen_names(&tables, &mut reader);
    let mut screens = Vec::new();
    let mut items = Vec::new();
    for table in &tables {
        screens.push(read_screen(table, &screens, &mut reader));
        items.push(read_items(table, &mut reader));
    }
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

    let player = Table::or_empty(root.get("player"), &PlayerSettings::KEYS);
    let priority = root.get("priority").and_then(read_priority);
    let program = Program {
        values: reader.values,
        rules,
        stay_awake,
        priority: priority.unwrap_or(PRIORITY),
        clock: reader.clock,
        sensors: reader.sensors,
        queries: reader.queries,
        thresholds: reader.thresholds,
        screens,
        bindings,
        player: Some(PlayerSettings::from_toml(&player, &reader.folder))
            .filter(|_| reader.uses_player),
        warnings: Vec::new(),
    };
    let Some(panel) = panel else {
        return Some((program, None));
    };
    let mut layout = Layout {
        panel: Rc::clone(panel),
        screens: items,
        always,
        notice: None,
    };
    layout.notice = match player.get("notice") {
        Some(node) => node.check(panel.find_kind(node.string()?, ElementType::Field)),
        None => usual_notice(&program, &layout),
    };
    let shown = root.get("show").or(root.get("screen"));
    warn_if_never_idle(shown.unwrap_or(node), &layout);
    Some((program, Some(layout)))
}

fn read_priority(node: Node) -> Option<i32> {
    let priority = node.as_integer().and_then(|number| number.try_into().ok());
    priority.or_else(|| node.fail("write a whole number, such as -100"))
}

/// The field that shows the player, or else the first one.
fn usual_notice(program: &Program, layout: &Layout) -> Option<ElementId> {
    let panel = &layout.panel;
    for item in layout.all_items() {
        let feed = match item.content {
            Expression::Track(_) => return Some(item.element),
            Expression::Reading { query, .. } => &program.queries[query.0].feed,
            _ => continue,
        };
        if let Feed::Player(_) = feed {
            return Some(item.element);
        }
    }
    let mut ids = panel.element_ids();
    ids.find(|&id| matches!(panel[id].kind, Kind::Field(_)))
}

fn warn_if_never_idle(node: Node, layout: &Layout) {
    let power = &layout.panel.power;
    let can_be_idle = power.dim_after.is_some() || power.sleep_after.is_some();
    let mut all = layout.all_items().map(|item| &item.content);
    let changes_by_itself = layout.screens.len() > 1
        || all.any(|shown| matches!(shown, Expression::Clock(_) | Expression::Reading { .. }));
    if can_be_idle && changes_by_itself && power.activity == Activity::Any {
        node.warn(
            "each new minute or reading ends the panel's dimming and sleep; set activity = \"keys\" under [power] in \
             the panel's config",
        );
    }
}
