//! What `verify` adds to a `[[chip]]` table.

use toml_edit::{Array, DocumentMut, Item, TableLike, value};

use crate::model::chip::ChipId;

/// The config has no such table, or is not TOML any more.
#[derive(Debug, thiserror::Error)]
#[error("its [[chip]] table cannot be found; it may have been edited meanwhile")]
pub struct NoChipTable;

/// The keys that the config lacks.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Additions {
    pub key_rows: Option<u8>,
    pub ports: Option<u8>,
    pub frames: Option<Vec<String>>,
    pub key_frame: Option<String>,
}

impl Additions {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// All else in the config stays as it is, comments included.
    pub fn added_to(&self, config: &str, chip: ChipId) -> Result<String, NoChipTable> {
        let mut document: DocumentMut = config.parse().map_err(|_| NoChipTable)?;
        self.insert_into(chip_table(&mut document, chip).ok_or(NoChipTable)?);
        Ok(document.to_string())
    }

    /// The same as lines to paste.
    pub fn lines(&self) -> String {
        let mut document = DocumentMut::new();
        self.insert_into(document.as_table_mut());
        document.to_string()
    }

    fn insert_into(&self, table: &mut dyn TableLike) {
        if let Some(rows) = self.key_rows {
            table.insert("key-rows", value(i64::from(rows)));
        }
        if let Some(ports) = self.ports {
            table.insert("ports", value(i64::from(ports)));
        }
        if let Some(frames) = &self.frames {
            table.insert("frames", value(one_to_a_line(frames)));
        }
        if let Some(key_frame) = &self.key_frame {
            table.insert("key-frame", value(key_frame));
        }
    }
}

/// A config may have `[[chip]]` tables, one `[chip]` table, or either of them inline.
fn chip_table(document: &mut DocumentMut, chip: ChipId) -> Option<&mut dyn TableLike> {
    let chips = document.get_mut("chip")?;
    if chips.is_table_like() {
        return chips.as_table_like_mut();
    }
    chips.get_mut(chip.0).and_then(Item::as_table_like_mut)
}

fn one_to_a_line(lines: &[String]) -> Array {
    let mut array: Array = lines.iter().collect();
    for line in array.iter_mut() {
        line.decor_mut().set_prefix("\n  ");
    }
    array.set_trailing_comma(true);
    array.set_trailing("\n");
    array
}
