//! `segmentctl power`.

use super::report::Outcome;
use crate::api::{Client, Power};
use crate::util::{Keyword, NotAChoice};

/// Turn the panel on, blank it, or put it to sleep
#[derive(clap::Args)]
#[command(after_help = "Example:\n  segmentctl power sleep")]
pub struct PowerArgs {
    /// on, blank or sleep; off is sleep
    #[arg(value_parser = power)]
    state: Power,
}

fn power(word: &str) -> Result<Power, NotAChoice> {
    if word.trim().eq_ignore_ascii_case("off") {
        Ok(Power::Sleep)
    } else {
        Power::from_word(word)
    }
}

impl PowerArgs {
    pub async fn run(self, client: &Client) -> Outcome {
        Ok(client.device.set_power(self.state.word()).await?)
    }
}
