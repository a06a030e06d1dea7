//! The questions of `setup`, and the tools that it runs.

use std::ffi::OsStr;
use std::process::Command;

use crate::tools::cli::report::{Failure, Outcome, Status, note};
use crate::tools::verify::{Console, yes_or_no};

/// How every run ends that the user cuts short.
pub fn stopped() -> Failure {
    Status::Fault.because("\nStopped. Run setup again, and it goes on from here.")
}

/// The terminal. While it exists, Ctrl-C lets the step in hand end cleanly.
pub struct Dialogue(pub Console);

impl Dialogue {
    /// Asks until `parse` takes the answer. Enter is `default`.
    pub fn ask<T>(
        &self,
        question: &str,
        default: &str,
        parse: impl Fn(&str) -> Result<T, String>,
    ) -> Outcome<T> {
        loop {
            let typed = self
                .0
                .ask(&format!("{question} [{default}]"))
                .map_err(|_| stopped())?;
            match parse(if typed.is_empty() { default } else { &typed }) {
                Ok(answer) => return Ok(answer),
                Err(objection) => note(&objection),
            }
        }
    }

    /// `keys` is `Y/n`, `y/N`, or `y/n` where Enter must not pass.
    pub fn agrees(&self, question: &str, keys: &str) -> Outcome<bool> {
        self.ask(question, keys, |typed| match typed {
            "Y/n" => Ok(true),
            "y/N" => Ok(false),
            _ => Ok(yes_or_no(typed)? == Some(true)),
        })
    }

    /// Stops unless the user agrees.
    pub fn confirm(&self, question: &str) -> Outcome {
        if self.agrees(question, "Y/n")? {
            Ok(())
        } else {
            Err(stopped())
        }
    }

    /// Runs one of this program's commands on the same terminal, and says whether it succeeded.
    pub fn run_tool(&self, arguments: &[&OsStr]) -> Outcome<bool> {
        let status = Command::new(std::env::current_exe()?)
            .args(arguments)
            .status()?;
        self.0.check_for_signal().map_err(|_| stopped())?;
        Ok(status.success())
    }
}
