//! The questions of `setup`, and the tools that it runs.

use std::ffi::OsStr;
use std::process::Command;

use crate::tools::cli::prompt::{Console, OnEnter, agrees, ask_with_default};
use crate::tools::cli::report::{Failure, Outcome, Status};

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
        ask_with_default(&mut self.0.clone(), question, default, parse).map_err(|_| stopped())
    }

    pub fn agrees(&self, question: &str, on_enter: OnEnter) -> Outcome<bool> {
        agrees(&mut self.0.clone(), question, on_enter).map_err(|_| stopped())
    }

    /// Stops unless the user agrees.
    pub fn confirm(&self, question: &str) -> Outcome {
        if self.agrees(question, OnEnter::Yes)? {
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
        self.0
            .wait(std::time::Duration::ZERO)
            .map_err(|_| stopped())?;
        Ok(status.success())
    }
}
