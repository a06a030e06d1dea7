//! The way to the daemon: its coming, going and reloading, and the layer on it.

use std::future::pending;
use std::rc::Rc;
use std::time::Duration;

use futures_util::StreamExt;
use futures_util::stream::LocalBoxStream;

use super::painter::Painter;
use crate::api::{Client, ClientError, buffered, readings};
use crate::model::panel::{Panel, Reason};
use crate::platform::files::FileError;
use crate::screens::config::ScreensFile;
use crate::screens::program::Program;
use crate::screens::state::{LayerContents, State};
use crate::util::FaultLog;
use crate::util::time::{Moment, earliest, monotonic_now};

const DAEMON: &str = "segmentd";
const RETRY: Duration = Duration::from_secs(1);
const RETRY_AFTER_FAULT: Duration = Duration::from_millis(200);

/// What the daemon has just done.
#[derive(Clone, Copy, PartialEq)]
pub enum DaemonChange {
    Came,
    Gone,
    Reloaded,
}

impl DaemonChange {
    fn of(is_running: bool) -> Self {
        if is_running { Self::Came } else { Self::Gone }
    }
}

/// The daemon, as far as it is there.
pub struct DaemonConnection<'a> {
    pub client: &'a Client,
    pub file: ScreensFile,
    /// The panel that the daemon last ran, whether or not the file fits it.
    pub panel: Option<Rc<Panel>>,
    pub changes: LocalBoxStream<'static, Result<DaemonChange, ClientError>>,
    /// Absent while the daemon is away, or its panel does not fit.
    pub painter: Option<Painter>,
    /// When to fit the file and open a layer.
    pub connect_at: Option<Moment>,
    /// When to paint again after a fault of the hardware.
    repaint_at: Option<Moment>,
    pub faults: FaultLog,
}

impl<'a> DaemonConnection<'a> {
    pub async fn new(client: &'a Client, file: ScreensFile) -> Result<Self, ClientError> {
        let bus_gone = futures_util::stream::iter([Err(ClientError::BusGone)]);
        let owners = client
            .owner_changes()
            .await?
            .map(|is_running| Ok(DaemonChange::of(is_running)))
            .chain(bus_gone);
        let reloads =
            buffered(client.device.receive_reloaded().await?).map(|_| Ok(DaemonChange::Reloaded));
        let mut daemon = Self {
            client,
            file,
            changes: futures_util::stream::select(owners, reloads).boxed_local(),

            panel: None,
            painter: None,
            connect_at: None,
            repaint_at: None,
            faults: FaultLog::default(),
        };
        daemon.handle_change(DaemonChange::of(client.daemon_is_running().await?));
        Ok(daemon)
    }

    /// Plans a new fit, unless the daemon has gone.
    pub fn handle_change(&mut self, change: DaemonChange) {
        self.connect_at = Some(monotonic_now());
        if change == DaemonChange::Gone {
            self.connect_at = None;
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
    pub async fn fit(&mut self) -> Result<Option<(Program, Rc<Panel>)>, ScreensError> {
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
            Ok(running) => {
                let panel = self.panel.insert(Rc::new(running.panel));
                Ok(Some((self.file.fit(panel)?, Rc::clone(panel))))
            }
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
        match Painter::open(self.client, &state.program).await {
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

    /// A light that follows a reading falls back to the base when that goes, so an "on" there would keep a heater on.
    pub async fn warn_of_lights_left_on(&mut self, state: &State) {
        let mut items = state
            .program
            .all_items()
            .filter(|item| item.is_switched_by_a_reading(&state.panel))
            .peekable();
        if items.peek().is_none() || self.painter.is_none() {
            return;
        }
        let Ok(base) = self.client.base.display.get_state().await.map(readings) else {
            return;
        };
        for item in items {
            let light = &state.panel[item.element];
            let subject = format!("{} (beneath it)", item.place);
            if base
                .get(&light.name)
                .is_some_and(|level| *level != light.dark())
            {
                self.faults.raise(&subject, format!(
                    "the light is set to on, and goes on whenever the reading is missing; run `segmentctl light {} off`, \
                     and give it needs-owner = true", light.name));
            } else {
                self.faults.clear(&subject);
            }
        }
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
