//! The config that `setup` works on. Until the board has passed it is `CONFIG.new`, which no service reads.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use super::choice::Choice;
use super::dialogue::confirm;
use crate::model::panel::{Panel, UNVERIFIED};
use crate::platform::files::{load_panel, read_config, replace_file};
use crate::tools::cli::prompt::{OnEnter, Prompt, agrees};
use crate::tools::cli::report::{Outcome, bad_input};

/// This line of a config tells a later run that nobody has yet seen the glass to be mapped rightly.
pub const UNMAPPED: &str = "# setup has yet to map this glass.";

pub struct Work {
    pub config: PathBuf,
    draft: PathBuf,
}

/// The config's name with one more ending.
pub fn beside(config: &Path, ending: &str) -> PathBuf {
    let mut name = config.as_os_str().to_owned();
    name.push(ending);
    name.into()
}

fn exists(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

/// Whether the config has a field, an icon or a bar.
pub fn has_glass(panel: &Panel) -> bool {
    panel.mapped_segments().next().is_some()
}

impl Work {
    pub fn new(config: &Path) -> Self {
        Self {
            config: config.to_owned(),
            draft: beside(config, ".new"),
        }
    }

    /// The config if there is one, and else its draft.
    pub fn file(&self) -> &Path {
        if exists(&self.config) {
            &self.config
        } else {
            &self.draft
        }
    }

    /// Leaves a file to go on with: the user's config as it is, or a draft with their answers.
    pub fn begin(&self, choice: Option<Choice>, prompt: &mut dyn Prompt) -> Outcome {
        let (config, draft) = (self.config.display(), self.draft.display());
        // Version 0.4.0 wrote the config before the board had passed.
        if exists(&self.config) && read_config(&self.config)?.contains(UNVERIFIED) {
            let question =
                format!("The board has not passed. Move {config} to {draft} until it has?");
            confirm(prompt, &question)?;
            require_free(&self.draft)?;
            fs::rename(&self.config, &self.draft)?;
        }
        if !exists(self.file()) {
            return write_new(&self.draft, &ask_for_draft(choice, prompt)?);
        }
        let panel = load_panel(self.file())?;
        let model = &panel.chips[0].model.name;
        if exists(&self.config) {
            if choice.is_some_and(|choice| !choice.is_for(&panel)) {
                return Err(bad_input(format!(
                    "{config} is for the {model}, and setup never overwrites it; move it away, or name another with --config"
                )));
            }
            prompt.tell(&format!("Going on with {config}, for the {model}."));
            return Ok(());
        }
        let text = &panel.source.config;
        prompt.tell(&format!("{draft} has your answers so far:\n\n{text}"));
        let question = format!("\nGo on with these, for the {model}? With n, you answer anew.");
        if !agrees(prompt, &question, OnEnter::Yes)? {
            replace_file(&self.draft, ask_for_draft(choice, prompt)?.as_bytes())?;
        }
        Ok(())
    }

    /// For a board that has passed.
    pub fn install(&self) -> Outcome {
        if !exists(&self.config) {
            self.remove_reminder(UNVERIFIED)?;
            fs::rename(&self.draft, &self.config)?;
        }
        Ok(())
    }

    pub fn remove_reminder(&self, reminder: &str) -> Outcome {
        let text = read_config(self.file())?;
        if text.contains(reminder) {
            let lines = text.split_inclusive('\n');
            let kept = lines.filter(|line| line.trim() != reminder);
            replace_file(self.file(), kept.collect::<String>().as_bytes())?;
        }
        Ok(())
    }
}

fn ask_for_draft(choice: Option<Choice>, prompt: &mut dyn Prompt) -> Outcome<String> {
    let choice = choice.map_or_else(|| Choice::ask(prompt), Ok)?;
    let text = choice.ask_for_config(prompt)?;
    Ok(match choice {
        Choice::Board(_) => format!("{UNVERIFIED}\n{text}"),
        Choice::Chip(_) => format!("{UNVERIFIED}\n{UNMAPPED}\n{text}"),
    })
}

fn require_free(path: &Path) -> Outcome {
    if exists(path) {
        let advice = "is in the way, and setup never overwrites it; move it away";
        return Err(bad_input(format!("{} {advice}", path.display())));
    }
    Ok(())
}

/// The services may read the file, whatever the umask is.
pub fn write_new(path: &Path, text: &str) -> Outcome {
    require_free(path)?;
    replace_file(path, text.as_bytes())?;
    Ok(fs::set_permissions(path, Permissions::from_mode(0o644))?)
}
