//! Maps the glass by `import` or `walk`, through a running daemon.

use std::ffi::OsStr;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};
use tokio::time::sleep;

use super::dialogue::run_tool;
use super::work::{beside, has_glass};
use crate::api::Client;
use crate::model::panel::{Panel, Segment};
use crate::platform::files::load_panel;
use crate::tools::cli::prompt::{OnEnter, Prompt, Stopped, agrees, ask_with_default};
use crate::tools::cli::report::{Outcome, Status, note};
use crate::tools::verify::{Timing, digit_bits};

const EACH_DIGIT: Duration = Duration::from_millis(700);

/// A daemon for a config that the service does not run. It ends with this.
pub struct OwnDaemon(Child);

impl OwnDaemon {
    pub async fn start(config: &Path, is_simulated: bool) -> Outcome<Self> {
        let client = Client::connect_to_bus(is_simulated)
            .await
            .map_err(|error| {
                Status::NoDaemon.because(format!(
                    "{error}; for the simulator, put `dbus-run-session --` before this command"
                ))
            })?;
        if client.daemon_is_running().await? {
            return Err(Status::Fault
                .because("another segmentd is on the bus; stop it, and run setup again"));
        }
        let mut command = Command::new(std::env::current_exe()?.with_file_name("segmentd"));
        command
            .args(["--log-level", "warning", "--config"])
            .arg(config)
            .stdin(Stdio::null());
        if is_simulated {
            command.args(["--session", "--simulate"]);
        }
        let spawned = command.spawn().map_err(|error| {
            Status::Fault.because(format!(
                "cannot run the segmentd beside this program: {error}; build or install both"
            ))
        });
        let mut daemon = Self(spawned?);
        while !client.daemon_is_running().await? {
            if daemon.0.try_wait()?.is_some() {
                return Err(Status::Fault.because("segmentd did not start"));
            }
            sleep(Duration::from_millis(20)).await;
        }
        Ok(daemon)
    }
}

impl Drop for OwnDaemon {
    fn drop(&mut self) {
        // SIGTERM lets it put the chip to sleep.
        if matches!(self.0.try_wait(), Ok(None)) {
            _ = kill_process(Pid::from_child(&self.0), Signal::TERM);
            _ = self.0.wait();
        }
    }
}

/// Says whether the user saw the digits.
async fn count_to_nine(
    panel: &Panel,
    client: &Client,
    prompt: &mut dyn Prompt,
    timing: &dyn Timing,
) -> Outcome<bool> {
    note("\nWatch the glass: every cell counts from 0 to 9.");
    for digit in '0'..='9' {
        let mut lit = Vec::new();
        for chip in panel.chip_ids() {
            let bits = digit_bits(panel, digit, chip).into_iter();
            lit.extend(bits.map(|bit| panel.places().pin_name(Segment { chip, bit })));
        }
        client.probe.show(&lit).await?;
        timing.pause(EACH_DIGIT).map_err(|_| Stopped)?;
    }
    client.probe.end().await?;
    Ok(agrees(
        prompt,
        "Were all the digits right?",
        OnEnter::AskAgain,
    )?)
}

/// `None` for no table, which is a walk.
fn ask_for_table(prompt: &mut dyn Prompt) -> Result<Option<Vec<String>>, Stopped> {
    let question = "\nName the file of the glass's pin table, with any options of import.\n\
                    With no table, each segment lights in turn and you say what it is.";
    ask_with_default(prompt, question, "no table", |typed| {
        if ["no table", "no", "n", "none", "walk"].contains(&typed.to_lowercase().as_str()) {
            return Ok(None);
        }
        let (file, options) = typed.split_at(typed.find(" --").unwrap_or(typed.len()));
        let file = file.trim().trim_matches(['"', '\'']);
        if !Path::new(file).is_file() {
            return Err(format!(
                "There is no file {file}. Give its path from here, or from /."
            ));
        }
        Ok(Some(
            [file]
                .into_iter()
                .chain(options.split_whitespace())
                .map(String::from)
                .collect(),
        ))
    })
}

/// Ends once the config has glass that the user has seen to be right.
pub async fn map(
    config: &Path,
    client: &Client,
    session: bool,
    prompt: &mut dyn Prompt,
    timing: &dyn Timing,
) -> Outcome {
    let bus = session.then_some(OsStr::new("--session"));
    let mut is_unproved = has_glass(&load_panel(config)?);
    let mut has_begun_a_walk = beside(config, ".walk").exists();
    loop {
        if is_unproved {
            if count_to_nine(&load_panel(config)?, client, prompt, timing).await? {
                return Ok(());
            }
            note(
                "Most often the glass's pins or commons are wired in another order. Import it again, as in\n  glass.csv --pins 5-20=S16-1 --commons 1-4=4-1",
            );
        }
        let table = if std::mem::take(&mut has_begun_a_walk) {
            None
        } else {
            ask_for_table(prompt)?
        };
        let mut arguments: Vec<&OsStr> = bus.into_iter().collect();
        let Some(table) = table else {
            arguments.extend([OsStr::new("walk"), config.as_os_str()]);
            let before = load_panel(config)?.source.config;
            let is_done = run_tool(&arguments)? && load_panel(config)?.source.config != before;
            if !is_done {
                return Err(Stopped.into());
            }
            // A walk skips what an import has mapped.
            if !is_unproved {
                return Ok(());
            }
            continue;
        };
        arguments.extend([
            OsStr::new("import"),
            OsStr::new("--add"),
            config.as_os_str(),
        ]);
        arguments.extend(table.iter().map(OsStr::new));
        is_unproved |= run_tool(&arguments)?;
    }
}
