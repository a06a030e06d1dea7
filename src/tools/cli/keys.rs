//! `segmentctl keys`.

use std::os::fd::AsFd;
use std::time::Duration;

use futures_util::StreamExt;
use futures_util::stream::LocalBoxStream;
use serde_json::json;
use tokio::io::Interest;
use tokio::io::unix::AsyncFd;

use super::arguments::span;
use super::report::{Outcome, OutputFormat, Status, bad_input};
use crate::api::{Client, ClientError, KeyAction, KeySignal};
use crate::util::{Keyword, quoted, suggestion};

/// Above what applications usually take.
const TAKING_PRIORITY: i32 = 1000;

/// Print key events as they happen
#[derive(clap::Args)]
#[command(
    after_help = "A press and its release are two events. To wait for one key at a time, add --on pressed.

Examples:
  segmentctl keys
  segmentctl keys --on pressed --count 1
  segmentctl keys ok back --on pressed --count 1 --timeout 5s --take"
)]
pub struct KeysArgs {
    /// Only these keys
    #[arg(value_name = "KEY")]
    keys: Vec<String>,

    /// Only these events: pressed, released, repeated, held
    #[arg(long, value_name = "EVENTS", value_delimiter = ',', value_parser = KeyAction::from_word)]
    on: Vec<KeyAction>,

    /// Stop after this many events
    #[arg(long)]
    count: Option<usize>,

    /// Stop with exit status 5 after this long, as in 5s
    #[arg(long, value_name = "TIME", value_parser = span)]
    timeout: Option<Duration>,

    /// Keep all keys from other programs meanwhile
    #[arg(long)]
    take: bool,

    #[command(flatten)]
    format: OutputFormat,
}

/// Ends when standard output is a pipe that nobody reads any more.
#[expect(
    deprecated,
    reason = "its successor is unsafe, and this descriptor is owned and never swapped"
)]
async fn reader_has_gone() {
    let output = std::io::stdout().as_fd().try_clone_to_owned();
    let interest = Interest::WRITABLE | Interest::ERROR;
    if let Ok(output) = output.and_then(|output| AsyncFd::with_interest(output, interest)) {
        while let Ok(mut guard) = output.ready(interest).await {
            if guard.ready().is_error() || guard.ready().is_write_closed() {
                return;
            }
            guard.clear_ready();
        }
    }
    std::future::pending().await
}

impl KeysArgs {
    pub async fn run(self, client: &Client) -> Outcome {
        tokio::select! {
            printed = self.print_events(client) => printed,
            () = reader_has_gone() => Ok(()),
            () = tokio::time::sleep(self.timeout.unwrap_or_default()), if self.timeout.is_some() => {
                Err(Status::TimedOut.because(""))
            }
        }
    }

    async fn listen(
        &self,
        client: &Client,
    ) -> Result<LocalBoxStream<'static, KeySignal>, ClientError> {
        if !self.take {
            return client.base.key_signals().await;
        }
        let layer = client.open_layer(TAKING_PRIORITY).await?;
        let signals = layer.proxies.key_signals().await?;
        layer.handle.take_keys(true).await?;
        Ok(signals)
    }

    async fn print_events(&self, client: &Client) -> Outcome {
        let mut owner_changes = client.owner_changes().await?;
        let mut signals = self.listen(client).await?;
        // Silence would hide that there is no daemon, or no such key, or that the bus keeps the keys from us.
        let panel = client.running().await?.panel;
        let known = || panel.keys.iter().map(|key| key.name.as_str());
        if let Some(unknown) = self
            .keys
            .iter()
            .find(|name| known().all(|known| known != *name))
        {
            return Err(bad_input(format!(
                "there is no key {}; {}",
                quoted(unknown),
                suggestion(unknown, known())
            )));
        }
        let mut printed = 0;
        while self.count.is_none_or(|count| printed < count) {
            tokio::select! {
                biased;
                signal = signals.next() => printed += usize::from(self.print(&signal.ok_or(ClientError::BusGone)?)?),
                change = owner_changes.next() => {
                    if change.ok_or(ClientError::BusGone)? && self.take {
                        signals = self.listen(client).await?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Says whether the event was wanted.
    fn print(
        &self,
        &KeySignal {
            ref key,
            action: event,
            monotonic_usec,
            is_cancelled,
        }: &KeySignal,
    ) -> Outcome<bool> {
        if !(self.keys.is_empty() || self.keys.contains(key))
            || !(self.on.is_empty() || self.on.contains(&event))
        {
            return Ok(false);
        }
        let words = format!(
            "{}.{:06} {key} {event}",
            monotonic_usec / 1_000_000,
            monotonic_usec % 1_000_000
        );
        self.format.print(
            &json!({ "key": key, "event": event, "monotonic_usec": monotonic_usec, "cancelled": is_cancelled }),
            &words,
        )?;
        Ok(true)
    }
}
