use super::{Client, Outcome};

/// Show text in a field
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  segmentctl text main \"FM 87.9\"\n  segmentctl text main \"\"")]
pub struct Args {
    /// The field's name in the config
    field: String,
    /// Empty text blanks the field
    #[arg(allow_hyphen_values = true)]
    text: String,
}

impl Args {
    pub async fn run(self, client: &Client) -> Outcome {
        client.call("Display.SetText", &(self.field, self.text)).await
    }
}
