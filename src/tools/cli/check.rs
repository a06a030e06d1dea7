//! `segmentctl check`.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::report::{Outcome, OutputFormat, bad_input, note};
use crate::api::Client;
use crate::model::chip::Chip;
use crate::model::panel::{ElementType, Panel, refuse_real_pins};
use crate::platform::files::{
    DEFAULT_CONFIG, DEFAULT_SCREENS, FileError, MAX_CONFIG_BYTES, load_panel, parse_panel,
    read_config, read_text,
};
use crate::screens::{ScreensFile, is_screens_file};
use crate::util::{Keyword, Problem, counted, list};

/// Report every problem in a config or a screens file, without touching a device
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  segmentctl check config/thermostat.toml\n  segmentctl check screens.toml --config panel.toml"
)]
pub struct CheckArgs {
    /// The config, or a screens file. With /etc/segmentd/segmentd.toml, the screens.toml beside it is checked too
    #[arg(default_value = DEFAULT_CONFIG)]
    file: PathBuf,

    /// For a screens file, the panel's config [default: segmentd.toml beside it, or else the running daemon's]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,

    #[command(flatten)]
    format: OutputFormat,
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

fn warning_lines(file: &Path, warnings: &[Problem]) -> impl Iterator<Item = String> {
    warnings
        .iter()
        .map(move |one| format!("{}:{}: warning: {}", file.display(), one.line, one.message))
}

/// The panel that a screens file is for, and where that came from.
pub async fn panel_for_screens(
    screens: &Path,
    config: Option<PathBuf>,
    session: bool,
) -> Result<(Panel, String), FileError> {
    let beside = Some(screens.with_file_name("segmentd.toml")).filter(|path| path.exists());
    let file = config.or(beside);
    if file.is_none()
        && let Ok(client) = Client::connect_to_bus(session).await
        && client.daemon_is_running().await.unwrap_or(false)
        && let Ok(running) = client.running().await
    {
        return Ok((running.panel, "the running panel".into()));
    }
    let file = file.or(Some(DEFAULT_CONFIG.into()).filter(|path: &PathBuf| path.exists()));
    let file = file.ok_or_else(|| FileError::NoPanel(screens.to_owned()))?;
    Ok((load_panel(&file)?, file.display().to_string()))
}

impl CheckArgs {
    pub async fn run(self, session: bool) -> Outcome {
        match self.check(session).await {
            Ok(printed) => printed,
            Err(error) => self.report(error),
        }
    }

    async fn check(&self, session: bool) -> Result<Outcome, FileError> {
        let text = if self.file == Path::new(DEFAULT_CONFIG) {
            read_config(&self.file)?
        } else {
            read_text(&self.file, MAX_CONFIG_BYTES)?
        };
        if self.config.is_some() || is_screens_file(&text) {
            return self.check_screens(session).await;
        }
        let panel = std::rc::Rc::new(parse_panel(&text, &self.file)?);
        let screens_file = Path::new(DEFAULT_SCREENS);
        if self.file == Path::new(DEFAULT_CONFIG) && screens_file.exists() {
            let (program, _) = ScreensFile::load(screens_file)?.read(Some(&panel))?;
            warning_lines(screens_file, &program.warnings).for_each(|line| note(&line));
        }
        Ok(self.describe(&panel))
    }

    async fn check_screens(&self, session: bool) -> Result<Outcome, FileError> {
        let (panel, origin) = panel_for_screens(&self.file, self.config.clone(), session).await?;
        let (program, _) = ScreensFile::load(&self.file)?.read(Some(&panel.into()))?;
        let on_screens: usize = program
            .screens
            .iter()
            .map(|screen| screen.bindings.len())
            .sum();
        let counts = list([
            counted(program.screens.len(), "screen"),
            counted(program.bindings.len() + on_screens, "key action"),
        ]);
        let mut lines = vec![format!(
            "{} is good for {origin}: {counts}",
            self.file.display()
        )];
        lines.extend(warning_lines(&self.file, &program.warnings));
        let json = json!({
            "ok": true,
            "file": self.file.to_string_lossy(),
            "problems": [],
            "warnings": problems_json(&program.warnings),
        });
        Ok(self.format.print(&json, &lines.join("\n")))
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
        lines.extend(warning_lines(&self.file, &panel.warnings));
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
