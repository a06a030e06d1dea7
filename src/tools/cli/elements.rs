//! The commands that set one element: `text`, `number`, `icon`, `bar` and `light`.

use super::arguments::{level, number, state};
use super::piped::show_lines;
use super::report::{Outcome, bad_input};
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
