//! Writes the two parts of a snapshot: one into `values.json`, and one into the runtime folder.

use std::fs::File;
use std::path::{Path, PathBuf};

use super::tasks::RunOptions;
use super::values_file::{FILE_NAME, ValuesFile};
use crate::platform::files::{read_stored, write_stored};
use crate::screens::signature::Signature;
use crate::screens::state::{Lasting, Passing, Snapshot};
use crate::util::FaultLog;

const RUN_FILE: &str = "the file with which a restart goes on";

/// For one screens file.
pub struct Store {
    folder: Option<PathBuf>,
    run_file: Option<PathBuf>,
    screens_file: String,
    /// What `values.json` is known to hold.
    written: Lasting,
    faults: FaultLog,
}

impl Store {
    /// Touches nothing yet.
    pub fn new(options: &RunOptions, screens_file: &Path) -> Self {
        let whole = screens_file.canonicalize().unwrap_or(screens_file.into());
        let screens_file = whole.to_string_lossy().into_owned();
        let folder = options.state_folder.clone();
        let run_folder = options.runtime_folder.clone().or(folder.clone());
        let name = format!("screens-{:x}.json", Signature::of(&screens_file).0);
        Self {
            folder,
            run_file: run_folder.map(|folder| folder.join(name)),
            screens_file,
            written: Lasting::default(),
            faults: FaultLog::default(),
        }
    }

    /// What an earlier run has left. `read` is one of [`ValuesFile`]'s two ways.
    pub fn read(&mut self, read: fn(&Path) -> Result<ValuesFile, String>) -> Snapshot {
        let faults = &mut self.faults;
        match self.folder.as_deref().map(read) {
            Some(Ok(file)) => self.written = file.part_of(&self.screens_file),
            Some(Err(why)) => faults.raise(FILE_NAME, why + ", so the values have their defaults"),
            None => {}
        }
        let (lasting, mut passing) = (self.written.clone(), Passing::default());
        match self.run_file.as_deref().map(read_stored) {
            Some(Ok(found)) => passing = found.unwrap_or_default(),
            Some(Err(why)) => faults.raise(RUN_FILE, why),
            None => {}
        }
        Snapshot { lasting, passing }
    }

    pub fn remember(&mut self, passing: &Passing) {
        let Some(path) = &self.run_file else { return };
        // If this fails, so does the write.
        _ = std::fs::create_dir_all(path.with_file_name(""));
        match write_stored(path, passing) {
            Ok(()) => self.faults.clear(RUN_FILE),
            Err(why) => self.faults.raise(RUN_FILE, why),
        }
    }

    /// It leaves the disk alone if that has it all.
    pub fn write(&mut self, lasting: Lasting) -> Result<(), String> {
        let mut wanted = self.written.clone();
        wanted.values.extend(lasting.values.clone());
        wanted.schedule.clone_from(&lasting.schedule);
        if wanted == self.written {
            return Ok(());
        }
        let no_folder = "there is no folder for it, since HOME is not set";
        let folder = self.folder.as_ref().ok_or(no_folder)?;
        _ = std::fs::create_dir_all(folder);
        // Another screens file may be writing. A file system with no locks is still written.
        let lock = File::open(folder);
        _ = lock.as_ref().map(File::lock);
        let mut file = ValuesFile::read(folder)?;
        file.update(&self.screens_file, lasting);
        write_stored(&folder.join(FILE_NAME), &file).map_err(|why| why.to_string())?;
        // The new name must outlast a power cut, or a time could come twice.
        _ = lock.and_then(|folder| folder.sync_all());
        self.written = wanted;
        Ok(())
    }
}
