use super::light::level;
use super::{Client, Outcome};

/// Fill a bar
#[derive(clap::Args)]
#[command(after_help = "Example:\n  segmentctl bar signal 0.6")]
pub struct Args {
    /// The bar's name in the config
    bar: String,
    /// From 0 to 1, or as 40%, on or off
    #[arg(value_parser = level)]
    level: f64,
}

impl Args {
    pub async fn run(self, client: &Client) -> Outcome {
        client.call("Display.SetBar", &(self.bar, self.level)).await
    }
}
