//! `segmentctl screens`.

use std::path::PathBuf;

use futures_util::StreamExt;
use futures_util::stream::{LocalBoxStream, poll_fn, select_all};
use tokio::signal::unix::{SignalKind, signal};

use super::check::panel_for_screens;
use super::report::{Outcome, Status, columns, say};
use crate::api::Client;
use crate::platform::files::DEFAULT_SCREENS;
use crate::screens::{self, Control, RunOptions, ScreensError, ScreensFile};
use crate::util::logging::{self, Severity};

/// Show clocks, sensors and players, and act on keys, as a screens file says
#[derive(clap::Args)]
#[command(
    after_help = "It runs until it is stopped, and waits for a daemon that is not there. `check` checks the file,
and SIGHUP reads it again.

Examples:
  segmentctl screens my-screens.toml --once
  segmentctl --session screens config/screens/clock-radio.toml"
)]
pub struct ScreensArgs {
    /// The screens file
    #[arg(default_value = DEFAULT_SCREENS)]
    file: PathBuf,

    /// Read each source once, and print what each element would show, and from which text
    #[arg(long)]
    once: bool,

    /// Where the values are kept [default: systemd's state directory, or else ~/.local/state/segmentd]
    #[arg(long, value_name = "FOLDER")]
    state_dir: Option<PathBuf>,

    /// With --once, the panel's config [default: segmentd.toml beside the file, or else the running daemon's]
    #[arg(long, value_name = "FILE", requires = "once")]
    config: Option<PathBuf>,
}

/// The first that this variable of the environment names.
fn folder_in(variable: &str) -> Option<PathBuf> {
    let first = std::env::split_paths(&std::env::var_os(variable)?).next();
    first.filter(|folder| folder.is_absolute())
}

fn usual_state_folder() -> Option<PathBuf> {
    let of_user =
        folder_in("XDG_STATE_HOME").or_else(|| Some(folder_in("HOME")?.join(".local/state")));
    folder_in("STATE_DIRECTORY").or(of_user.map(|folder| folder.join("segmentd")))
}

impl ScreensArgs {
    pub async fn run(self, session: bool) -> Outcome {
        logging::start(Severity::Info);
        let file = ScreensFile::load(&self.file)?;
        let options = RunOptions {
            is_on_session_bus: session,
            state_folder: self.state_dir.or_else(usual_state_folder),
            runtime_folder: folder_in("RUNTIME_DIRECTORY"),
        };
        if self.once {
            let (panel, _) = panel_for_screens(&self.file, self.config, session).await?;
            return say(&columns(
                &screens::once(&file.path, file.read(Some(&panel.into()))?, &options).await,
            ));
        }
        let controls = select_all([
            on_signal(SignalKind::interrupt(), Control::Stop)?,
            on_signal(SignalKind::terminate(), Control::Stop)?,
            on_signal(SignalKind::hangup(), Control::Reload)?,
        ]);
        let client = Client::connect_to_bus(session).await?;
        let outcome = screens::run(&client, file, &options, controls.boxed_local()).await;
        outcome.map_err(|error| match error {
            ScreensError::File(error) => error.into(),
            ScreensError::Client(error) => error.into(),
            ScreensError::Timer(_) => Status::Fault.because(error),
        })
    }
}

fn on_signal(
    kind: SignalKind,
    control: Control,
) -> std::io::Result<LocalBoxStream<'static, Control>> {
    let mut signals = signal(kind)?;
    let received = poll_fn(move |context| signals.poll_recv(context));
    Ok(received.map(move |()| control).boxed_local())
}
