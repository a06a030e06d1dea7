use super::{Client, Outcome};
use crate::engine::Power;
use crate::words::Keyword;

/// Turn the panel on, blank it, or put it to sleep
#[derive(clap::Args)]
#[command(after_help = "Example:\n  segmentctl power sleep")]
pub struct Args {
    /// on, blank or sleep
    #[arg(value_parser = Power::from_word)]
    state: Power,
}

impl Args {
    pub async fn run(self, client: &Client) -> Outcome {
        client.set_device("Power", self.state.word().into()).await
    }
}
