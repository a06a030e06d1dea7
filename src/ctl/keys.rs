use futures_util::StreamExt;
use serde_json::json;

use super::report::{Format, Status};
use super::{Client, Outcome};

/// Print key events as they happen
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  segmentctl keys\n  segmentctl keys --json --count 2")]
pub struct Args {
    /// Stop after this many events
    #[arg(long)]
    count: Option<usize>,

    #[command(flatten)]
    format: Format,
}

impl Args {
    pub async fn run(self, client: &Client) -> Outcome {
        let mut signals = client.signals("Keypad").await?;
        // Silence would hide that there is no daemon, or that the bus keeps its keys from us.
        client.properties("Keypad").await?;
        for _ in 0..self.count.unwrap_or(usize::MAX) {
            let signal = signals.next().await.ok_or_else(|| Status::NoDaemon.because("the bus has gone away"))?;
            let (key, micros): (String, u64) = signal.body().deserialize()?;
            let event = signal
                .header()
                .member()
                .map(|member| member.trim_start_matches("Key").to_lowercase())
                .unwrap_or_default();
            let words = format!("{}.{:06} {key} {event}", micros / 1_000_000, micros % 1_000_000);
            self.format.print(&json!({ "key": key, "event": event, "monotonic_usec": micros }), &words)?;
        }
        Ok(())
    }
}
