//! The task that talks to the daemon, so that one that is slow or hangs never holds up the core.

use std::future::poll_fn;
use std::rc::Rc;
use std::time::Duration;

use futures_util::StreamExt;
use futures_util::stream::{iter, select};
use tokio::sync::{mpsc, oneshot};

use super::painter::{Called, Painter, PainterNews};
use crate::api::{Client, ClientError, buffered};
use crate::model::panel::{ElementId, Panel, Reason, Value};
use crate::screens::state::{Nudge, Picture};
use crate::util::FaultLog;
use crate::util::time::{Moment, Timer, monotonic_now};

const DAEMON: &str = "segmentd";
const RETRY: Duration = Duration::from_secs(1);
const RETRY_AFTER_FAULT: Duration = Duration::from_millis(200);
const NOTICE: Duration = Duration::from_millis(1500);

pub enum GlassOrder {
    Paint(Option<Rc<Picture>>),
    Notice(String, Value),
    Nudge(Nudge),
    /// It is dropped once all earlier orders have been tried.
    Confirm(oneshot::Sender<()>),
}

pub enum DaemonNews {
    /// With `None`, the daemon has gone.
    Panel(Option<Rc<Panel>>),
    PassFinished(ElementId),
    /// Waiting will not mend it.
    Failed(ClientError),
}

type Orders = mpsc::UnboundedReceiver<GlassOrder>;
type News = mpsc::UnboundedSender<DaemonNews>;

#[derive(Default)]
struct Link {
    /// Absent until the running daemon has told it.
    panel: Option<Rc<Panel>>,
    painter: Option<Painter>,
    /// The latest of each kind of order. A nudge waits for a daemon that is away.
    picture: Option<Rc<Picture>>,
    notice: Option<(String, Value)>,
    nudge: Option<Nudge>,
    confirmations: Vec<oneshot::Sender<()>>,
    /// When to ask for the panel, or to paint again.
    retry_at: Option<Moment>,
    faults: FaultLog,
}

pub async fn talk_to_daemon(client: Client, orders: Orders, news: News) {
    if let Err(error) = Link::default().run(&client, orders, &news).await {
        _ = news.send(DaemonNews::Failed(error));
    }
}

impl Link {
    async fn run(&mut self, client: &Client, mut orders: Orders, news: &News) -> Called {
        let owners = client.owner_changes().await?;
        let reloads = buffered(client.device.receive_reloaded().await?).map(|_| Some(true));
        let owners = iter([client.daemon_is_running().await?]).chain(owners);
        let mut changes = select(owners.map(Some).chain(iter([None])), reloads);
        let mut timer = Timer::new().map_err(zbus::Error::from)?;
        loop {
            tokio::select! {
                biased;
                Some(is_running) = changes.next() => self.handle_change(is_running.ok_or(ClientError::BusGone)?, news),
                Some(order) = orders.recv() => self.take(order),
                Some(own) = async { self.painter.as_mut()?.news.next().await } => match (own, &self.painter) {
                    (PainterNews::PassFinished(field), _) => _ = news.send(DaemonNews::PassFinished(field)),
                    (PainterNews::BaseChanged, Some(painter)) => painter.warn_of_lights_left_on(client, &mut self.faults).await,
                    _ => {}
                },
                () = poll_fn(|context| timer.poll(context)) => {}
            }
            while let Ok(order) = orders.try_recv() {
                self.take(order);
            }
            if let Err(error) = self.work(client, news).await {
                self.plan_retry(error).await?;
            }
            self.confirmations.clear();
            let beat = self.painter.as_ref().map(|own| own.heartbeat.deadline());
            let deadline = self.retry_at.or(beat);
            timer.arm(deadline).map_err(zbus::Error::from)?;
        }
    }

    fn take(&mut self, order: GlassOrder) {
        match order {
            GlassOrder::Paint(picture) => self.picture = picture,
            GlassOrder::Notice(field, text) => self.notice = Some((field, text)),
            GlassOrder::Nudge(nudge) => self.nudge = self.nudge.max(Some(nudge)),
            GlassOrder::Confirm(sender) => self.confirmations.push(sender),
        }
    }

    /// For a daemon that has come, reloaded or gone.
    fn handle_change(&mut self, is_running: bool, news: &News) {
        (self.panel, self.retry_at) = (None, Some(monotonic_now()));
        if !is_running {
            (self.painter, self.retry_at) = (None, None);
            let why = "it is not running; the screens will show once it is";
            self.faults.raise(DAEMON, why);
            _ = news.send(DaemonNews::Panel(None));
        }
    }

    async fn work(&mut self, client: &Client, news: &News) -> Called {
        let notice = self.notice.take();
        let due = self.retry_at.take_if(|due| *due <= monotonic_now());
        // Asking a daemon that has just gone would start it again.
        if due.is_some() && self.panel.is_none() && client.daemon_is_running().await? {
            self.panel = Some(Rc::new(client.running().await?.panel));
            _ = news.send(DaemonNews::Panel(self.panel.clone()));
        }
        let picture = match (self.picture.clone(), &self.panel) {
            (Some(picture), Some(panel)) if Rc::ptr_eq(panel, &picture.layout.panel) => picture,
            (Some(_), _) => return Ok(()),
            (None, _) => {
                self.close_layer().await;
                return Ok(());
            }
        };
        self.paint(client, &picture).await?;
        self.faults.clear(DAEMON);
        if let Some((field, text)) = notice {
            let priority = picture.program.priority.saturating_add(1);
            client.show_notice(&field, &text, priority, NOTICE).await?;
        }
        if let Some(nudge) = self.nudge
            && (nudge == Nudge::Wake || client.device.power().await? == "on")
        {
            client.device.set_power("on").await?;
        }
        self.nudge = None;
        Ok(())
    }

    /// An old layer goes only once the new one shows, so that nothing flickers.
    async fn paint(&mut self, client: &Client, picture: &Rc<Picture>) -> Called {
        if let Some(painter) = self.painter.as_mut().filter(|own| own.suits(picture)) {
            return painter.paint(&picture.contents).await;
        }
        let mut new = Painter::open(client, picture).await?;
        let painted = new.paint(&picture.contents).await;
        self.close_layer().await;
        new.warn_of_lights_left_on(client, &mut self.faults).await;
        self.painter = Some(new);
        painted
    }

    async fn close_layer(&mut self) {
        if let Some(painter) = self.painter.take() {
            painter.close().await;
        }
    }

    /// Only the first cause is logged, until a picture shows again. Gives back an error that waiting will not mend.
    async fn plan_retry(&mut self, error: ClientError) -> Called {
        self.retry_at = Some(monotonic_now() + RETRY_AFTER_FAULT);
        match error.reason() {
            None if !error.is_absence() => return Err(error),
            Some(Reason::Hardware) => {}
            _ => {
                // Nothing will keep it true.
                self.close_layer().await;
                (self.panel, self.retry_at) = (None, Some(monotonic_now() + RETRY));
            }
        }
        self.faults.raise(DAEMON, error);
        Ok(())
    }
}
