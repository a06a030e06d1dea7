use std::path::PathBuf;

use serde_json::{Value, json};

use super::report::Outcome;
use super::report::{Format, bad_input};
use crate::chip::Chip;
use crate::files::{FileError, load_panel};
use crate::names::DEFAULT_CONFIG;
use crate::panel::{Panel, Problem, refuse_real_pins};
use crate::words::{counted, list};

/// Report every problem in a config file, without touching a device
#[derive(clap::Args)]
#[command(after_help = "Example:\n  segmentctl check config/thermostat.toml")]
pub struct Args {
    /// The config file
    #[arg(default_value = DEFAULT_CONFIG)]
    file: PathBuf,

    #[command(flatten)]
    format: Format,
}

pub fn chip_words(chip: &Chip) -> String {
    format!("{}: {}", chip.label(), chip.summary())
}

pub fn chip_json(chip: &Chip) -> Value {
    let settings = chip
        .describe(&chip.settings)
        .into_iter()
        .map(|(name, value)| (name.to_lowercase().replace(' ', "_"), value.into()));
    json!({
        "name": chip.name,
        "model": chip.model.name,
        "provisional": chip.provisional,
        "settings": Value::Object(settings.collect()),
    })
}

fn problems_json(problems: &[Problem]) -> Vec<Value> {
    problems.iter().map(|one| json!({ "line": one.line, "message": one.message })).collect()
}

impl Args {
    pub fn run(self) -> Outcome {
        let error = match load_panel(&self.file) {
            Ok(panel) => return self.describe(&panel),
            Err(error) if !self.format.json => return Err(error.into()),
            Err(error) => error,
        };
        let problems = match error {
            FileError::Problems { problems, .. } => problems_json(&problems),
            other => vec![json!({ "line": null, "message": other.to_string() })],
        };
        self.format.print(&json!({ "ok": false, "file": self.file.to_string_lossy(), "problems": problems }), "")?;
        Err(bad_input(String::new()))
    }

    fn describe(&self, panel: &Panel) -> Outcome {
        let count = |noun| counted(panel.elements.iter().filter(|element| element.kind.noun() == noun).count(), noun);
        let counts =
            list(["field", "icon", "bar", "light"].map(count).into_iter().chain([counted(panel.keys.len(), "key")]));
        let notes: Vec<_> = panel.chips.iter().filter_map(refuse_real_pins).collect();
        let verdict = match panel.warnings.len() {
            0 => "is good".to_owned(),
            warnings => format!("works, with {}", counted(warnings, "warning")),
        };
        let mut lines = vec![format!("{} {verdict}: {counts}", self.file.display())];
        lines.extend(panel.chips.iter().map(chip_words));
        lines.extend(
            panel.warnings.iter().map(|one| format!("{}:{}: warning: {}", self.file.display(), one.line, one.message)),
        );
        lines.extend(notes.iter().map(|note| format!("\nOnly for --simulate: {note}")));
        let chips: Vec<_> = panel.chips.iter().map(chip_json).collect();
        let json = json!({
            "ok": true,
            "file": self.file.to_string_lossy(),
            "problems": [],
            "warnings": problems_json(&panel.warnings),
            "chips": chips,
            "simulate_only": notes,
        });
        self.format.print(&json, &lines.join("\n"))
    }
}
