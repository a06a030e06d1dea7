//! How `setup` stops, and the tools that it runs.

use std::ffi::OsStr;
use std::process::Command;

use crate::tools::cli::prompt::{OnEnter, Prompt, Stopped, agrees};
use crate::tools::cli::report::{Failure, Outcome, Status};

/// How every run ends that the user cuts short.
impl From<Stopped> for Failure {
    fn from(_: Stopped) -> Self {
        Status::Fault.because("\nStopped. Run setup again, and it goes on from here.")
    }
}

/// Stops unless the user agrees.
pub fn confirm(prompt: &mut dyn Prompt, question: &str) -> Result<(), Stopped> {
    if agrees(prompt, question, OnEnter::Yes)? {
        Ok(())
    } else {
        Err(Stopped)
    }
}

/// Runs one of this program's commands on the same terminal, and says whether it succeeded.
pub fn run_tool(arguments: &[&OsStr]) -> Outcome<bool> {
    let mut command = Command::new(std::env::current_exe()?);
    Ok(command.args(arguments).status()?.success())
}
