use super::{Client, Outcome};

/// Turn an icon on or off
#[derive(clap::Args)]
#[command(after_help = "Example:\n  segmentctl icon stereo on")]
pub struct Args {
    /// The icon's name in the config
    icon: String,
    /// on or off
    #[arg(action = clap::ArgAction::Set, value_parser = clap::builder::BoolishValueParser::new())]
    #[arg(default_value = "on", hide_possible_values = true)]
    state: bool,
}

impl Args {
    pub async fn run(self, client: &Client) -> Outcome {
        client.call("Display.SetIcon", &(self.icon, self.state)).await
    }
}
