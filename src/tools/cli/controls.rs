//! The commands that make one call on the whole panel: `power`, `reload`, `contrast` and `clear`.

use super::arguments::level;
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

/// Make the daemon read its config again. A bad one is reported, and not used
#[derive(clap::Args)]
#[command(after_help = "Example:\n  segmentctl reload")]
pub struct ReloadArgs {}

impl ReloadArgs {
    pub async fn run(self, client: &Client) -> Outcome {
        Ok(client.device.reload().await?)
    }
}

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

/// Blank every field, icon and bar. Lights stay as they are
#[derive(clap::Args)]
#[command(after_help = "Example:\n  segmentctl clear")]
pub struct ClearArgs {}

impl ClearArgs {
    pub async fn run(self, client: &Client) -> Outcome {
        Ok(client.base.display.clear().await?)
    }
}
