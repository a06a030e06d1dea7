//! Keeps the values in `values.json`, with few writes, to spare an SD card.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde_json::Value as Json;
use tracing::warn;

use crate::platform::files::{read_stored, write_stored};
use crate::screens::values::NamedValue;
use crate::util::time::Moment;
use crate::util::{FaultLog, printable};

const FILE_NAME: &str = "values.json";
/// From the last change to the write.
const DELAY: Duration = Duration::from_secs(3);

/// A value that was never changed is left out, so that it follows its default. Names of no value are kept.
type Stored = BTreeMap<String, Json>;

/// Dropping it writes what is not written yet.
#[derive(Default)]
pub struct Store {
    /// Absent if nothing may be written.
    folder: Option<PathBuf>,
    on_disk: Stored,
    /// Every value as it was at the start, or at the last write.
    settled: Stored,
    latest: Stored,
    write_at: Option<Moment>,
    faults: FaultLog,
}

fn stored(values: &[NamedValue]) -> Stored {
    values
        .iter()
        .filter_map(|value| Some((value.name.clone(), value.setting.stored()?)))
        .collect()
}

fn restore(values: &mut [NamedValue], on_disk: &Stored) {
    for value in values {
        let Some(stored) = on_disk.get(&value.name) else {
            continue;
        };
        match value.setting.restored(stored) {
            Some(setting) => value.setting = setting,
            None => warn!(
                "the stored value of {} is no longer allowed, so it has its default",
                value.name
            ),
        }
    }
}

/// Sets the values from the folder's file, and changes nothing there.
pub fn peek(folder: &Path, values: &mut [NamedValue]) {
    match read_stored(&folder.join(FILE_NAME), "values") {
        Ok(on_disk) => restore(values, &on_disk.unwrap_or_default()),
        Err(why) => warn!(
            "{FILE_NAME} cannot be used ({}), so the values have their defaults",
            printable(&why.to_string())
        ),
    }
}

/// Says whether the name is now free.
fn set_aside(path: &Path, why: &str) -> bool {
    let mut names =
        (1..).map(|number| path.with_file_name(format!("{FILE_NAME}.damaged-{number}")));
    let aside = names
        .find(|name| name.symlink_metadata().is_err())
        .unwrap_or_default();
    let moved = std::fs::rename(path, &aside);
    let fate = match &moved {
        Ok(()) => format!("it is now {}", aside.display()),
        Err(error) => format!("it cannot be moved ({error}), so no change is kept"),
    };
    warn!(
        "{}",
        printable(&format!(
            "{} cannot be used ({why}), so the values have their defaults; {fate}",
            path.display()
        ))
    );
    moved.is_ok()
}

impl Store {
    /// Sets the values from the folder's file.
    pub fn open(folder: Option<&Path>, values: &mut [NamedValue]) -> Self {
        let mut store = Self::default();
        if let Some(folder) = folder.filter(|_| !stored(values).is_empty()) {
            let path = folder.join(FILE_NAME);
            let found = read_stored(&path, "values").map_err(|why| why.to_string());
            let may_write = found.as_ref().err().is_none_or(|why| set_aside(&path, why));
            store.folder = may_write.then(|| folder.to_owned());
            store.on_disk = found.ok().flatten().unwrap_or_default();
            restore(values, &store.on_disk);
        }
        store.settled = stored(values);
        store.latest = stored(values);
        store
    }

    pub fn deadline(&self) -> Option<Moment> {
        self.write_at
    }

    /// Notes a change, and writes once the values have stood for a while.
    pub fn advance(&mut self, values: &[NamedValue], now: Moment) {
        let latest = stored(values);
        if latest != self.latest {
            self.latest = latest;
            self.write_at = Some(now + DELAY);
        }
        if self.write_at.take_if(|due| *due <= now).is_some() {
            self.write();
        }
    }

    fn write(&mut self) {
        let Some(folder) = self.folder.as_ref().filter(|_| self.latest != self.settled) else {
            return;
        };
        let mut file = self.on_disk.clone();
        for (name, value) in &self.latest {
            if self.settled.get(name) != Some(value) {
                file.insert(name.clone(), value.clone());
            }
        }
        // If this fails, so does the write.
        _ = std::fs::create_dir_all(folder);
        match write_stored(&folder.join(FILE_NAME), "values", &file) {
            Ok(()) => {
                self.faults.clear(FILE_NAME);
                self.on_disk = file;
                self.settled = self.latest.clone();
            }
            Err(error) => self.faults.raise(FILE_NAME, format!("{error}; a restart will lose the values, unless --state-dir names another folder")),
        }
    }
}

impl Drop for Store {
    fn drop(&mut self) {
        self.write();
    }
}
