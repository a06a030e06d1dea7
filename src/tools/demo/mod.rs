//! `segmentctl demo`: the daemon, a simulated board and a small application in one process.

mod clock_radio;
mod radio;

use std::path::Path;
use std::time::Duration;

use futures_util::{Stream, StreamExt};

use crate::api::{Client, KeyAction, KeySignal};
use crate::daemon::{self, Daemon, ProcessSignal};
use crate::platform::files::parse_panel;
use crate::tools::cli::report::{Outcome, Status, say};
use crate::tools::cli::terminal::is_interactive;
use crate::tools::cli::watch::{self, Style};
use radio::Radio;

const CONFIG: &str = include_str!("../../../config/car-radio.toml");
const START_TIMEOUT: Duration = Duration::from_secs(10);

/// Run the daemon on a simulated car radio, and play with it in the terminal
#[derive(clap::Args)]
#[command(
    after_help = "It needs no hardware, config or bus. Where there is a session bus, this works beside it:
  busctl --user call io.segmentd1 /io/segmentd1 io.segmentd1.Display SetText ss main HELLO"
)]
pub struct DemoArgs {
    /// Be an alarm clock that is made of a screens file alone
    #[arg(long)]
    clock_radio: bool,

    #[command(flatten)]
    style: Style,
}

impl DemoArgs {
    pub async fn run(self) -> Outcome {
        let config = if self.clock_radio {
            clock_radio::config()
        } else {
            CONFIG.to_owned()
        };
        let panel = parse_panel(&config, Path::new("demo.toml"))?;
        let daemon = Daemon::simulated(panel).map_err(|fault| Status::Fault.because(fault))?;
        let shared = async {
            let mut bus = daemon::connect(true).await.ok()?;
            daemon::claim_name(&mut bus).await.ok()?;
            Some((bus, Client::connect(true).await.ok()?))
        };
        let shared = if is_interactive() { shared.await } else { None };
        let note = if shared.is_some() {
            " · on the session bus"
        } else {
            ""
        };
        let (bus, client) = match shared {
            Some(ends) => ends,
            None => {
                let (bus, connection) = daemon::connect_privately().await?;
                (bus, Client::on(connection).await?)
            }
        };
        let serve = daemon::serve(
            daemon,
            bus,
            futures_util::stream::pending::<ProcessSignal>(),
        );
        let application = async {
            if self.clock_radio {
                clock_radio::play(&client, self.style).await
            } else {
                play(&client, self.style, note).await
            }
        };
        tokio::select! {
            served = serve => served.map_err(|why| Status::Fault.because(why)),
            played = application => played,
        }
    }
}

async fn play(client: &Client, style: Style, note: &str) -> Outcome {
    let mut keys = client.base.key_signals().await?;
    let mut radio = Radio::start(client).await?;
    if !is_interactive() {
        return tour(client, style, &mut radio, &mut keys).await;
    }
    let listen = async {
        while let Some(signal) = keys.next().await {
            radio.handle_key(client, &signal).await?;
        }
        Ok(())
    };
    tokio::select! {
        watched = watch::live(client, style, note) => watched,
        heard = listen => heard,
    }
}

/// Presses a few keys on the simulated chip, and prints the glass after each.
async fn tour(
    client: &Client,
    style: Style,
    radio: &mut Radio,
    keys: &mut (impl Stream<Item = KeySignal> + Unpin),
) -> Outcome {
    say(
        "A radio on a simulated BU91520, drawn from the bytes on the wire. In a terminal you can press its keys.",
    )?;
    watch::print(client, style).await?;
    for key in ["next", "band", "up"] {
        for (down, awaited) in [(true, KeyAction::Pressed), (false, KeyAction::Released)] {
            client.simulator.set_key(key, down).await?;
            while let Ok(Some(signal)) = tokio::time::timeout(START_TIMEOUT, keys.next()).await {
                radio.handle_key(client, &signal).await?;
                if signal.action == awaited {
                    break;
                }
            }
        }
        say(&format!("\nAfter the key \"{key}\":"))?;
        watch::print(client, style).await?;
    }
    Ok(())
}
