//! Keeps the values, the timers and the handled times, with few writes, to spare an SD card.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::values_file::{FILE_NAME, StoredValues, ValuesFile};
use crate::platform::files::write_stored;
use crate::screens::state::{SavedSchedule, State};
use crate::screens::values::NamedValue;
use crate::util::FaultLog;
use crate::util::time::Moment;

/// From the last change to the write, and from the first one at most.
const DELAY: Duration = Duration::from_secs(3);
const LONGEST_DELAY: Duration = Duration::from_secs(15);
const RETRY: Duration = Duration::from_secs(5);

/// One screens file's part of `values.json`.
pub struct Store {
    folder: Option<PathBuf>,
    screens_file: String,
    boot: String,
    /// The values that have ever been changed.
    changed: StoredValues,
    /// Every value, as of this revision of the state.
    seen: (u64, StoredValues),
    /// What the disk is known to hold.
    written: (StoredValues, SavedSchedule),
    /// When to write, and at the latest.
    due: Option<(Moment, Moment)>,
    faults: FaultLog,
}

fn stored(values: &[NamedValue]) -> StoredValues {
    let values = values.iter();
    values
        .filter_map(|value| Some((value.name.clone(), value.setting.stored()?)))
        .collect()
}

impl Store {
    /// Touches nothing yet.
    pub fn new(folder: Option<&Path>, screens_file: &Path) -> Self {
        let boot = std::fs::read_to_string("/proc/sys/kernel/random/boot_id");
        let screens_file = screens_file
            .canonicalize()
            .unwrap_or(screens_file.to_owned());
        Self {
            folder: folder.map(Path::to_owned),
            screens_file: screens_file.to_string_lossy().into_owned(),
            boot: boot.unwrap_or_default().trim().to_owned(),
            changed: StoredValues::new(),
            seen: Default::default(),
            written: Default::default(),
            due: None,
            faults: FaultLog::default(),
        }
    }

    /// Gives the state what an earlier run has left. `read` is one of [`ValuesFile`]'s two ways.
    pub fn restore(
        &mut self,
        state: &mut State,
        read: fn(&Path) -> Result<ValuesFile, String>,
        now: Moment,
    ) {
        match self.folder.as_deref().map(read) {
            Some(Ok(file)) => self.written = file.part_of(&self.screens_file),
            Some(Err(why)) => self.faults.raise(
                FILE_NAME,
                format!("{why}, so the values have their defaults"),
            ),
            None => {}
        }
        state.values = self.with_stored(&state.values);
        state.restore(self.written.1.clone(), &self.boot, now);
    }

    /// A file's values, each as it was last set.
    pub fn with_stored(&mut self, defaults: &[NamedValue]) -> Vec<NamedValue> {
        let mut values = defaults.to_vec();
        for value in &mut values {
            let Some(stored) = self
                .changed
                .get(&value.name)
                .or(self.written.0.get(&value.name))
                .cloned()
            else {
                continue;
            };
            let name = value.name.clone();
            match value.setting.restored(&stored) {
                Some(setting) => {
                    value.setting = setting;
                    self.changed.insert(name, stored);
                }
                None => self.faults.warn(format!(
                    "the stored value of {name} is no longer allowed, so it has its default"
                )),
            }
        }
        self.seen.1 = stored(&values);
        values
    }

    /// When [`Store::advance`] next writes.
    pub fn deadline(&self) -> Option<Moment> {
        self.due.map(|(quiet, latest)| quiet.min(latest))
    }

    /// Notes a change, and writes once the values have stood for a while.
    pub fn advance(&mut self, state: &State, now: Moment) {
        self.notice_changes(state, now);
        if self.deadline().is_some_and(|due| due <= now) {
            self.write(state, now);
        }
    }

    fn notice_changes(&mut self, state: &State, now: Moment) {
        if self.seen.0 == state.revision {
            return;
        }
        let latest = stored(&state.values);
        for (name, value) in &latest {
            if self.seen.1.get(name) != Some(value) {
                self.changed.insert(name.clone(), value.clone());
                let (_, at_the_latest) = self.due.unwrap_or((now, now + LONGEST_DELAY));
                self.due = Some((now + DELAY, at_the_latest));
            }
        }
        self.seen = (state.revision, latest);
    }

    /// Says whether the disk now has it all. `now` is that of the state's last `advance`.
    pub fn write(&mut self, state: &State, now: Moment) -> bool {
        self.notice_changes(state, now);
        self.due = None;
        let schedule = state.saved(&self.boot, now);
        let has_values = self
            .changed
            .iter()
            .all(|(name, value)| self.written.0.get(name) == Some(value));
        if has_values && schedule == self.written.1 {
            return true;
        }
        match self.merge_into_file(&schedule) {
            Ok(()) => {
                self.faults.clear(FILE_NAME);
                self.written.0.extend(self.changed.clone());
                self.written.1 = schedule;
                true
            }
            Err(why) => {
                let advice = "a restart will lose the values, and no missed time comes late, unless --state-dir names another folder";
                self.faults.raise(FILE_NAME, format!("{why}; {advice}"));
                if self.folder.is_some() {
                    self.due = Some((now + RETRY, now + RETRY));
                }
                false
            }
        }
    }

    fn merge_into_file(&self, schedule: &SavedSchedule) -> Result<(), String> {
        let folder = self
            .folder
            .as_ref()
            .ok_or("there is no folder for it, since HOME is not set")?;
        // If this fails, so does the write.
        _ = std::fs::create_dir_all(folder);
        // Another screens file may be writing. A file system with no locks is still written.
        let lock = File::open(folder);
        _ = lock.as_ref().map(File::lock);
        let mut file = ValuesFile::read(folder)?;
        file.update(&self.screens_file, &self.changed, schedule.clone());
        write_stored(&folder.join(FILE_NAME), &file).map_err(|error| error.to_string())?;
        // The new name must outlast a power cut, or a time could come twice.
        _ = lock.and_then(|folder| folder.sync_all());
        Ok(())
    }
}
