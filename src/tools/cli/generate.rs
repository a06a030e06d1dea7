//! `segmentctl generate`, which only the package's build uses.

use std::fs;
use std::path::PathBuf;

use clap::CommandFactory;
use clap_complete::Shell;

use super::report::Outcome;
use crate::daemon::Options;

/// Write the man pages and shell completions of both programs, for packaging
#[derive(clap::Args)]
pub struct GenerateArgs {
    folder: PathBuf,
}

impl GenerateArgs {
    pub fn run(self, segmentctl: clap::Command) -> Outcome {
        fs::create_dir_all(&self.folder)?;
        for (mut command, name) in [(segmentctl, "segmentctl"), (Options::command(), "segmentd")] {
            for shell in [Shell::Bash, Shell::Zsh, Shell::Fish] {
                clap_complete::generate_to(shell, &mut command.clone(), name, &self.folder)?;
            }
            command = command.disable_help_subcommand(true);
            clap_mangen::generate_to(command, &self.folder)?;
        }
        Ok(())
    }
}
