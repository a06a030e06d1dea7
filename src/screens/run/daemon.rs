//! The way to the daemon: its coming, going and reloading, and the layer on it.

use std::future::pending;
use std::time::Duration;

use futures_util::StreamExt;
use futures_util::stream::LocalBoxStream;

use super::painter::Painter;
use crate::api::{Client, ClientError, buffered};
use crate::model::panel::{Panel, Reason};
use crate::platform::files::FileError;
use crate::screens::config::ScreensFile;
use crate::screens::plan::Plan;
use crate::screens::state::{LayerContents, State};
use crate::util::FaultLog;
use crate::util::time::{Moment, earliest, monotonic_now};

const DAEMON: &str = "segmentd";
const RETRY: Duration = Duration::from_secs(1);
const RETRY_AFTER_FAULT: Duration = Duration::from_millis(200);

/// The daemon, as far as it is there.
pub struct DaemonConnection<'a> {
    pub client: &'a Client,
    file: &'a ScreensFile,
    /// Each says whether the daemon runs, now that it has come, gone or reloaded.
    pub changes: LocalBoxStream<'static, Result<bool, ClientError>>,
    /// Absent while the daemon is away, or its panel does not fit.
    pub painter: Option<Painter>,
    /// When to fit the file and open a layer.
    pub connect_at: Option<Moment>,
    /// When to paint again after a fault of the hardware.
    repaint_at: Option<Moment>,
    pub faults: FaultLog,
}

impl<'a> DaemonConnection<'a> {
    pub async fn new(client: &'a Client, file: &'a ScreensFile) -> Result<Self, ClientError> {
        let bus_gone = futures_util::stream::iter([Err(ClientError::BusGone)]);
        let owners = client.owner_changes().await?.map(Ok).chain(bus_gone);
        let reloads = buffered(client.device.receive_reloaded().await?).map(|_| Ok(true));
        let mut daemon = Self {
            client,
            file,
            changes: futures_util::stream::select(owners, reloads).boxed_local(),

            painter: None,
            connect_at: None,
            repaint_at: None,
            faults: FaultLog::default(),
        };
        daemon.handle_change(client.daemon_is_running().await?);
        Ok(daemon)
    }

    /// The daemon has come, gone or reloaded.
    pub fn handle_change(&mut self, is_running: bool) {
        self.connect_at = is_running.then(monotonic_now);
        if !is_running {
            self.painter = None;
            self.faults.raise(
                DAEMON,
                "it is not running; the screens will show once it is",
            );
        }
    }

    /// Gives back an error that waiting will not mend.
    fn retry_after(&mut self, error: ClientError) -> Result<(), ClientError> {
        if !error.is_absence() && error.reason().is_none() {
            return Err(error);
        }
        self.faults.raise(DAEMON, error);
        self.connect_at = Some(monotonic_now() + RETRY);
        Ok(())
    }

    /// The file's fit to the running panel, if it is time to make one and the daemon answers.
    pub async fn fit(&mut self) -> Result<Option<(Plan, Panel)>, ScreensError> {
        if self
            .connect_at
            .take_if(|due| *due <= monotonic_now())
            .is_none()
        {
            return Ok(None);
        }
        // Asking a daemon that has just gone would start it again.
        if !self.client.daemon_is_running().await? {
            return Ok(None);
        }
        match self.client.running().await {
            Ok(running) => Ok(Some((self.file.fit(&running.panel)?, running.panel))),
            Err(error) => Ok(self.retry_after(error).map(|()| None)?),
        }
    }

    pub async fn close_layer(&mut self) {
        if let Some(painter) = self.painter.take() {
            painter.close().await;
        }
    }

    /// The old layer goes only once the new one shows, so that nothing flickers.
    pub async fn replace_layer(
        &mut self,
        state: &State,
        wanted: &LayerContents,
        now: Moment,
    ) -> Result<(), ClientError> {
        let old = self.painter.take();
        match Painter::open(self.client, &state.plan).await {
            Ok(painter) => {
                self.painter = Some(painter);
                self.faults.clear(DAEMON);
                self.paint(state, wanted, now).await?;
            }
            Err(error) => self.retry_after(error)?,
        }
        if let Some(old) = old {
            old.close().await;
        }
        Ok(())
    }

    /// Gives back only an error that waiting will not mend.
    pub async fn paint(
        &mut self,
        state: &State,
        wanted: &LayerContents,
        now: Moment,
    ) -> Result<(), ClientError> {
        self.repaint_at = None;
        let Some(painter) = &mut self.painter else {
            return Ok(());
        };
        match painter.paint(&state.panel, wanted, now).await {
            Ok(()) => {}
            // The daemon has logged it.
            Err(error) if error.reason() == Some(Reason::Hardware) => {
                self.repaint_at = Some(now + RETRY_AFTER_FAULT)
            }
            Err(error) => {
                // Nothing will keep it true.
                self.close_layer().await;
                self.retry_after(error)?;
            }
        }
        Ok(())
    }

    pub fn deadline(&self) -> Option<Moment> {
        let heartbeat = self
            .painter
            .as_ref()
            .map(|painter| painter.heartbeat.deadline());
        earliest([self.connect_at, self.repaint_at.or(heartbeat)])
    }
}

/// The name of the next field whose scroll ends a pass.
pub async fn next_pass(painter: &mut Option<Painter>) -> Option<String> {
    match painter {
        Some(painter) => painter.passes.next().await,
        None => pending().await,
    }
}

#[derive(Debug, thiserror::Error)]
pub enum ScreensError {
    #[error(transparent)]
    File(#[from] FileError),

    #[error(transparent)]
    Client(#[from] ClientError),

    #[error("cannot use a timer: {0}")]
    Timer(#[from] std::io::Error),
}
