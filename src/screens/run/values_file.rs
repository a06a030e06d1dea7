//! `values.json`, which several screens files may share.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::platform::files::read_stored;
use crate::screens::state::{Lasting, SavedSchedule, StoredValues};
use crate::util::LogLine;

pub const FILE_NAME: &str = "values.json";

/// Screens files are known by their full paths. Names of no value are kept.
#[derive(Default, Serialize, Deserialize)]
pub struct ValuesFile {
    /// By name alone, so that a screens file that is moved keeps them.
    values: StoredValues,
    /// The screens file that each of those is from.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    owners: BTreeMap<String, String>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    files: BTreeMap<String, Section>,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct Section {
    /// Those whose names another screens file has taken above.
    values: StoredValues,
    schedule: SavedSchedule,
}

impl ValuesFile {
    /// Changes nothing on the disk.
    pub fn peek(folder: &Path) -> Result<Self, String> {
        let read = read_stored(&folder.join(FILE_NAME));
        read.map(Option::unwrap_or_default)
            .map_err(|why| why.to_string())
    }

    /// A file that cannot be used is set aside. The error says why that failed too.
    pub fn read(folder: &Path) -> Result<Self, String> {
        let why = match Self::peek(folder) {
            Ok(file) => return Ok(file),
            Err(why) => why,
        };
        let path = folder.join(FILE_NAME);
        let problem = format!("{} cannot be used ({why})", path.display());
        let mut names = (1..).map(|number| folder.join(format!("{FILE_NAME}.damaged-{number}")));
        let aside = names
            .find(|name| name.symlink_metadata().is_err())
            .unwrap_or_default();
        std::fs::rename(&path, &aside)
            .map_err(|error| format!("{problem}, and cannot be moved ({error})"))?;
        LogLine::Warning(format!(
            "{problem}, so its values are not taken; it is now {}",
            aside.display()
        ))
        .write();
        Ok(Self::default())
    }

    fn is_taken(&self, name: &str, by_other_than: &str) -> bool {
        let owner = self.owners.get(name);
        owner.is_some_and(|owner| owner != by_other_than && Path::new(owner).exists())
    }

    /// What is stored for one screens file.
    pub fn part_of(&self, screens_file: &str) -> Lasting {
        let mut values = self.values.clone();
        values.retain(|name, _| !self.is_taken(name, screens_file));
        let section = self.files.get(screens_file).cloned().unwrap_or_default();
        values.extend(section.values);
        let schedule = section.schedule;
        Lasting { values, schedule }
    }

    /// Leaves what other screens files have stored.
    pub fn update(&mut self, screens_file: &str, lasting: Lasting) {
        let mut section = self.files.remove(screens_file).unwrap_or_default();
        section.schedule = lasting.schedule;
        for (name, value) in &lasting.values {
            if section.values.contains_key(name) || self.is_taken(name, screens_file) {
                section.values.insert(name.clone(), value.clone());
            } else {
                self.values.insert(name.clone(), value.clone());
                self.owners.insert(name.clone(), screens_file.to_owned());
            }
        }
        if section != Section::default() {
            self.files.insert(screens_file.to_owned(), section);
        }
    }
}
