//! `segmentctl walk`.

use std::path::{Path, PathBuf};

use futures_util::StreamExt;

use super::progress::Progress;
use super::session::{Ending, Session};
use super::view::rows;
use crate::api::{Client, RunningPanel, buffered};
use crate::model::panel::{Panel, Source};
use crate::platform::files::{FileError, MAX_CONFIG_BYTES, read_text, replace_file};
use crate::tools::cli::config_file::put_to_use;
use crate::tools::cli::report::{Outcome, Status, bad_input, say};
use crate::tools::cli::terminal::{Terminal, UserInput, has_blocks, is_interactive};

/// Map unknown glass and keys, one segment at a time, through the running daemon
#[derive(clap::Args)]
#[command(
    after_help = "The daemon's config needs only its [[chip]] table, with key-rows if there are keys. What it already maps is skipped.
Every answer is saved in FILE.walk, so the same command goes on where you stopped.

Examples:
  sudo segmentctl walk
  segmentctl walk my-panel.toml"
)]
pub struct WalkArgs {
    /// The config to write, or to add to [default: the daemon's own]
    file: Option<PathBuf>,
}

/// The config that the walk adds to, as it is now: it may be edited meanwhile.
fn source_now(file: &Path, running: &RunningPanel) -> Result<Source, FileError> {
    let mut source = running.panel.source.clone();
    if file.exists() {
        source.config = read_text(file, MAX_CONFIG_BYTES)?;
    }
    Ok(source)
}

fn parse(source: &Source, file: &Path) -> Result<Panel, FileError> {
    source.parse().map_err(|problems| FileError::Problems {
        path: file.to_owned(),
        problems,
    })
}

fn write(progress: &Progress, file: &Path, running: &RunningPanel) -> Outcome<Panel> {
    let mut source = source_now(file, running)?;
    source.config = progress.added_to(&source.config).map_err(bad_input)?;
    let panel = parse(&source, file)?;
    replace_file(file, source.config.as_bytes())?;
    Ok(panel)
}

impl WalkArgs {
    pub async fn run(self, client: &Client) -> Outcome {
        if !is_interactive() {
            return Err(bad_input(
                "walk asks questions, so it needs a terminal; over ssh, use `ssh -t`",
            ));
        }
        let running = client.running().await?;
        let file = self.file.unwrap_or_else(|| running.path.clone().into());
        if file.as_os_str().is_empty() {
            return Err(bad_input(
                "this daemon has no config file; name a file to write",
            ));
        }
        let mut progress_file = file.clone().into_os_string();
        progress_file.push(".walk");
        let progress_file = PathBuf::from(progress_file);
        let panel = parse(&source_now(&file, &running)?, &file)?;
        let mut session = Session::new(panel, Progress::load(&progress_file).map_err(bad_input)?);

        let ending = interview(client, &mut session, &progress_file).await;
        client.probe.end().await?;
        let answers_at = progress_file.display();
        if ending? == Ending::Paused {
            return say(&format!(
                "Your answers are in {answers_at}. Run the same command to go on."
            ));
        }
        let panel = write(&session.answers.progress, &file, &running).map_err(|failure| {
            bad_input(format!(
                "{}\nNothing was written, and your answers are still in {answers_at}.",
                failure.message
            ))
        })?;
        std::fs::remove_file(&progress_file)?;
        put_to_use(&file, &panel, Some(client)).await
    }
}

async fn interview(
    client: &Client,
    session: &mut Session,
    progress_file: &Path,
) -> Outcome<Ending> {
    let mut found_keys = buffered(client.probe.receive_key_found().await?);
    let mut terminal = Terminal::open(has_blocks())?;
    let mut saved = None;
    let mut lit = None;
    loop {
        if saved.as_ref() != Some(&session.answers.progress) {
            session
                .answers
                .progress
                .save(progress_file)
                .map_err(bad_input)?;
            saved = Some(session.answers.progress.clone());
        }
        let wanted = session.lit();
        if lit.as_ref() != Some(&wanted) {
            client.probe.show(lit.insert(wanted)).await?;
        }
        terminal.show(rows(session, terminal.size()))?;
        tokio::select! {
            input = terminal.input() => match input {
                UserInput::Key(key) => if let Some(ending) = session.key(key) {
                    return Ok(ending);
                },
                UserInput::Quit => return Ok(Ending::Paused),
                UserInput::Resized => {}
            },
            signal = found_keys.next() => {
                let signal = signal.ok_or_else(|| Status::NoDaemon.because("the bus has gone away; your answers are saved"))?;
                session.key_found(signal.args()?.place);
            }
        }
    }
}
