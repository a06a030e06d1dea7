//! `segmentctl reload`.

use super::report::Outcome;
use crate::api::Client;

/// Make the daemon read its config again. A bad one is reported, and not used
#[derive(clap::Args)]
#[command(after_help = "Example:\n  segmentctl reload")]
pub struct ReloadArgs {}

impl ReloadArgs {
    pub async fn run(self, client: &Client) -> Outcome {
        Ok(client.device.reload().await?)
    }
}
