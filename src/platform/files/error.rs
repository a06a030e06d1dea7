//! Why a file cannot be used.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use crate::util::{Problem, printable};

/// Why bytes cannot be read as text.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum TextFault {
    #[error("line {0} is not UTF-8, and its code page cannot be told; save the file as UTF-8")]
    UnknownCodePage(usize),

    #[error("it is not text in UTF-8 or UTF-16; save it as UTF-8 text")]
    NotText,
}

/// Each message names the file, and the way out.
#[derive(Debug, thiserror::Error)]
pub enum FileError {
    #[error("cannot read {}: {}", shown(.path), explained(.cause))]
    Unreadable { path: PathBuf, cause: io::Error },

    #[error(
        "cannot read {}: it is larger than the limit of {}; check that it is the right file",
        shown(.path), size(*.most)
    )]
    TooLarge { path: PathBuf, most: u64 },

    #[error("cannot read {}: {fault}", shown(.path))]
    NotText { path: PathBuf, fault: TextFault },

    #[error("cannot read {}: it is a pipe or a device, which may never end; use a plain file", shown(.0))]
    NotRegular(PathBuf),

    #[error("cannot read {}: there is no such file; check the path, or run `sudo segmentctl setup` to write one", shown(.0))]
    NoConfig(PathBuf),

    #[error("cannot write {}: {cause}", shown(.path))]
    Unwritable { path: PathBuf, cause: io::Error },

    #[error("{}", listed(.path, .problems))]
    Problems {
        path: PathBuf,
        problems: Vec<Problem>,
    },

    #[error("{}", .reasons.iter().map(|why| format!("{}: {why}", shown(.path))).collect::<Vec<_>>().join("\n\n"))]
    OnlyForTheSimulator { path: PathBuf, reasons: Vec<String> },

    #[error("{} is a screens file; name its panel's config with --config", shown(.0))]
    NoPanel(PathBuf),

    /// `fix` is a command or a step.
    #[error("the service may not open {}; {fix}", shown(.path))]
    ClosedToTheService { path: PathBuf, fix: String },
}

fn shown(path: &Path) -> String {
    printable(&path.display().to_string())
}

fn explained(cause: &io::Error) -> String {
    match cause.kind() {
        ErrorKind::NotFound => "there is no such file; check the path".to_owned(),
        _ => cause.to_string(),
    }
}

fn listed(path: &Path, problems: &[Problem]) -> String {
    let lines: Vec<_> = problems
        .iter()
        .map(|problem| format!("{}:{problem}", path.display()))
        .collect();
    printable(&lines.join("\n"))
}

fn size(bytes: u64) -> String {
    match bytes >> 20 {
        0 => format!("{} KiB", bytes >> 10),
        mebibytes => format!("{mebibytes} MiB"),
    }
}
