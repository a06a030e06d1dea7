use super::report::bad_input;
use super::{Client, Outcome};
use crate::words::quoted;

/// Show a number, rounded to fit the field
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  segmentctl number main 21.5\n  segmentctl number main -3.14159 2")]
pub struct Args {
    /// The field's name in the config
    field: String,
    /// The number
    #[arg(allow_hyphen_values = true)]
    value: String,
    /// The most decimals to show [default: as many as the value is written with]
    decimals: Option<u8>,
}

impl Args {
    pub async fn run(self, client: &Client) -> Outcome {
        let no_number = |_| bad_input(format!("{} is not a number; write it as in -12.5", quoted(&self.value)));
        let value: f64 = self.value.trim().parse().map_err(no_number)?;
        let decimals_of = |text: &str| {
            text.split_once('.').map_or(0, |(_, rest)| rest.chars().take_while(char::is_ascii_digit).count())
        };
        let written = decimals_of(&self.value).max(decimals_of(&value.to_string())).try_into().unwrap_or(u8::MAX);
        client.call("Display.SetNumber", &(self.field, value, self.decimals.unwrap_or(written))).await
    }
}
