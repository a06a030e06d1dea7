//! The main loop. Only the layer, and the file's fit to the panel, are made again when the daemon restarts or reloads.

use std::future::poll_fn;
use std::rc::Rc;
use std::time::Duration;

use futures_util::StreamExt;
use futures_util::stream::{LocalBoxStream, pending};
use jiff::Timestamp;
use tokio::task::LocalSet;
use tokio::time::timeout;

use super::daemon::{DaemonChange, DaemonConnection, ScreensError, next_pass};
use super::painter::layer_timeout;
use super::store::Store;
use super::tasks::{RunOptions, TaskEvent, Tasks};
use super::values_file::ValuesFile;
use super::values_service::ValuesService;
use crate::api::{Client, ClientError, KeySignal, buffered};
use crate::screens::config::ScreensFile;
use crate::screens::players::PlayerEvent;
use crate::screens::sources::clock::SystemClock;
use crate::screens::sources::time_zone::system_time_zone;
use crate::screens::state::{Effect, State};
use crate::util::LogLine;
use crate::util::time::{Moment, Timer, Watchdog, earliest, monotonic_now};

const FIT: &str = "the file's fit to the panel";
const KEYS_AT_ONCE: usize = 32;
const NOTICE: Duration = Duration::from_millis(1500);
/// systemd restarts a hung program after this many of its layer's timeouts. A call to a hung daemon ends sooner.
const TIMEOUTS_TO_RESTART: u32 = 3;
/// At a stop, the actions that end what a key began get this long.
const LAST_ACTIONS: Duration = Duration::from_secs(3);

/// What the program can be told from outside.
#[derive(Clone, Copy)]
pub enum Control {
    /// Read the file again.
    Reload,
    Stop,
}

/// The daemon's signals that this program needs. Any other would be a wake-up for nothing.
struct Subscriptions {
    /// Keys that came during a write share the next one.
    keys: LocalBoxStream<'static, Vec<KeySignal>>,
    base_lights: LocalBoxStream<'static, ()>,
}

struct Session<'a> {
    daemon: DaemonConnection<'a>,
    state: State,
    tasks: Tasks,
    store: Store,
    values: ValuesService,
    watchdog: Watchdog,
    /// An alarm has rung, perhaps while the daemon was away.
    must_wake_panel: bool,
    must_keep_awake: bool,
}

/// Ends on [`Control::Stop`], or on an error.
pub async fn run(
    client: &Client,
    file: ScreensFile,
    options: &RunOptions,
    mut controls: LocalBoxStream<'_, Control>,
) -> Result<(), ScreensError> {
    let running = async {
        let Some(mut session) = Session::start(client, file, options, &mut controls).await? else {
            return Ok(());
        };
        let outcome = session.run(&mut controls).await;
        session.stop().await;
        outcome
    };
    LocalSet::new().run_until(running).await
}

impl Subscriptions {
    async fn new(client: &Client, state: &State) -> Result<Self, ClientError> {
        let program = &state.program;
        let mut subscriptions = Self {
            keys: pending().boxed_local(),
            base_lights: pending().boxed_local(),
        };
        let screens_use_keys = program
            .screens
            .iter()
            .any(|screen| screen.is_named || !screen.bindings.is_empty());
        if screens_use_keys || !program.bindings.is_empty() {
            subscriptions.keys = client
                .base
                .key_signals()
                .await?
                .ready_chunks(KEYS_AT_ONCE)
                .boxed_local();
        }
        if program
            .all_items()
            .any(|item| item.is_switched_by_a_reading(&state.panel))
        {
            subscriptions.base_lights = buffered(
                client
                    .base
                    .lights
                    .receive_brightness_changed()
                    .await?
                    .map(drop),
            );
        }
        Ok(subscriptions)
    }
}

impl<'a> Session<'a> {
    /// Waits for the daemon, and gives `None` if it is stopped meanwhile. A file that does not fit its panel is an
    /// error here, and later only logged.
    async fn start(
        client: &'a Client,
        file: ScreensFile,
        options: &RunOptions,
        controls: &mut LocalBoxStream<'_, Control>,
    ) -> Result<Option<Self>, ScreensError> {
        let mut daemon = DaemonConnection::new(client, file).await?;
        let mut watchdog = Watchdog::new(monotonic_now());
        let mut timer = Timer::new()?;
        let (program, panel) = loop {
            if let Some(fit) = daemon.fit().await? {
                break fit;
            }
            watchdog.feed(monotonic_now());
            timer.arm(earliest([daemon.deadline(), watchdog.deadline()]))?;
            tokio::select! {
                () = poll_fn(|context| timer.poll(context)) => {}
                Some(change) = daemon.changes.next() => daemon.handle_change(change?),
                Some(control) = controls.next() => match control {
                    Control::Stop => return Ok(None),
                    Control::Reload => match ScreensFile::load(&daemon.file.path) {
                        Ok(file) => daemon.file = file,
                        Err(error) => log_bad_reload(error),
                    },
                },
            }
        };
        daemon.connect_at = Some(monotonic_now());
        watchdog.shorten(
            layer_timeout(&program) * TIMEOUTS_TO_RESTART,
            monotonic_now(),
        );

        let clock = SystemClock {
            time_zone: system_time_zone(),
            is_synchronized: false,
        };
        let mut state = State::new(Rc::new(program), panel, clock);
        let mut store = Store::new(options.state_folder.as_deref(), &daemon.file.path);
        store.restore(&mut state, ValuesFile::read, monotonic_now());
        let tasks = Tasks::start(&state, options);
        Ok(Some(Self {
            store,
            must_wake_panel: false,
            must_keep_awake: false,
            values: ValuesService::start(client).await?,
            daemon,
            state,
            tasks,
            watchdog,
        }))
    }

    async fn run(
        &mut self,
        controls: &mut LocalBoxStream<'_, Control>,
    ) -> Result<(), ScreensError> {
        let mut signals = Subscriptions::new(self.daemon.client, &self.state).await?;
        let mut timer = Timer::new()?;
        let mut wall_timer = Timer::on_wall_clock()?;
        loop {
            let (time, now) = self.step().await?;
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
                // Keys come first, since each has its own time, which may be before a timer's.
                biased;
                Some(keys) = signals.keys.next() => for signal in keys {
                    self.state.handle_key(&signal, monotonic_now());
                },
                Some(control) = controls.next() => match control {
                    Control::Stop => return Ok(()),
                    Control::Reload if self.reload() => signals = Subscriptions::new(self.daemon.client, &self.state).await?,
                    Control::Reload => {}
                },
                Some(change) = self.daemon.changes.next() => self.handle_daemon_change(change?),
                Some(event) = self.tasks.events.recv() => self.handle_events(event).await,
                Some(incoming) = self.values.incoming.next() => self.values.handle(incoming, &mut self.state, monotonic_now()),
                Some(field) = next_pass(&mut self.daemon.painter) => if let Some(element) = self.state.panel.named(&field) {
                    self.state.rotation.handle_pass_finished(element);
                },
                Some(()) = signals.base_lights.next() => self.daemon.warn_of_lights_left_on(&self.state).await,
                () = poll_fn(|context| timer.poll(context)) => {}
                () = poll_fn(|context| wall_timer.poll(context)) => {}
            }
        }
    }

    /// Does all that is due, and paints. Gives the time that it went by.
    async fn step(&mut self) -> Result<(Timestamp, Moment), ScreensError> {
        let is_refitted = self.refit().await?;
        let (time, now) = self.advance();
        // Before the paint, so that a daemon that hangs holds up no alarm.
        self.carry_out_effects(now);
        let wanted = self.state.layer_contents(now);
        if is_refitted {
            self.daemon.replace_layer(&self.state, &wanted, now).await?;
            self.daemon.warn_of_lights_left_on(&self.state).await;
        } else {
            self.daemon.paint(&self.state, &wanted, now).await?;
        }
        self.wake_panel().await;
        self.values.flush().await?;
        self.write_log();
        self.watchdog.feed(now);
        Ok((time, now))
    }

    async fn wake_panel(&mut self) {
        let device = &self.daemon.client.device;
        if self.daemon.painter.is_none() {
            return;
        }
        if std::mem::take(&mut self.must_keep_awake) {
            self.must_wake_panel |= device.power().await.is_ok_and(|power| power == "on");
        }
        if self.must_wake_panel {
            self.must_wake_panel = device.set_power("on").await.is_err();
        }
    }

    fn advance(&mut self) -> (Timestamp, Moment) {
        let time = Timestamp::now();
        let now = monotonic_now();
        self.state.advance(time, now);
        // A rule that comes late may start a timer, which must be stored too.
        while std::mem::take(&mut self.state.must_store) {
            let is_stored = self.store.write(&self.state, now);
            self.state.handle_stored(is_stored, now);
            self.state.advance(time, now);
        }
        self.store.advance(&self.state, now);
        (time, now)
    }

    fn write_log(&mut self) {
        for line in self.state.log.take_lines() {
            line.write();
        }
    }

    fn handle_daemon_change(&mut self, change: DaemonChange) {
        // A daemon that was killed sent no releases.
        if change == DaemonChange::Gone {
            self.state.cancel_keys(monotonic_now());
        }
        self.daemon.handle_change(change);
    }

    async fn handle_events(&mut self, event: TaskEvent) {
        match event {
            TaskEvent::Player(PlayerEvent::Volume(volume)) => self.show_volume(volume).await,
            other => other.apply(&mut self.state),
        }
    }

    /// Says whether the state has a new program.
    fn reload(&mut self) -> bool {
        let panel = Rc::clone(self.daemon.panel.as_ref().unwrap_or(&self.state.panel));
        let loaded = ScreensFile::load(&self.daemon.file.path);
        let (program, file) = match loaded.and_then(|file| Ok((file.fit(&panel)?, file))) {
            Ok(read) => read,
            Err(error) => {
                log_bad_reload(error);
                return false;
            }
        };
        // All that the old file has begun, or has due, comes first.
        self.state.cancel_keys(monotonic_now());
        let (_, now) = self.advance();
        let values = self.store.with_stored(&program.values);
        self.watchdog
            .shorten(layer_timeout(&program) * TIMEOUTS_TO_RESTART, now);
        self.tasks.follow_program(&program);
        self.state.reload(Rc::new(program), panel, values, now);
        LogLine::Info(format!("{} was read again", file.path.display())).write();
        self.daemon.file = file;
        self.daemon.connect_at = Some(now);
        true
    }

    /// Ends what the keys have begun, and stores what is not stored yet.
    async fn stop(&mut self) {
        let has_last_actions = self.state.cancel_keys(monotonic_now());
        let now = monotonic_now();
        self.state.advance_readings(Timestamp::now(), now);
        self.store.write(&self.state, now);
        if has_last_actions {
            _ = timeout(LAST_ACTIONS, self.finish_actions()).await;
        }
        self.state.abandon();
        self.write_log();
    }

    async fn finish_actions(&mut self) {
        loop {
            self.carry_out_effects(monotonic_now());
            if self.state.commands.running().next().is_none() && self.tasks.players.are_idle() {
                return;
            }
            if let Some(event) = self.tasks.events.recv().await {
                event.apply(&mut self.state);
            }
        }
    }

    /// Says whether the state has a new panel.
    async fn refit(&mut self) -> Result<bool, ScreensError> {
        match self.daemon.fit().await {
            Ok(None) => Ok(false),
            Ok(Some((program, panel))) => {
                self.daemon.faults.clear(FIT);
                self.state.refit(Rc::new(program), panel);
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

    fn carry_out_effects(&mut self, now: Moment) {
        if !self.state.program.sensors.is_empty() {
            self.tasks.environment.replace(self.state.environment(now));
        }
        for effect in self.state.take_effects(now) {
            match effect {
                Effect::Request(player, request) => self.tasks.players.send(&player, request),
                Effect::Run(job) => self.tasks.run(job, self.state.environment(now)),
                Effect::WakePanel => self.must_wake_panel = true,
                Effect::KeepPanelAwake => self.must_keep_awake = true,
                Effect::ValueChanged(name, text) => self.values.announce(&name, &text),
            }
        }
    }

    async fn show_volume(&self, volume: Option<f64>) {
        if let Some((field, text)) = self.state.volume_notice(volume)
            && self.daemon.painter.is_some()
        {
            let priority = self.state.program.priority.saturating_add(1);
            // A daemon that has gone shows at the next write.
            _ = self
                .daemon
                .client
                .show_notice(&self.state.panel[field].name, &text, priority, NOTICE)
                .await;
        }
    }
}

fn log_bad_reload(error: impl std::fmt::Display) {
    LogLine::Warning(format!(
        "the file was not read again, so the old one goes on: {error}"
    ))
    .write();
}
