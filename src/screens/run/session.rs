//! The main loop. Only the layer, and the file's fit to the panel, are made again when the daemon restarts or reloads.

use std::convert::Infallible;
use std::future::poll_fn;
use std::rc::Rc;
use std::time::Duration;

use futures_util::StreamExt;
use futures_util::stream::LocalBoxStream;
use jiff::Timestamp;
use tokio::task::LocalSet;

use super::daemon::{DaemonConnection, ScreensError, next_pass};
use super::painter::layer_timeout;
use super::store::Store;
use super::tasks::{RunOptions, TaskEvent, Tasks};
use crate::api::{Client, ClientError, KeySignal};
use crate::screens::config::ScreensFile;
use crate::screens::players::PlayerEvent;
use crate::screens::sources::clock::SystemClock;
use crate::screens::sources::time_zone::system_time_zone;
use crate::screens::state::{Effect, State};
use crate::util::time::{Moment, Timer, Watchdog, earliest, monotonic_now};

const FIT: &str = "the file's fit to the panel";
const KEYS_AT_ONCE: usize = 32;
const NOTICE: Duration = Duration::from_millis(1500);
/// systemd restarts a hung program after this many of its layer's timeouts. A call to a hung daemon ends sooner.
const TIMEOUTS_TO_RESTART: u32 = 3;

struct Session<'a> {
    daemon: DaemonConnection<'a>,
    state: State,
    tasks: Tasks,
    store: Store,
    watchdog: Watchdog,
    /// An alarm has rung, perhaps while the daemon was away.
    must_wake_panel: bool,
}

/// Ends only on an error.
pub async fn run(client: &Client, file: &ScreensFile, options: &RunOptions) -> ScreensError {
    let running = async { Session::start(client, file, options).await?.run().await };
    let Err(error) = LocalSet::new().run_until(running).await;
    error
}

impl<'a> Session<'a> {
    /// Waits for the daemon. A file that does not fit its panel is an error here, and later only logged.
    async fn start(
        client: &'a Client,
        file: &'a ScreensFile,
        options: &RunOptions,
    ) -> Result<Self, ScreensError> {
        let mut daemon = DaemonConnection::new(client, file).await?;
        let mut watchdog = Watchdog::new(monotonic_now());
        let mut timer = Timer::new()?;
        let (plan, panel) = loop {
            if let Some(fit) = daemon.fit().await? {
                break fit;
            }
            watchdog.feed(monotonic_now());
            timer.arm(earliest([daemon.deadline(), watchdog.deadline()]))?;
            tokio::select! {
                () = poll_fn(|context| timer.poll(context)) => {}
                Some(change) = daemon.changes.next() => daemon.handle_change(change?),
            }
        };
        daemon.connect_at = Some(monotonic_now());
        watchdog.shorten(layer_timeout(&plan) * TIMEOUTS_TO_RESTART, monotonic_now());

        let clock = SystemClock {
            time_zone: system_time_zone(),
            is_synchronized: false,
        };
        let mut state = State::new(Rc::new(plan), Rc::new(panel), clock);
        let store = Store::open(options.state_folder.as_deref(), &mut state.values);
        let tasks = Tasks::start(&state, options);
        Ok(Self {
            store,
            must_wake_panel: false,
            daemon,
            state,
            tasks,
            watchdog,
        })
    }

    async fn run(mut self) -> Result<Infallible, ScreensError> {
        // Keys that came during a write share the next one.
        let mut keys = self.key_signals().await?.ready_chunks(KEYS_AT_ONCE);
        let mut timer = Timer::new()?;
        let mut wall_timer = Timer::on_wall_clock()?;
        loop {
            let is_refitted = self.refit().await?;
            let time = Timestamp::now();
            let now = monotonic_now();
            let wanted = self.state.advance(time, now);
            self.store.advance(&self.state.values, now);
            if is_refitted {
                self.daemon.replace_layer(&self.state, &wanted, now).await?;
            } else {
                self.daemon.paint(&self.state, &wanted, now).await?;
            }
            self.carry_out_effects(now).await;

            self.watchdog.feed(now);

            timer.arm(earliest([
                self.state.deadline(now),
                self.daemon.deadline(),
                self.store.deadline(),
                self.watchdog.deadline(),
            ]))?;
            wall_timer.arm_for_time_of_day(self.state.wall_deadline(time))?;
            // The clock may have been set back before the timer was listening.
            if Timestamp::now() < time {
                continue;
            }
            tokio::select! {
                () = poll_fn(|context| timer.poll(context)) => {}
                () = poll_fn(|context| wall_timer.poll(context)) => {}
                Some(change) = self.daemon.changes.next() => self.daemon.handle_change(change?),
                Some(signals) = keys.next() => for signal in signals {
                    self.state.handle_key(&signal, monotonic_now());
                },
                Some(field) = next_pass(&mut self.daemon.painter) => if let Some(element) = self.state.panel.named(&field) {
                    self.state.rotation.handle_pass_finished(element);
                },
                Some(event) = self.tasks.events.recv() => match event {
                    TaskEvent::Player(PlayerEvent::Volume(volume)) => self.show_volume(volume).await,
                    other => other.apply(&mut self.state),
                },
            }
        }
    }

    async fn key_signals(&self) -> Result<LocalBoxStream<'static, KeySignal>, ClientError> {
        let plan = &self.state.plan;
        if plan.bindings.is_empty()
            && plan
                .screens
                .iter()
                .all(|screen| screen.bindings.is_empty() && !screen.is_named)
        {
            return Ok(futures_util::stream::pending().boxed_local());
        }
        self.daemon.client.base.key_signals().await
    }

    /// Says whether the state has a new panel.
    async fn refit(&mut self) -> Result<bool, ScreensError> {
        match self.daemon.fit().await {
            Ok(None) => Ok(false),
            Ok(Some((plan, panel))) => {
                self.daemon.faults.clear(FIT);
                self.state.refit(Rc::new(plan), Rc::new(panel));
                Ok(true)
            }
            // The next reload may mend it.
            Err(ScreensError::File(misfit)) => {
                self.daemon.faults.raise(FIT, misfit);
                self.daemon.close_layer().await;
                Ok(false)
            }
            Err(fatal) => Err(fatal),
        }
    }

    async fn carry_out_effects(&mut self, now: Moment) {
        if !self.state.plan.sensors.is_empty() {
            self.tasks.environment.replace(self.state.environment(now));
        }
        for effect in self.state.take_effects() {
            match effect {
                Effect::PlayerRequest(player, request) => self.tasks.players.send(&player, request),
                Effect::Run(job, environment) => self.tasks.run(job, environment),
                Effect::WakePanel => self.must_wake_panel = true,
            }
        }
        if self.must_wake_panel && self.daemon.painter.is_some() {
            self.must_wake_panel = self.daemon.client.device.set_power("on").await.is_err();
        }
    }

    async fn show_volume(&self, volume: Option<f64>) {
        if let Some((field, text)) = self.state.volume_notice(volume)
            && self.daemon.painter.is_some()
        {
            let priority = self.state.plan.priority.saturating_add(1);
            // A daemon that has gone shows at the next write.
            _ = self
                .daemon
                .client
                .show_notice(&self.state.panel[field].name, &text, priority, NOTICE)
                .await;
        }
    }
}
