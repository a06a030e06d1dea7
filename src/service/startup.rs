//! From the command line to a running loop.

use std::io;
use std::process::ExitCode;
use std::task::Poll;
use std::time::Duration;

use clap::Parser;
use futures_util::{Stream, StreamExt};
use sd_notify::NotifyState;
use tokio::signal::unix::{SignalKind, signal};
use tracing::{error, info, warn};

use super::daemon::load;
use super::state_file::StateFile;
use super::trace::Trace;
use super::{BUS_NAME, Daemon, Options, Order, claim_name, connect, logging, serve};
use crate::wire::monotonic_now;

const DEVICE_POLL: Duration = Duration::from_millis(250);

enum Failure {
    /// A restart would fail the same way.
    BadInput(String),
    Passing(String),
}

pub fn runtime() -> io::Result<tokio::runtime::Runtime> {
    tokio::runtime::Builder::new_current_thread().enable_all().build()
}

pub fn main() -> ExitCode {
    let options = Options::parse();
    logging::start(options.log_level);
    let runtime = runtime().map_err(|error| Failure::Passing(format!("cannot start the event loop: {error}")));
    let (status, why) = match runtime.and_then(|runtime| runtime.block_on(run(options))) {
        Ok(()) => return ExitCode::SUCCESS,
        Err(Failure::Passing(why)) => (1, why),
        Err(Failure::BadInput(why)) => (2, why),
    };
    error!("{why}");
    _ = sd_notify::notify(&[NotifyState::Status(why.lines().next().unwrap_or_default())]);
    ExitCode::from(status)
}

fn signals() -> io::Result<impl Stream<Item = Order> + Unpin> {
    let mut stops = [signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?];
    let mut reload = signal(SignalKind::hangup())?;
    Ok(futures_util::stream::poll_fn(move |context| {
        if stops.iter_mut().any(|stop| stop.poll_recv(context).is_ready()) {
            _ = sd_notify::notify(&[NotifyState::Stopping]);
            return Poll::Ready(Some(Order::Stop));
        }
        reload.poll_recv(context).map(|_| Some(Order::Reload))
    }))
}

async fn run(options: Options) -> Result<(), Failure> {
    let mut orders = signals().map_err(|error| Failure::Passing(format!("cannot listen for signals: {error}")))?;
    let panel = load(&options.config, options.simulate).map_err(Failure::BadInput)?;
    let mut bus = connect(options.session).await.map_err(Failure::Passing)?;
    let trace = options.trace.as_ref().map(|path| Trace::create(path, monotonic_now())).transpose();
    let mut daemon = Daemon::new(panel, options.simulate, trace.map_err(Failure::BadInput)?.unwrap_or_default());
    daemon.config = Some(std::path::absolute(&options.config).unwrap_or(options.config));
    if let Some(folder) = &options.runtime_dir {
        daemon.state_file = StateFile::restore(folder, &mut daemon.driver.engine, monotonic_now());
    }

    let give_up_at = monotonic_now() + Duration::from_secs(options.wait_for_devices.into());
    while let Err(fault) = daemon.driver.connect() {
        if monotonic_now() >= give_up_at {
            return Err(Failure::Passing(fault.0));
        }
        if daemon.driver.counters.faults == 1 {
            warn!(segmentd_event = "waiting", "{fault}; waiting up to {} s", options.wait_for_devices);
        }
        if let Ok(Some(Order::Stop)) = tokio::time::timeout(DEVICE_POLL, orders.next()).await {
            return Ok(());
        }
    }
    if let Err(why) = claim_name(&mut bus).await {
        daemon.stop();
        return Err(Failure::Passing(why));
    }
    daemon.panel_is_ready();
    info!(segmentd_event = "ready", simulated = options.simulate, "serving {BUS_NAME}");
    _ = sd_notify::notify(&[NotifyState::Ready, NotifyState::Status("Health: ok")]);
    serve(daemon, bus, orders).await.map_err(Failure::Passing)
}
