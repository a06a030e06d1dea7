//! `segmentctl number`.

use super::arguments::number;
use super::piped::show_lines;
use super::report::{Outcome, bad_input};
use super::show::Delivery;
use crate::api::Client;
use crate::model::panel::{ElementType, Value};

/// Show a number, rounded to fit the field
#[derive(clap::Args)]
#[command(after_help = "Examples:
  segmentctl number main 21.5
  segmentctl number main -3.14159 2
  mosquitto_sub -t home/temperature | segmentctl number main --stdin --decimals 1")]
pub struct NumberArgs {
    /// The field's name in the config
    field: String,
    /// The number
    #[arg(
        allow_hyphen_values = true,
        required_unless_present = "stdin",
        conflicts_with = "stdin"
    )]
    value: Option<String>,
    /// The most decimals to show [default: as many as the value is written with]
    decimals: Option<u8>,
    /// The same, for use with --stdin
    #[arg(long = "decimals", value_name = "N", conflicts_with = "decimals")]
    most_decimals: Option<u8>,

    #[command(flatten)]
    delivery: Delivery,
}

impl NumberArgs {
    pub async fn run(self, client: &Client) -> Outcome {
        let target = self.delivery.to(client, ElementType::Field, &self.field);
        let parse = |text: &str| {
            let (value, written) = number(text)?;
            Ok(Value::Number {
                value,
                decimals: self.decimals.or(self.most_decimals).unwrap_or(written),
            })
        };
        match &self.value {
            Some(text) => target.show_once(parse(text).map_err(bad_input)?).await,
            None => show_lines(target, parse).await,
        }
    }
}
