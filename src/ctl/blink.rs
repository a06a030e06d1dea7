use super::{Client, Outcome};

/// Make a field, an icon or a bar blink, or stop it
#[derive(clap::Args)]
#[command(after_help = "Example:\n  segmentctl blink main on")]
pub struct Args {
    /// Its name in the config
    name: String,
    /// on or off
    #[arg(action = clap::ArgAction::Set, value_parser = clap::builder::BoolishValueParser::new())]
    #[arg(default_value = "on", hide_possible_values = true)]
    state: bool,
}

impl Args {
    pub async fn run(self, client: &Client) -> Outcome {
        client.call("Display.SetBlink", &(self.name, self.state)).await
    }
}
