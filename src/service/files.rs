//! Reads and replaces the files that users hand over.

use std::fmt;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use crate::panel::{MAX_FILE_BYTES, Panel, Problem, decode_text};
use crate::words::printable;

pub const DEFAULT_CONFIG: &str = "/etc/segmentd/segmentd.toml";

pub enum LoadError {
    Unreadable(String),
    Problems(PathBuf, Vec<Problem>),
}

impl fmt::Display for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Unreadable(why) => f.write_str(why),
            Self::Problems(path, problems) => {
                let lines =
                    problems.iter().map(|problem| format!("{}:{}: {}", path.display(), problem.line, problem.message));
                f.write_str(&printable(&lines.collect::<Vec<_>>().join("\n")))
            }
        }
    }
}

pub fn read_bytes(path: &Path, most: u64) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    let read = |file: File| match file.metadata()?.len() {
        length if length > most => Ok(length),
        _ => file.take(most + 1).read_to_end(&mut bytes).map(|length| length as u64),
    };
    let why = match File::open(path).and_then(read) {
        Ok(length) if length <= most => return Ok(bytes),
        Ok(_) => format!("it is larger than the limit of {} MiB; check that it is the right file", most >> 20),
        Err(error) if error.kind() == ErrorKind::NotFound => "there is no such file; check the path".to_owned(),
        Err(error) => error.to_string(),
    };
    Err(printable(&format!("cannot read {}: {why}", path.display())))
}

pub fn read_text(path: &Path, most: u64) -> Result<String, String> {
    decode_text(&read_bytes(path, most)?).map_err(|why| printable(&format!("cannot read {}: {why}", path.display())))
}

pub fn load_panel(path: &Path) -> Result<Panel, LoadError> {
    parse_panel(&read_text(path, MAX_FILE_BYTES).map_err(LoadError::Unreadable)?, path)
}

/// Chip files are found from the folder of `path`.
pub fn parse_panel(text: &str, path: &Path) -> Result<Panel, LoadError> {
    let mut chip_files = |name: &str| read_text(&path.parent().unwrap_or(path).join(name), MAX_FILE_BYTES);
    Panel::parse(text, &mut chip_files).map_err(|problems| LoadError::Problems(path.to_owned(), problems))
}

/// A reader, or a crash, sees the old file or the new one, and never half of one.
pub fn replace_file(path: &Path, contents: &[u8]) -> io::Result<()> {
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let draft = path.with_file_name(format!(".{}.new", path.file_name().unwrap_or_default().display()));
    let mut file = File::create(&draft)?;
    if let Ok(old) = fs::metadata(&path) {
        file.set_permissions(old.permissions())?;
    }
    file.write_all(contents)?;
    file.sync_data()?;
    fs::rename(draft, path)
}
