//! `segmentctl check`.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::report::{Format, Outcome, bad_input};
use crate::chip::Chip;
use crate::client::Client;
use crate::files::{
    DEFAULT_CONFIG, DEFAULT_SCREENS, FileError, MAX_CONFIG_BYTES, load_panel, parse_panel,
    read_text,
};
use crate::panel::{ElementType, Panel, refuse_real_pins};
use crate::screens;
use crate::words::{Keyword, Problem, counted, list};

/// Report every problem in a config or a screens file, without touching a device
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  segmentctl check config/thermostat.toml\n  segmentctl check screens.toml --config panel.toml"
)]
pub struct Args {
    /// The config, or a screens file. With /etc/segmentd/segmentd.toml, the screens.toml beside it is checked too
    #[arg(default_value = DEFAULT_CONFIG)]
    file: PathBuf,

    /// For a screens file, the panel's config [default: segmentd.toml beside it, or else the running daemon's]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,

    #[command(flatten)]
    format: Format,
}

/// A chip and its settings, on one line.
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
    problems
        .iter()
        .map(|one| json!({ "line": one.line, "message": one.message }))
        .collect()
}

impl Args {
    pub async fn run(self, session: bool) -> Outcome {
        match self.check(session).await {
            Ok(printed) => printed,
            Err(error) => self.report(error),
        }
    }

    async fn check(&self, session: bool) -> Result<Outcome, FileError> {
        let text = read_text(&self.file, MAX_CONFIG_BYTES)?;
        if self.config.is_some() || screens::is_screens_file(&text) {
            let (panel, origin) = self.panel_for_screens(session).await?;
            let plan = screens::parse(&text, &self.file, &panel)?;
            let counts = list([
                counted(plan.screens.len(), "screen"),
                counted(plan.bindings.len(), "key action"),
            ]);
            let json = json!({ "ok": true, "file": self.file.to_string_lossy(), "problems": [] });
            return Ok(self.format.print(
                &json,
                &format!("{} is good for {origin}: {counts}", self.file.display()),
            ));
        }
        let panel = parse_panel(&text, &self.file)?;
        let screens_file = Path::new(DEFAULT_SCREENS);
        if self.file == Path::new(DEFAULT_CONFIG) && screens_file.exists() {
            screens::parse(
                &read_text(screens_file, MAX_CONFIG_BYTES)?,
                screens_file,
                &panel,
            )?;
        }
        Ok(self.describe(&panel))
    }

    /// Also says where it came from.
    async fn panel_for_screens(&self, session: bool) -> Result<(Panel, String), FileError> {
        let beside = Some(self.file.with_file_name("segmentd.toml")).filter(|path| path.exists());
        let file = self.config.clone().or(beside);
        if file.is_none()
            && let Ok(client) = Client::connect_to_bus(session).await
            && client.daemon_is_running().await.unwrap_or(false)
            && let Ok(running) = client.running().await
        {
            return Ok((running.panel, "the running panel".into()));
        }
        let file = file.or(Some(DEFAULT_CONFIG.into()).filter(|path: &PathBuf| path.exists()));
        let file = file.ok_or_else(|| FileError::NoPanel(self.file.clone()))?;
        Ok((load_panel(&file)?, file.display().to_string()))
    }

    fn report(&self, error: FileError) -> Outcome {
        if !self.format.json {
            return Err(error.into());
        }
        let file = if let FileError::Problems { path, .. } = &error {
            path.clone()
        } else {
            self.file.clone()
        };
        let problems = match error {
            FileError::Problems { problems, .. } => problems_json(&problems),
            other => vec![json!({ "line": null, "message": other.to_string() })],
        };
        self.format.print(
            &json!({ "ok": false, "file": file.to_string_lossy(), "problems": problems }),
            "",
        )?;
        Err(bad_input(String::new()))
    }

    fn describe(&self, panel: &Panel) -> Outcome {
        let mut counts = Vec::new();
        for &(noun, wanted) in ElementType::WORDS {
            let count = panel
                .elements
                .iter()
                .filter(|element| element.kind.element_type() == wanted)
                .count();
            counts.push(counted(count, noun));
        }
        counts.push(counted(panel.keys.len(), "key"));
        let counts = list(counts);
        let notes: Vec<_> = panel.chips.iter().filter_map(refuse_real_pins).collect();
        let verdict = match panel.warnings.len() {
            0 => "is good".to_owned(),
            warnings => format!("works, with {}", counted(warnings, "warning")),
        };
        let mut lines = vec![format!("{} {verdict}: {counts}", self.file.display())];
        lines.extend(panel.chips.iter().map(chip_words));
        lines.extend(panel.warnings.iter().map(|one| {
            format!(
                "{}:{}: warning: {}",
                self.file.display(),
                one.line,
                one.message
            )
        }));
        lines.extend(
            notes
                .iter()
                .map(|note| format!("\nOnly for --simulate: {note}")),
        );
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
