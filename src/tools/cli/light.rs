//! `segmentctl light`.

use super::arguments::level;
use super::piped::show_lines;
use super::report::Outcome;
use super::show::Delivery;
use crate::api::Client;
use crate::model::panel::{ElementType, Value};

/// Set a light's brightness
#[derive(clap::Args)]
#[command(after_help = "Examples:
  segmentctl light backlight 40% --fade-ms 500
  segmentctl light standby off")]
pub struct LightArgs {
    /// The light's name in the config
    light: String,
    /// From 0 to 1, or as 40%, on or off
    #[arg(value_parser = level, required_unless_present = "stdin", conflicts_with = "stdin")]
    level: Option<f64>,
    /// How long to take to get there
    #[arg(long, default_value_t = 0, value_name = "MS", conflicts_with = "span")]
    fade_ms: u32,

    #[command(flatten)]
    delivery: Delivery,
}

impl LightArgs {
    pub async fn run(self, client: &Client) -> Outcome {
        let mut target = self.delivery.to(client, ElementType::Light, &self.light);
        target.fade_ms = self.fade_ms;
        match self.level {
            Some(level) => target.show_once(Value::Level(level)).await,
            None => show_lines(target, |line| level(line).map(Value::Level)).await,
        }
    }
}
