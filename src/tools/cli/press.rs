//! `segmentctl press`.

use std::time::Duration;

use tokio::signal::unix::{SignalKind, signal};
use tokio::time::{Instant, sleep};

use super::arguments::span;
use super::report::{Outcome, Status, bad_input};
use crate::api::Client;
use crate::model::panel::{InputKind, KeyId, Panel};

const POLL: Duration = Duration::from_millis(4);
const PRESS_TIMEOUT: Duration = Duration::from_secs(3);
/// For a press that the daemon does not hold: a knob's click, or a place with no name. Longer than any scan.
const UNSEEN_TAP: Duration = Duration::from_millis(120);

/// Tap or hold a key of a simulated panel, and return once its release is out
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  segmentctl press next\n  segmentctl press power --for 1.5s\n  segmentctl press volume-up"
)]
pub struct PressArgs {
    /// The key's name, or its place, as in KD25
    key: String,

    /// Hold it this long, as in 1.5s
    #[arg(long = "for", value_name = "TIME", value_parser = span, default_value = "0s", hide_default_value = true)]
    span: Duration,
}

/// The name under which the daemon counts this key as down.
fn held_name<'a>(panel: &'a Panel, wanted: &str) -> Option<&'a str> {
    let at_place = || {
        let place = panel.places().key(wanted).ok()?;
        panel.keys.iter().position(|key| key.place == Some(place))
    };
    let id = KeyId(
        panel
            .keys
            .iter()
            .position(|key| key.name == wanted)
            .or_else(at_place)?,
    );
    let is_click = panel
        .inputs
        .iter()
        .any(|input| input.has_key(id) && matches!(input.kind, InputKind::Knob { .. }));
    (!is_click).then_some(&panel[id].name)
}

/// Says whether the key got there in time.
async fn wait_until(client: &Client, name: Option<&str>, is_down: bool) -> Outcome<bool> {
    let give_up_at = Instant::now() + PRESS_TIMEOUT;
    let Some(name) = name else {
        sleep(UNSEEN_TAP).await;
        return Ok(true);
    };
    while client
        .simulator
        .keys_down()
        .await?
        .iter()
        .any(|key| key == name)
        != is_down
    {
        if Instant::now() > give_up_at {
            return Ok(false);
        }
        sleep(POLL).await;
    }
    Ok(true)
}

impl PressArgs {
    pub async fn run(self, client: &Client) -> Outcome {
        let running = client.running().await?;
        if !running.simulated {
            return Err(bad_input(
                "only a simulated key can be pressed from here; start segmentd with --simulate",
            ));
        }
        let name = held_name(&running.panel, &self.key);
        let mut interrupt = signal(SignalKind::interrupt())?;
        let mut terminate = signal(SignalKind::terminate())?;
        client.simulator.set_key(&self.key, true).await?;
        let was_seen = wait_until(client, name, true).await?;
        // A key must not be left down.
        tokio::select! {
            () = sleep(self.span) => {}
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
        client.simulator.set_key(&self.key, false).await?;
        if wait_until(client, name, false).await? && was_seen {
            return Ok(());
        }
        Err(Status::Fault.because(
            "the daemon did not see the key: its row sleeps, or there is a fault or a walk; `segmentctl status` tells",
        ))
    }
}
