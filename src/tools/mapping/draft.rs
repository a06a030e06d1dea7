//! Glass that is being mapped, and its tidy TOML. `import` and `walk` both fill one.

use std::collections::BTreeMap;
use std::fmt::Write;

use toml_edit::{DocumentMut, InlineTable, Item, Key, Table, TableLike, Value};

use super::error::MappingError;
use crate::model::text::Strokes;
use crate::util::quoted;

/// Cells and steps are numbered from 1, and segments are spelled as in a config.
#[derive(Default)]
pub struct Draft {
    pub fields: BTreeMap<String, BTreeMap<usize, Vec<(Strokes, String)>>>,
    pub icons: BTreeMap<String, Vec<String>>,
    pub bars: BTreeMap<String, BTreeMap<usize, Vec<String>>>,
    pub keys: Vec<(String, String)>,
}

fn one_or_list(segments: &[String]) -> Value {
    match segments {
        [segment] => segment.into(),
        _ => segments.iter().collect(),
    }
}

fn inline_cell(strokes: &[(Strokes, String)]) -> InlineTable {
    let mut strokes = strokes.to_vec();
    strokes.sort_by_key(|(strokes, _)| strokes.parts().next().map(|(_, first)| first));
    let mut cell = InlineTable::new();
    for parts in strokes.chunk_by(|one, other| one.0 == other.0) {
        let segments: Vec<String> = parts.iter().map(|(_, segment)| segment.clone()).collect();
        cell.insert(parts[0].0.to_string(), one_or_list(&segments));
    }
    cell
}

impl Draft {
    pub fn add_stroke(&mut self, field: &str, cell: usize, strokes: Strokes, segment: String) {
        self.fields
            .entry(field.to_owned())
            .or_default()
            .entry(cell)
            .or_default()
            .push((strokes, segment));
    }

    /// All the strokes that a cell has so far.
    pub fn strokes_of(&self, field: &str, cell: usize) -> Strokes {
        let parts = self.fields.get(field).and_then(|cells| cells.get(&cell));
        parts
            .into_iter()
            .flatten()
            .map(|(strokes, _)| *strokes)
            .collect()
    }

    /// The entries of `[icon]`, `[bar]` and `[key]`, for those that have any.
    fn sections(&self) -> Vec<(&str, Vec<(&String, Value)>)> {
        let icons = self.icons.iter();
        let icons = icons.map(|(name, segments)| (name, one_or_list(segments)));
        let mut bars = Vec::new();
        for (name, steps) in &self.bars {
            bars.push((name, steps.values().map(|step| one_or_list(step)).collect()));
        }
        let keys = self.keys.iter().map(|(name, place)| (name, place.into()));
        let mut sections = vec![
            ("icon", icons.collect()),
            ("bar", bars),
            ("key", keys.collect()),
        ];
        sections.retain(|(_, entries)| !entries.is_empty());
        sections
    }

    /// The config without the cells, icons and bars that the draft has anew, and their names.
    pub fn make_room_in(&self, config: &str) -> Option<(String, Vec<String>)> {
        let mut document: DocumentMut = config.parse().ok()?;
        let mut names = Vec::new();
        for name in self.fields.keys() {
            let field = table_in(document.as_table_mut(), "field")
                .and_then(|fields| table_in(fields, name));
            if let Some(field) = field {
                field.insert("cells", toml_edit::value(toml_edit::Array::new()));
                names.push(format!("the field {name}"));
            }
        }
        for (section, entries) in self.sections() {
            for (name, _) in entries {
                if table_in(document.as_table_mut(), section)
                    .and_then(|table| table.remove(name))
                    .is_some()
                {
                    names.push(format!("the {section} {name}"));
                }
            }
        }
        Some((document.to_string(), names))
    }

    /// Adds the draft to a config. All that is there stays as it is, comments included, or else it is refused.
    pub fn added_to(&self, config: &str) -> Result<String, MappingError> {
        let mut document: DocumentMut = config.parse().map_err(|error: toml_edit::TomlError| {
            MappingError::BadConfig(error.message().to_owned())
        })?;
        let mut appended = String::new();
        for (name, cells) in &self.fields {
            let field = document
                .get_mut("field")
                .and_then(Item::as_table_like_mut)
                .and_then(|fields| fields.get_mut(name));
            if let Some(list) = field
                .and_then(Item::as_table_like_mut)
                .and_then(|field| field.get_mut("cells"))
            {
                for (&number, strokes) in cells {
                    let not_cells =
                        || MappingError::BadConfig("cells is not a list of tables".into());
                    let twice = extend_cell(list, number, strokes).ok_or_else(not_cells)?;
                    if !twice.is_empty() {
                        return Err(MappingError::Collision(format!(
                            "{twice} in cell {number} of {}",
                            quoted(name)
                        )));
                    }
                }
                continue;
            }
            _ = write!(appended, "\n[field.{}]\ncells = [\n", Key::new(name));
            for number in 1..=cells.keys().copied().max().unwrap_or(0) {
                _ = writeln!(
                    appended,
                    "  {},",
                    inline_cell(cells.get(&number).map_or(&[], Vec::as_slice))
                );
            }
            appended += "]\n";
        }
        for (section, entries) in self.sections() {
            let Some(table) = document.get_mut(section).and_then(Item::as_table_like_mut) else {
                _ = write!(appended, "\n[{section}]\n{}", Table::from_iter(entries));
                continue;
            };
            for (name, value) in entries {
                if table.insert(name, value.into()).is_some() {
                    let what = format!("the {section} {}", quoted(name));
                    return Err(MappingError::Collision(what));
                }
            }
        }
        Ok(format!("{}\n{appended}", document.to_string().trim_end())
            .trim_start_matches('\n')
            .to_owned())
    }
}

fn table_in<'a>(table: &'a mut dyn TableLike, key: &str) -> Option<&'a mut dyn TableLike> {
    table.get_mut(key)?.as_table_like_mut()
}

/// Gives those of the strokes that the cell had already.
fn extend_cell(list: &mut Item, number: usize, strokes: &[(Strokes, String)]) -> Option<Strokes> {
    let cell: &mut dyn TableLike = match &mut *list {
        Item::ArrayOfTables(cells) => {
            for _ in cells.len()..number {
                cells.push(Table::new());
            }
            cells.get_mut(number - 1)?
        }
        other => {
            let cells = other.as_array_mut()?;
            for _ in cells.len()..number {
                // What follows the last comma may be a comment on the cell before it.
                let before = format!(
                    "{}\n  ",
                    cells.trailing().as_str().unwrap_or_default().trim_end()
                );
                cells.push_formatted(Value::from(InlineTable::new()).decorated(before, ""));
                cells.set_trailing("\n");
            }
            cells.get_mut(number - 1)?.as_inline_table_mut()?
        }
    };
    let had: Strokes = cell
        .iter()
        .flat_map(|(name, _)| Strokes::parse(name))
        .collect();
    for (name, segment) in inline_cell(strokes) {
        cell.insert(&name, segment.into());
    }
    if let Some(cell) = list
        .as_array_mut()
        .and_then(|cells| cells.get_mut(number - 1)?.as_inline_table_mut())
    {
        cell.fmt();
    }
    Some(had & strokes.iter().map(|(strokes, _)| *strokes).collect())
}
