use super::{Client, Outcome};

/// Blank every field, icon and bar. Lights stay as they are
#[derive(clap::Args)]
#[command(after_help = "Example:\n  segmentctl clear")]
pub struct Args {}

impl Args {
    pub async fn run(self, client: &Client) -> Outcome {
        client.call("Display.Clear", &()).await
    }
}
