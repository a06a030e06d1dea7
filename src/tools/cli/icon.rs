//! `segmentctl icon`.

use super::arguments::state;
use super::piped::show_lines;
use super::report::Outcome;
use super::show::Delivery;
use crate::api::Client;
use crate::model::panel::{ElementType, Value};

/// Turn an icon on or off
#[derive(clap::Args)]
#[command(after_help = "Examples:
  segmentctl icon stereo on
  segmentctl icon mute --for 2s")]
pub struct IconArgs {
    /// The icon's name in the config
    icon: String,
    /// on or off [default: on]
    #[arg(value_parser = state, conflicts_with = "stdin")]
    state: Option<bool>,

    #[command(flatten)]
    delivery: Delivery,
}

impl IconArgs {
    pub async fn run(self, client: &Client) -> Outcome {
        let target = self.delivery.to(client, ElementType::Icon, &self.icon);
        if self.delivery.stdin {
            return show_lines(target, |line| state(line).map(Value::On)).await;
        }
        target
            .show_once(Value::On(self.state.unwrap_or(true)))
            .await
    }
}
