//! The main loop: one session for each run of the daemon.

use std::future::poll_fn;
use std::path::Path;
use std::time::Duration;

use futures_util::StreamExt;
use jiff::Timestamp;
use tokio::sync::mpsc;
use tokio::task::{LocalSet, spawn_local};
use tokio::time::sleep;

use super::actions::Actions;
use super::news::{News, Teller, Troubles};
use super::painter::Painter;
use crate::client::{Client, ClientError};
use crate::files::{FileError, MAX_CONFIG_BYTES, read_text};
use crate::panel::{Panel, Reason};
use crate::screens::error::ScreensError;
use crate::screens::file::root::parse;
use crate::screens::plan::Plan;
use crate::screens::players::mpris::Buses;
use crate::screens::players::track::PlayerBus;
use crate::screens::sources::command::{await_synchronized_clock, sample};
use crate::screens::state::facts::first_still;
use crate::screens::state::stage::Stage;
use crate::time::{Timer, earliest, monotonic_now};
use crate::words::read_toml;

const DAEMON: &str = "segmentd";
const KEYS_AT_ONCE: usize = 32;
const RETRY: Duration = Duration::from_secs(1);
const NOTICE: Duration = Duration::from_millis(1500);

/// Ends only on an error. `on_session_bus` says where the daemon is.
pub async fn run(client: &Client, path: &Path, on_session_bus: bool) -> ScreensError {
    match keep_running(client, path, on_session_bus).await {
        Ok(never) => match never {},
        Err(error) => error,
    }
}

async fn keep_running(
    client: &Client,
    path: &Path,
    on_session_bus: bool,
) -> Result<std::convert::Infallible, ScreensError> {
    let text = read_text(path, MAX_CONFIG_BYTES)?;
    read_toml(&text, |_| Some(())).map_err(|problems| FileError::Problems {
        path: path.to_owned(),
        problems,
    })?;
    let mut owner_changes = client.owner_changes().await?;
    let mut is_running = client.daemon_is_running().await?;
    let (mut troubles, mut has_fitted) = (Troubles::default(), false);
    loop {
        let session = async {
            if !is_running {
                troubles.begin(
                    DAEMON,
                    "it is not running; the screens will show once it is",
                );
                return std::future::pending().await;
            }
            let panel = client.running().await.map(|running| running.panel);
            let ended = match panel.map(|panel| (parse(&text, path, &panel), panel)) {
                Ok((Ok(plan), panel)) => {
                    has_fitted = true;
                    troubles.end(DAEMON);
                    LocalSet::new()
                        .run_until(serve(client, &plan, &panel, on_session_bus))
                        .await
                }
                Ok((Err(problems), _)) => problems.into(),
                Err(error) => error.into(),
            };
            // A reload may have changed the panel under a file that was good.
            match ended {
                ScreensError::File(_) if has_fitted => {}
                ScreensError::Client(ref error)
                    if error.is_absence() || error.reason().is_some() => {}
                fatal => return Err(fatal),
            }
            troubles.begin(DAEMON, ended);
            sleep(RETRY).await;
            Ok(())
        };
        tokio::select! {
            biased;
            change = owner_changes.next() => is_running = change.ok_or(ClientError::BusGone)?,
            ended = session => ended?,
        }
    }
}

fn start_tasks(plan: &Plan, buses: &Buses, teller: &Teller, on_session_bus: bool) {
    for (index, sensor) in plan.sensors.iter().enumerate() {
        spawn_local(sample(index, sensor.clone(), teller.clone()));
    }
    if plan.needs_synchronized_clock {
        spawn_local(await_synchronized_clock(teller.clone()));
    }
    let Some(player) = &plan.player else { return };
    let main = player.bus.unwrap_or(if on_session_bus {
        PlayerBus::Session
    } else {
        PlayerBus::System
    });
    spawn_local(
        buses
            .clone()
            .watch(main, player.name.clone(), true, teller.clone()),
    );
    if player.bus.is_none() && !on_session_bus {
        spawn_local(buses.clone().watch(
            PlayerBus::Session,
            player.name.clone(),
            false,
            teller.clone(),
        ));
    }
}

async fn serve(client: &Client, plan: &Plan, panel: &Panel, on_session_bus: bool) -> ScreensError {
    let opened = async {
        let layer = client.open_layer(plan.priority).await?;
        let passes = layer.sheet.finished_scrolls().await?;
        Ok::<_, ClientError>((Painter::new(layer), passes))
    };
    let (mut painter, passes) = match opened.await {
        Ok(opened) => opened,
        Err(error) => return error.into(),
    };
    let Err(error) = show(client, plan, panel, &mut painter, passes, on_session_bus).await;
    // Nothing will keep it true.
    painter.close().await;
    error
}

async fn show(
    client: &Client,
    plan: &Plan,
    panel: &Panel,
    painter: &mut Painter,
    mut passes: impl StreamExt<Item = String> + Unpin,
    on_session_bus: bool,
) -> Result<std::convert::Infallible, ScreensError> {
    let (teller, mut news) = mpsc::unbounded_channel();
    let buses = Buses::default();
    start_tasks(plan, &buses, &teller, on_session_bus);
    let keys = match plan.bindings.is_empty() {
        true => futures_util::stream::pending().boxed_local(),
        false => client.base.key_signals().await?,
    };
    // Keys that came during a write share the next one.
    let mut keys = keys.ready_chunks(KEYS_AT_ONCE);
    let (mut stage, mut actions) = (Stage::new(plan, panel), Actions::new(buses, teller));
    let (mut timer, mut alarm) = (Timer::new()?, Timer::on_wall_clock()?);
    loop {
        let (time, now) = (Timestamp::now(), monotonic_now());
        let retry_at = match painter.paint(panel, stage.wanted(time, now)).await {
            Ok(()) => None,
            // The daemon has logged it.
            Err(error) if error.reason() == Some(Reason::Hardware) => {
                Some(now + Duration::from_millis(200))
            }
            Err(error) => return Err(error.into()),
        };
        timer.arm(earliest([stage.deadline(now), retry_at]))?;
        alarm.arm_for_time_of_day(stage.alarm(time))?;
        // The clock may have been set back before the alarm was listening.
        if Timestamp::now() < time {
            continue;
        }
        tokio::select! {
            () = poll_fn(|context| timer.poll(context)) => {}
            () = poll_fn(|context| alarm.poll(context)) => {}
            Some(signals) = keys.next() => for signal in signals {
                actions.hear(&signal, plan, &stage.players, &mut stage.turns, monotonic_now());
            },
            Some(field) = passes.next() => if let Some(element) = panel.named(&field) {
                stage.turns.note_pass_finished(element);
            },
            Some(news) = news.recv() => match news {
                News::Reading(sensor, reading) => stage.note_reading(sensor, reading),
                News::ClockIsSynchronized => stage.clock_is_synchronized = true,
                News::Player(id, track) => stage.players.update(id, track),
                News::Volume(volume) => show_volume(client, plan, panel, volume).await,
                News::Done(binding) => actions.note_done(binding),
            },
        }
    }
}

async fn show_volume(client: &Client, plan: &Plan, panel: &Panel, volume: f64) {
    let Some(field) = plan
        .player
        .as_ref()
        .and_then(|player| player.notice)
        .map(|id| &panel[id])
    else {
        return;
    };
    let percent = format!("{:.0}", volume * 100.0);
    if let Some(notice) = first_still(field, [format!("VOL {percent}"), percent]) {
        // A daemon that has gone shows at the next write.
        _ = client
            .flash(
                &field.name,
                &notice,
                plan.priority.saturating_add(1),
                NOTICE,
            )
            .await;
    }
}
