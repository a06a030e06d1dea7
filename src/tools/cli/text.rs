//! `segmentctl text`.

use super::piped::show_lines;
use super::report::Outcome;
use super::show::Delivery;
use crate::api::Client;
use crate::model::panel::{ElementType, Value};

/// Show text in a field
#[derive(clap::Args)]
#[command(after_help = "Examples:
  segmentctl text main \"FM 87.9\"
  segmentctl text main DONE --for 3s
  mosquitto_sub -t home/title | segmentctl text main --stdin")]
pub struct TextArgs {
    /// The field's name in the config
    field: String,
    /// Empty text blanks the field
    #[arg(
        allow_hyphen_values = true,
        required_unless_present = "stdin",
        conflicts_with = "stdin"
    )]
    text: Option<String>,

    #[command(flatten)]
    delivery: Delivery,
}

impl TextArgs {
    pub async fn run(self, client: &Client) -> Outcome {
        let target = self.delivery.to(client, ElementType::Field, &self.field);
        match self.text {
            Some(text) => target.show_once(Value::Text(text)).await,
            None => show_lines(target, |line| Ok(Value::Text(line.to_owned()))).await,
        }
    }
}
