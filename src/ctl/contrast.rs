use super::light::level;
use super::{Client, Outcome};

/// Set the contrast, on chips that have steps for it
#[derive(clap::Args)]
#[command(after_help = "Example:\n  segmentctl contrast 0.5")]
pub struct Args {
    /// From 0 to 1, or as 40%, on or off
    #[arg(value_parser = level)]
    level: f64,
}

impl Args {
    pub async fn run(self, client: &Client) -> Outcome {
        client.set_device("Contrast", self.level.into()).await
    }
}
