//! The main loop. It turns what happens into events, and carries out the effects.

use std::future::poll_fn;
use std::rc::Rc;

use futures_util::StreamExt;
use futures_util::stream::LocalBoxStream;
use jiff::Timestamp;
use tokio::sync::mpsc;
use tokio::task::{LocalSet, spawn_local};

use super::daemon::{DaemonNews, GlassOrder, talk_to_daemon};
use super::store::Store;
use super::tasks::{RunOptions, Tasks, now};
use super::values_file::ValuesFile;
use super::values_service::ValuesService;
use crate::api::{Client, ClientError, KeySignal};
use crate::model::panel::Panel;
use crate::platform::files::FileError;
use crate::screens::config::ScreensFile;
use crate::screens::program::Program;
use crate::screens::sources::clock::SystemClock;
use crate::screens::state::{Appliance, Effect, Event};
use crate::util::time::{Timer, Watchdog, earliest, monotonic_now};
use crate::util::{FaultLog, LogLine};

const FIT: &str = "the file's fit to the panel";
const KEYS_AT_ONCE: usize = 32;
/// systemd restarts a hung program after this many of its layer's timeouts.
const TIMEOUTS_TO_RESTART: u32 = 3;

/// What the program can be told from outside.
#[derive(Clone, Copy)]
pub enum Control {
    /// Read the file again.
    Reload,
    Stop,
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

struct Session<'a> {
    client: &'a Client,
    file: ScreensFile,
    controls: LocalBoxStream<'static, Control>,
    /// The daemon's, whether or not the file fits it.
    panel: Option<Rc<Panel>>,
    has_ever_fitted: bool,
    appliance: Appliance,
    /// Absent unless the program uses keys, since each would be a wake-up for nothing.
    keys: Option<LocalBoxStream<'static, Vec<KeySignal>>>,
    glass: mpsc::UnboundedSender<GlassOrder>,
    news: mpsc::UnboundedReceiver<DaemonNews>,
    tasks: Tasks,
    store: Store,
    values: ValuesService,
    watchdog: Watchdog,
    timer: Timer,
    wall_timer: Timer,
    faults: FaultLog,
    has_ended: bool,
}

/// Ends on [`Control::Stop`], or on an error. A file that does not fit the first panel is one, and later only logged.
pub async fn run(
    client: &Client,
    file: ScreensFile,
    options: &RunOptions,
    controls: LocalBoxStream<'static, Control>,
) -> Result<(), ScreensError> {
    let running = async {
        let (program, _) = file.read(None)?;
        let (glass, orders) = mpsc::unbounded_channel();
        let (sender, news) = mpsc::unbounded_channel();
        spawn_local(talk_to_daemon(client.clone(), orders, sender));
        let mut store = Store::new(options, &file.path);
        let snapshot = store.read(ValuesFile::read);
        let mut session = Session {
            client,
            file,
            controls,
            panel: None,
            has_ever_fitted: false,
            appliance: Appliance::new(Rc::clone(&program), SystemClock::read(), snapshot, now()),
            keys: None,
            values: ValuesService::start(client).await?,
            glass,
            news,
            tasks: Tasks::new(options),
            store,
            watchdog: Watchdog::new(monotonic_now()),
            timer: Timer::new()?,
            wall_timer: Timer::on_wall_clock()?,
            faults: FaultLog::default(),
            has_ended: false,
        };
        session.follow(&program).await?;
        session.handle(Event::Tick)?;

        let mut outcome = Ok(());
        while !session.has_ended {
            let event = session.next_event().await;
            session.handle(event.unwrap_or_else(|error| {
                outcome = Err(error);
                Event::Stop
            }))?;
        }
        session.values.sending.join_all().await;
        outcome
    };
    LocalSet::new().run_until(running).await
}

impl Session<'_> {
    /// Starts what this program needs, and ends what it does not. The rest goes on undisturbed.
    async fn follow(&mut self, program: &Program) -> Result<(), ClientError> {
        if !program.uses_keys() {
            self.keys = None;
        } else if self.keys.is_none() {
            let signals = self.client.base.key_signals().await?;
            self.keys = Some(signals.ready_chunks(KEYS_AT_ONCE).boxed_local());
        }
        let limit = program.layer_timeout() * TIMEOUTS_TO_RESTART;
        self.watchdog.shorten(limit, monotonic_now());
        self.tasks.follow(program);
        Ok(())
    }

    async fn next_event(&mut self) -> Result<Event, ScreensError> {
        Ok(tokio::select! {
            // Keys come first, since each has its own time, which may be before a timer's.
            biased;
            Some(keys) = async { self.keys.as_mut()?.next().await } => Event::Keys(keys),
            () = poll_fn(|context| self.timer.poll(context)) => Event::Tick,
            () = poll_fn(|context| self.wall_timer.poll(context)) => Event::Tick,
            Some(control) = self.controls.next() => match control {
                Control::Stop => Event::Stop,
                Control::Reload => self.reload().await?,
            },
            Some(news) = self.news.recv() => match news {
                DaemonNews::Failed(error) => return Err(error.into()),
                DaemonNews::Panel(panel) => self.fit(panel).await?,
                DaemonNews::PassFinished(element) => Event::PassFinished(element),
            },
            Some(call) = self.values.calls.next() => self.values.answer(&call, self.appliance.values()),
            Some(event) = self.tasks.events.recv() => event,
        })
    }

    async fn reload(&mut self) -> Result<Event, ScreensError> {
        let loaded = ScreensFile::load(&self.file.path);
        match loaded.and_then(|file| Ok((file.read(self.panel.as_ref())?, file))) {
            Ok(((program, layout), file)) => {
                LogLine::Info(format!("{} was read again", file.path.display())).write();
                self.file = file;
                self.follow(&program).await?;
                self.tasks.players.handle_reload();
                Ok(Event::Reloaded(program, layout))
            }
            Err(error) => {
                let refusal = "the file was not read again, so the old one goes on";
                self.faults.warn(format!("{refusal}: {error}"));
                Ok(Event::Tick)
            }
        }
    }

    async fn fit(&mut self, panel: Option<Rc<Panel>>) -> Result<Event, ScreensError> {
        self.panel = panel;
        let Some(panel) = &self.panel else {
            return Ok(Event::PanelGone);
        };
        match self.file.read(Some(panel)) {
            Ok((program, layout)) => {
                self.has_ever_fitted = true;
                self.faults.clear(FIT);
                self.follow(&program).await?;
                Ok(Event::PanelCame(program, layout))
            }
            // The next reload may mend it.
            Err(misfit) if self.has_ever_fitted => {
                self.faults.raise(FIT, misfit);
                Ok(Event::PanelGone)
            }
            Err(misfit) => Err(misfit.into()),
        }
    }

    fn handle(&mut self, event: Event) -> std::io::Result<()> {
        let mut next = Some(event);
        while let Some(event) = next.take_if(|_| !self.has_ended) {
            let now = now();
            let outcome = self.appliance.handle(event, now);
            if let Some(passing) = outcome.to_remember {
                self.store.remember(&passing);
            }
            if let Some(lasting) = outcome.to_store {
                next = Some(Event::Stored(self.store.write(lasting).err()));
            }
            for effect in outcome.effects {
                self.carry_out(effect);
            }
            let values = self.appliance.values();
            self.tasks.set_environment(values, now.moment);
            self.watchdog.feed(now.moment);
            let deadline = earliest([outcome.deadline, self.watchdog.deadline()]);
            self.timer.arm(deadline)?;
            self.wall_timer.arm_for_time_of_day(outcome.wall_deadline)?;
            // The clock may have been set back before the timer was listening.
            if Timestamp::now() < now.time {
                next.get_or_insert(Event::Tick);
            }
        }
        self.values.send_after(&self.glass);
        Ok(())
    }

    fn carry_out(&mut self, effect: Effect) {
        match effect {
            Effect::Paint(picture) => _ = self.glass.send(GlassOrder::Paint(picture)),
            Effect::Notice(field, text) => _ = self.glass.send(GlassOrder::Notice(field, text)),
            Effect::Nudge(nudge) => _ = self.glass.send(GlassOrder::Nudge(nudge)),
            Effect::Run(job, environment) => self.tasks.run(job, environment),
            Effect::Tell(player, order) => self.tasks.players.send(&player, order),
            Effect::ValueChanged(name, text) => self.values.announce("Changed", &(name, text)),
            Effect::Reloaded => self.values.announce("Reloaded", &()),
            Effect::Log(line) => line.write(),
            Effect::Exit => self.has_ended = true,
        }
    }
}
