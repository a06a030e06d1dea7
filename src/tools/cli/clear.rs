//! `segmentctl clear`.

use super::report::Outcome;
use crate::api::Client;

/// Blank every field, icon and bar. Lights stay as they are
#[derive(clap::Args)]
#[command(after_help = "Example:\n  segmentctl clear")]
pub struct ClearArgs {}

impl ClearArgs {
    pub async fn run(self, client: &Client) -> Outcome {
        Ok(client.base.display.clear().await?)
    }
}
