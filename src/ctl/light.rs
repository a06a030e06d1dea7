use super::{Client, Outcome};

/// Set a light's brightness
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  segmentctl light backlight 40% --fade-ms 500\n  segmentctl light standby off")]
pub struct Args {
    /// The light's name in the config
    light: String,
    /// From 0 to 1, or as 40%, on or off
    #[arg(value_parser = level)]
    level: f64,
    /// How long to take to get there
    #[arg(long, default_value_t = 0, value_name = "MS")]
    fade_ms: u32,
}

impl Args {
    pub async fn run(self, client: &Client) -> Outcome {
        client.call("Lights.SetBrightness", &(self.light, self.level, self.fade_ms)).await
    }
}

pub fn level(text: &str) -> Result<f64, &'static str> {
    let level = match text.to_ascii_lowercase().as_str() {
        "on" => Ok(1.0),
        "off" => Ok(0.0),
        text => text
            .strip_suffix('%')
            .map_or_else(|| text.parse(), |percent| percent.parse().map(|percent: f64| percent / 100.0)),
    };
    level.ok().filter(|level| (0.0..=1.0).contains(level)).ok_or("write 0 to 1, 0% to 100%, on or off")
}
