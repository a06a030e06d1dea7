//! A sheet's signals, in the order that they were sent.

use futures_util::StreamExt;
use futures_util::stream::LocalBoxStream;
use zbus::Message;

use super::error::ClientError;
use super::sheet::Sheet;
use crate::engine::KeyAction;
use crate::words::Keyword;

/// Something that a key did.
pub struct KeySignal {
    pub key: String,
    pub action: KeyAction,
    pub monotonic_usec: u64,
}

impl KeySignal {
    fn of(message: &Message) -> Option<Self> {
        let action = KeyAction::from_word(message.header().member()?.strip_prefix("Key")?).ok()?;
        let (key, monotonic_usec) = message.body().deserialize().ok()?;
        Some(Self { key, action, monotonic_usec })
    }
}

impl Sheet {
    /// The names of the fields whose scrolls end a pass.
    pub async fn finished_scrolls(&self) -> Result<LocalBoxStream<'static, String>, ClientError> {
        let signals = self.display.receive_scroll_finished().await?;
        Ok(signals.filter_map(|signal| std::future::ready(signal.args().ok().map(|args| args.field))).boxed_local())
    }

    /// From the daemon alone, whichever run of it that is. Keep reading them, or replies wait behind them.
    pub async fn key_signals(&self) -> Result<LocalBoxStream<'static, KeySignal>, ClientError> {
        let signals = self.keypad.inner().receive_all_signals().await?;
        Ok(signals.filter_map(|message| std::future::ready(KeySignal::of(&message))).boxed_local())
    }
}
