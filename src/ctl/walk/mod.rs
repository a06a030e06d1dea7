mod progress;
mod session;
mod view;

use std::path::PathBuf;

use futures_util::StreamExt;

use super::draw::Scene;
use super::report::{Status, bad_input, say};
use super::screen::{Input, Screen, is_interactive};
use super::{Client, Outcome};
use crate::panel::{MAX_FILE_BYTES, Source};
use crate::service::{LoadError, read_text, replace_file};
use progress::Progress;
use session::{Ending, Session};

/// Map unknown glass and keys, one segment at a time, through the running daemon
#[derive(clap::Args)]
#[command(after_help = "The daemon's config needs only its [[chip]] table. What it already maps is skipped.
Every answer is saved in FILE.walk, so the same command goes on where you stopped.

Examples:
  sudo segmentctl walk
  segmentctl walk my-panel.toml")]
pub struct Args {
    /// The config to write, or to add to [default: the daemon's own]
    file: Option<PathBuf>,
}

impl Args {
    pub async fn run(self, client: &Client) -> Outcome {
        if !is_interactive() {
            return Err(bad_input("walk asks questions, so it needs a terminal; over ssh, use `ssh -t`".into()));
        }
        let running = Scene::fetch(client).await?;
        let file = self.file.unwrap_or_else(|| running.config_path.clone().into());
        if file.as_os_str().is_empty() {
            return Err(bad_input("this daemon has no config file; name a file to write".into()));
        }
        let source_now = || -> Outcome<Source> {
            let saved = file.exists().then(|| read_text(&file, MAX_FILE_BYTES)).transpose().map_err(bad_input)?;
            Ok(Source {
                config: saved.unwrap_or_else(|| running.panel.source.config.clone()),
                ..running.panel.source.clone()
            })
        };
        let parse = |source: &Source| source.parse().map_err(|problems| LoadError::Problems(file.clone(), problems));
        let mut progress_file = file.clone().into_os_string();
        progress_file.push(".walk");
        let progress_file = PathBuf::from(progress_file);
        let mut session = Session::new(parse(&source_now()?)?, Progress::load(&progress_file).map_err(bad_input)?);

        let ending = interview(client, &mut session, &progress_file).await;
        client.call("Probe.End", &()).await?;
        if ending? == Ending::Paused {
            return say(&format!("Your answers are in {}. Run the same command to go on.", progress_file.display()));
        }
        // The file may have been edited meanwhile.
        let source = source_now()?;
        let config = session.progress.draft().added_to(&source.config).map_err(bad_input)?;
        let kept = |error| {
            bad_input(format!(
                "{error}\nNothing was written, and your answers are still in {}.",
                progress_file.display()
            ))
        };
        parse(&Source { config: config.clone(), ..source }).map_err(|error| kept(error.to_string()))?;
        replace_file(&file, config.as_bytes())
            .map_err(|error| kept(format!("cannot write {}: {error}", file.display())))?;
        std::fs::remove_file(&progress_file)?;
        if std::path::absolute(&file).is_ok_and(|file| file.as_os_str() == running.config_path.as_str()) {
            client.call("Device.Reload", &()).await?;
            return say(&format!("Wrote {}, and the daemon is using it.", file.display()));
        }
        say(&format!("Wrote {}.", file.display()))
    }
}

async fn interview(client: &Client, session: &mut Session, progress_file: &std::path::Path) -> Outcome<Ending> {
    let mut found_keys = client.signals("Probe").await?;
    let mut screen = Screen::open()?;
    let mut saved = None;
    loop {
        if saved.as_ref() != Some(&session.progress) {
            session.progress.save(progress_file).map_err(bad_input)?;
            saved = Some(session.progress.clone());
            match session.current() {
                Some(segment) => client.call("Probe.Show", &vec![segment]).await?,
                None => client.call("Probe.FindKeys", &session.progress.mapped().collect::<Vec<_>>()).await?,
            }
        }
        screen.show(view::rows(session, screen.size()))?;
        tokio::select! {
            input = screen.input() => match input {
                Input::Key(key) => if let Some(ending) = session.key(key) {
                    return Ok(ending);
                },
                Input::Quit => return Ok(Ending::Paused),
                Input::Resized => {}
            },
            signal = found_keys.next() => {
                let gone = || Status::NoDaemon.because("the bus has gone away; your answers are saved");
                session.key_found(signal.ok_or_else(gone)?.body().deserialize()?);
            }
        }
    }
}
