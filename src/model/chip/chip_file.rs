//! Reads a chip file, and names each mistake by its line.

use super::Model;
use super::error::ChipError;
use crate::util::{Node, Problem, Table, printable, read_toml, shortened};

/// Each table's name, the keys that it needs, and those that it may have. `*` stands for any name.
#[rustfmt::skip]
const TABLES: [(&str, &str, &str); 17] = [
    ("", "format name maker max-write-hz pins has-inhb segments-off-bit duty",
        "aliases notes wiring-notes write-address select reset-frame default-write-hz bus-pins counts-from-seg0 missing-pins \
         supply-volts input-high frame-inversion-bit duty-bits zero-bits bias sleep oscillator external-clock frame-rate \
         ports pwm external-pwm contrast keys options"),
    ("duty.*", "evidence source frames", "code common-pins"),
    ("input-high", "share", "relaxed"),
    ("bias", "bits codes", "otherwise"),
    ("sleep", "bits codes", "otherwise"),
    ("oscillator", "min-hz typical-hz max-hz", ""),
    ("external-clock", "bit pin", "range-hz"),
    ("frame-rate", "dividers", "bits"),
    ("ports", "first-pin count", ""),
    ("ports.count", "bits codes", "otherwise"),
    ("pwm", "switch-bits words steps offset rate", ""),
    ("pwm.rate", "dividers", "bits"),
    ("external-pwm", "bits pin", ""),
    ("contrast", "bits step min-volts min-drop-volts", "steps"),
    ("keys", "read-address max-read-hz frame matrix row-pins request-clocks rescan-clocks rows", "input-pins"),
    ("keys.rows", "bits codes", "otherwise"),
    ("options.*", "bit default", "pins"),
];

/// The line of each part, by the words that a message on that part begins with.
type Lines = Vec<(String, usize)>;

/// Reports the unknown and the missing keys of a table, and of those within it.
fn check_keys(node: Node, path: &str, lines: &mut Lines) -> Option<()> {
    lines.push((path.to_owned(), node.line()));
    if ["duty", "options"].contains(&path) {
        for entry in node.while_reading(node.entries()?) {
            let name = format!("{path} {}", entry.key);
            lines.push((name.clone(), entry.line()));
            let table = check_table(entry, &format!("{path}.*"), lines);
            let frames = table
                .and_then(|table| table.get("frames"))
                .into_iter()
                .flat_map(Node::one_or_more);
            lines.extend(
                (1..)
                    .zip(frames)
                    .map(|(number, frame)| (format!("{name}: frame {number}:"), frame.line())),
            );
        }
        return Some(());
    }
    check_table(node, path, lines).map(drop)
}

fn check_table<'n>(node: Node<'n>, path: &str, lines: &mut Lines) -> Option<Table<'n>> {
    let (_, needed, optional) = TABLES.into_iter().find(|(name, ..)| *name == path)?;
    let known: Vec<&str> = needed
        .split_whitespace()
        .chain(optional.split_whitespace())
        .collect();
    let table = Table::new(node, &known)?;
    for key in needed.split_whitespace() {
        let place = if path.is_empty() && key != "duty" {
            "above the first table"
        } else {
            "here"
        };
        table.require(
            key,
            &format!("add it {place}; `segmentctl chip show BU91600FV --toml` has an example"),
        );
    }
    for entry in known.iter().filter_map(|key| table.get(key)) {
        check_keys(
            entry,
            format!("{path}.{}", entry.key).trim_start_matches('.'),
            lines,
        );
    }
    Some(table)
}

/// A value of the wrong type.
fn type_problem(text: &str, error: &toml::de::Error) -> Problem {
    let before = error
        .span()
        .and_then(|span| text.get(..span.start))
        .unwrap_or_default();
    let index = before.matches('\n').count();
    let source_line = text.lines().nth(index).unwrap_or_default();
    let key = source_line
        .split_once('=')
        .map(|(key, _)| format!("{}: ", key.trim()));
    let message = key.unwrap_or_default() + error.message();
    Problem {
        line: index + 1,
        message: printable(&shortened(&message, 500)),
    }
}

impl Model {
    /// Reads and checks a chip file's text.
    pub fn parse(text: &str) -> Result<Self, ChipError> {
        let mut lines = Lines::new();
        read_toml(text, |root| check_keys(root, "", &mut lines)).map_err(ChipError::InFile)?;
        let model: Self = toml::from_str(text)
            .map_err(|error| ChipError::InFile(vec![type_problem(text, &error)]))?;
        if let Err(error) = model.validate() {
            let message = error.to_string();
            lines.retain(|(part, _)| message.starts_with(part));
            let line = lines
                .iter()
                .max_by_key(|(part, _)| part.len())
                .map_or(1, |(_, line)| *line);
            return Err(ChipError::InFile(vec![Problem { line, message }]));
        }
        Ok(model)
    }
}
