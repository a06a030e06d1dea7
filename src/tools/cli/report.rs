//! What a command prints, and how it ends.

use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

use crate::api::ClientError;
use crate::model::panel::Reason;
use crate::platform::files::FileError;
use crate::util::printable;

/// What a command, or a step of one, comes to.
pub type Outcome<T = ()> = Result<T, Failure>;

/// The exit status.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Status {
    /// An early end that is no fault, as when the reader of our output has gone.
    Quiet = 0,
    Fault = 1,
    BadInput = 2,
    NoDaemon = 3,
    NotAllowed = 4,
    TimedOut = 5,
}

/// How a command ends when it does not succeed.
#[derive(Debug)]
pub struct Failure {
    pub status: Status,
    pub message: String,
}

impl Status {
    pub fn because(self, message: impl ToString) -> Failure {
        Failure {
            status: self,
            message: message.to_string(),
        }
    }
}

/// A failure with exit status 2.
pub fn bad_input(message: impl ToString) -> Failure {
    Status::BadInput.because(message)
}

impl Failure {
    /// Prints the message, and gives the exit status.
    pub fn report(self) -> ExitCode {
        if !self.message.is_empty() {
            note(&self.message);
        }
        ExitCode::from(self.status as u8)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        if error.kind() == ErrorKind::BrokenPipe {
            Status::Quiet.because("")
        } else {
            Status::Fault.because(error.to_string())
        }
    }
}

impl From<FileError> for Failure {
    fn from(error: FileError) -> Self {
        bad_input(error)
    }
}

impl From<ClientError> for Failure {
    fn from(error: ClientError) -> Self {
        let status = match &error {
            ClientError::Refused(refusal) => match refusal.reason {
                Reason::Hardware => Status::Fault,
                Reason::NotOwner => Status::NotAllowed,
                _ => Status::BadInput,
            },
            ClientError::NotInGroup => Status::NotAllowed,
            ClientError::NoBus { .. } | ClientError::BusGone => Status::NoDaemon,
            ClientError::NotRunning(_) | ClientError::CannotStart(_) | ClientError::NoAnswer(_) => {
                Status::NoDaemon
            }
            ClientError::NoSuchObject(_)
            | ClientError::ConfigTooNew
            | ClientError::DaemonTooOld
            | ClientError::Unexpected { .. } => Status::Fault,
        };
        status.because(error)
    }
}

impl From<crate::client::Error> for Failure {
    fn from(error: crate::client::Error) -> Self {
        ClientError::from(error).into()
    }
}

impl From<zbus::Error> for Failure {
    fn from(error: zbus::Error) -> Self {
        ClientError::from(error).into()
    }
}

/// As [`say`], on standard error.
pub fn note(text: &str) {
    _ = writeln!(io::stderr(), "{}", printable(text.trim_end_matches('\n')));
}

/// Prints a line in which nothing can steer the terminal.
pub fn say(text: &str) -> Outcome {
    Ok(writeln!(
        io::stdout(),
        "{}",
        printable(text.trim_end_matches('\n'))
    )?)
}

fn escaped(c: char) -> String {
    if c.is_control() {
        format!("\\u{:04x}", u32::from(c))
    } else {
        c.to_string()
    }
}

/// JSON escapes only the first 32 control characters by itself.
pub fn printable_json(json: &serde_json::Value) -> String {
    json.to_string().chars().map(escaped).collect()
}

#[derive(clap::Args, Clone, Copy)]
pub struct OutputFormat {
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

impl OutputFormat {
    /// Prints the one or the other, as `--json` says.
    pub fn print(self, json: &serde_json::Value, words: &str) -> Outcome {
        if self.json {
            say(&printable_json(json))
        } else {
            say(words)
        }
    }
}

/// Lines up rows of cells in columns.
pub fn columns(rows: &[Vec<String>]) -> String {
    let width = |column: usize| {
        rows.iter()
            .filter_map(|row| row.get(column))
            .map(|cell| cell.chars().count())
            .max()
    };
    let widths: Vec<usize> = (0..).map_while(width).collect();
    let line = |row: &Vec<String>| {
        row.iter()
            .zip(&widths)
            .map(|(cell, &width)| format!("{cell:width$}  "))
            .collect::<String>()
    };
    rows.iter()
        .map(|row| line(row).trim_end().to_owned() + "\n")
        .collect()
}
