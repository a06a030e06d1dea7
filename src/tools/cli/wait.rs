//! `segmentctl wait`.

use std::time::Duration;

use tokio::time::{sleep, timeout};

use super::arguments::span;
use super::report::{Outcome, Status};
use crate::api::{Client, ClientError};

const POLL: Duration = Duration::from_millis(20);
/// Even with a timeout of 0, a daemon that is there gets to answer.
const ONE_TRY: Duration = Duration::from_millis(200);

/// Wait until the daemon answers. It does not start the daemon
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  segmentd --session --simulate --config panel.toml & segmentctl --session wait"
)]
pub struct WaitArgs {
    /// End with exit status 5 after this long
    #[arg(long, value_name = "DURATION", value_parser = span, default_value = "30s")]
    timeout: Duration,
}

async fn ask(session: bool) -> Result<(), ClientError> {
    let client = Client::connect_to_bus(session).await?;
    while !client.daemon_is_running().await? {
        sleep(POLL).await;
    }
    client.device.version().await?;
    Ok(())
}

impl WaitArgs {
    pub async fn run(self, session: bool) -> Outcome {
        let mut why = "it is not running".to_owned();
        let asking = async {
            loop {
                match ask(session).await {
                    Err(error @ (ClientError::NoBus { .. } | ClientError::BusGone)) => {
                        why = error.to_string()
                    }
                    Err(error) if error.is_absence() => why = error.to_string(),
                    answer => return answer,
                }
                sleep(POLL).await;
            }
        };
        match timeout(self.timeout.max(ONE_TRY), asking).await {
            Ok(answer) => Ok(answer?),
            Err(_) => Err(Status::TimedOut.because(format!(
                "segmentd has not answered within {:?}: {why}",
                self.timeout
            ))),
        }
    }
}
