//! A layer's signals, in the order that they were sent.

use futures_util::stream::LocalBoxStream;
use futures_util::{Stream, StreamExt};
use tokio::sync::mpsc;
use zbus::Message;

use super::error::ClientError;
use super::layer::LayerProxies;
use crate::api::KeyAction;
use crate::util::Keyword;

/// Something that a key did.
pub struct KeySignal {
    pub key: String,
    pub action: KeyAction,
    pub monotonic_usec: u64,
    /// A release that no person made.
    pub is_cancelled: bool,
}

/// Joins each `KeyCancelled` to the release that follows it.
#[derive(Default)]
struct KeyReader {
    cancelled: Option<String>,
}

impl KeyReader {
    fn read(&mut self, message: &Message) -> Option<KeySignal> {
        let header = message.header();
        let name = header.member()?.strip_prefix("Key")?;
        if name == "Cancelled" {
            self.cancelled = message.body().deserialize().ok();
            return None;
        }
        let action = KeyAction::from_word(name).ok()?;
        let (key, monotonic_usec): (String, u64) = message.body().deserialize().ok()?;
        let is_cancelled = self
            .cancelled
            .take()
            .is_some_and(|cancelled| cancelled == key);
        Some(KeySignal {
            key,
            action,
            monotonic_usec,
            is_cancelled,
        })
    }
}

/// zbus stops reading a connection while one of its streams is full, and a reply would then wait behind the signals
/// for ever. So a task takes them as they come.
pub fn buffered<T: Send + 'static>(
    mut signals: impl Stream<Item = T> + Send + Unpin + 'static,
) -> LocalBoxStream<'static, T> {
    let (sender, mut receiver) = mpsc::unbounded_channel();
    tokio::spawn(async move {
        loop {
            tokio::select! {
                () = sender.closed() => break,
                signal = signals.next() => match signal {
                    Some(signal) => _ = sender.send(signal),
                    None => break,
                },
            }
        }
    });
    futures_util::stream::poll_fn(move |context| receiver.poll_recv(context)).boxed_local()
}

impl LayerProxies {
    /// The names of the fields whose scrolls end a pass.
    pub async fn finished_scrolls(&self) -> Result<LocalBoxStream<'static, String>, ClientError> {
        let signals = self.display.receive_scroll_finished().await?;
        Ok(buffered(signals.filter_map(|signal| {
            std::future::ready(signal.args().ok().map(|args| args.field))
        })))
    }

    /// From the daemon alone, whichever run of it that is.
    pub async fn key_signals(&self) -> Result<LocalBoxStream<'static, KeySignal>, ClientError> {
        let signals = self.keypad.inner().receive_all_signals().await?;
        let mut reader = KeyReader::default();
        Ok(buffered(signals.filter_map(move |message| {
            std::future::ready(reader.read(&message))
        })))
    }
}
