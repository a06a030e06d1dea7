//! `segmentctl contrast`.

use super::arguments::level;
use super::report::Outcome;
use crate::api::Client;

/// Set the contrast, on chips that have steps for it
#[derive(clap::Args)]
#[command(after_help = "Example:\n  segmentctl contrast 0.5")]
pub struct ContrastArgs {
    /// From 0 to 1, or as 40%, on or off
    #[arg(value_parser = level)]
    level: f64,
}

impl ContrastArgs {
    pub async fn run(self, client: &Client) -> Outcome {
        Ok(client.device.set_contrast(self.level).await?)
    }
}
