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

use super::dbus::{claim_name, connect, require_free_name};
use super::error::ServiceError;
use super::event_loop::{ProcessSignal, serve};
use super::options::Options;
use super::service::{Daemon, load};
use crate::api::BUS_NAME;
use crate::platform::hardware::Trace;
use crate::util::logging;
use crate::util::time::monotonic_now;

const DEVICE_POLL: Duration = Duration::from_millis(250);

pub fn main() -> ExitCode {
    let options = Options::parse();
    logging::start(options.log_level);
    let runtime = crate::util::time::runtime().map_err(|cause| ServiceError::System {
        task: "start the event loop",
        cause,
    });
    let Err(error) = runtime.and_then(|runtime| runtime.block_on(run(options))) else {
        return ExitCode::SUCCESS;
    };
    let why = error.to_string();
    error!("{why}");
    _ = sd_notify::notify(&[NotifyState::Status(why.lines().next().unwrap_or_default())]);
    ExitCode::from(error.exit_status())
}

fn signals() -> io::Result<impl Stream<Item = ProcessSignal> + Unpin> {
    let mut stops = [
        signal(SignalKind::terminate())?,
        signal(SignalKind::interrupt())?,
    ];
    let mut reload = signal(SignalKind::hangup())?;
    Ok(futures_util::stream::poll_fn(move |context| {
        if stops
            .iter_mut()
            .any(|stop| stop.poll_recv(context).is_ready())
        {
            _ = sd_notify::notify(&[NotifyState::Stopping]);
            return Poll::Ready(Some(ProcessSignal::Stop));
        }
        reload
            .poll_recv(context)
            .map(|_| Some(ProcessSignal::Reload))
    }))
}

async fn run(options: Options) -> Result<(), ServiceError> {
    let mut orders = signals().map_err(|cause| ServiceError::System {
        task: "listen for signals",
        cause,
    })?;
    let panel = load(&options.config, options.simulate)?;
    let mut bus = connect(options.session).await?;
    // The trace, the saved state and the pins may all be another daemon's.
    require_free_name(&mut bus).await?;
    let trace = options
        .trace
        .as_ref()
        .map(|path| Trace::create(path, monotonic_now()))
        .transpose()?;
    let mut daemon = Daemon::new(panel, options.simulate, trace.unwrap_or_default());
    daemon.config = Some(std::path::absolute(&options.config).unwrap_or(options.config));
    if let Some(folder) = &options.runtime_dir {
        daemon.restore(folder);
    }

    let give_up_at = monotonic_now() + Duration::from_secs(options.wait_for_devices.into());
    while let Err(fault) = daemon.driver.connect() {
        if monotonic_now() >= give_up_at {
            return Err(fault.into());
        }
        if daemon.driver.counters.faults == 1 {
            warn!(
                segmentd_event = "waiting",
                "{fault}; waiting up to {} s", options.wait_for_devices
            );
        }
        if let Ok(Some(ProcessSignal::Stop)) =
            tokio::time::timeout(DEVICE_POLL, orders.next()).await
        {
            return Ok(());
        }
    }
    if let Err(why) = claim_name(&mut bus).await {
        daemon.stop();
        return Err(why);
    }
    daemon.panel_is_ready();
    info!(
        segmentd_event = "ready",
        simulated = options.simulate,
        "serving {BUS_NAME}"
    );
    _ = sd_notify::notify(&[NotifyState::Ready, NotifyState::Status("Health: ok")]);
    serve(daemon, bus, orders).await
}
