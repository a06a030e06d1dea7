//! `segmentctl screens`.

use std::path::PathBuf;

use tokio::signal::unix::{SignalKind, signal};

use super::report::{Outcome, Status};
use crate::client::Client;
use crate::files::DEFAULT_SCREENS;
use crate::screens::{self, ScreensError};

/// Show clocks, sensors and players, and act on keys, as a screens file says
#[derive(clap::Args)]
#[command(
    after_help = "It runs until it is stopped, and waits for a daemon that is not there. `check` checks the file.

Example:
  segmentctl --session screens config/screens/clock-radio.toml"
)]
pub struct Args {
    /// The screens file
    #[arg(default_value = DEFAULT_SCREENS)]
    file: PathBuf,
}

impl Args {
    pub async fn run(self, session: bool) -> Outcome {
        let client = Client::connect_to_bus(session).await?;
        // Ending in good order also ends the commands that are running.
        let mut interrupt = signal(SignalKind::interrupt())?;
        let mut terminate = signal(SignalKind::terminate())?;
        tokio::select! {
            _ = interrupt.recv() => Ok(()),
            _ = terminate.recv() => Ok(()),
            error = screens::run(&client, &self.file, session) => Err(match error {
                ScreensError::File(error) => error.into(),
                ScreensError::Client(error) => error.into(),
                ScreensError::Timer(_) => Status::Fault.because(error),
            }),
        }
    }
}
