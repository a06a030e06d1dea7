//! `segmentctl bar`.

use super::arguments::level;
use super::piped::show_lines;
use super::report::Outcome;
use super::show::Delivery;
use crate::api::Client;
use crate::model::panel::{ElementType, Value};

/// Fill a bar
#[derive(clap::Args)]
#[command(after_help = "Examples:
  segmentctl bar signal 0.6
  segmentctl bar signal 80% --for 2s")]
pub struct BarArgs {
    /// The bar's name in the config
    bar: String,
    /// From 0 to 1, or as 40%, on or off
    #[arg(value_parser = level, required_unless_present = "stdin", conflicts_with = "stdin")]
    level: Option<f64>,

    #[command(flatten)]
    delivery: Delivery,
}

impl BarArgs {
    pub async fn run(self, client: &Client) -> Outcome {
        let target = self.delivery.to(client, ElementType::Bar, &self.bar);
        match self.level {
            Some(level) => target.show_once(Value::Level(level)).await,
            None => show_lines(target, |line| level(line).map(Value::Level)).await,
        }
    }
}
