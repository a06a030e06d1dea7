//! The tasks beside the main loop: sensors, the clock, players and running commands. They outlive the daemon's runs.

use std::cell::RefCell;
use std::collections::{BTreeMap, VecDeque};
use std::path::PathBuf;
use std::rc::Rc;

use jiff::tz::TimeZone;
use tokio::sync::mpsc;
use tokio::task::spawn_local;
use tracing::warn;

use crate::screens::plan::{Job, Plan};
use crate::screens::players::{
    PlayerBus, PlayerChannels, PlayerEvent, PlayerSettings, bluetooth, mpd, mpris,
};
use crate::screens::sources::clock;
use crate::screens::sources::command::{Environment, SourceText};
use crate::screens::sources::sensor::{ReadError, SensorId};
use crate::screens::sources::time_zone::watch_time_zone;
use crate::screens::state::State;
use crate::util::printable;
use crate::util::time::monotonic_now;

/// Where the program runs.
pub struct RunOptions {
    /// Where the daemon is, which is where players are looked for first.
    pub is_on_session_bus: bool,
    /// Where the values are kept, if anywhere.
    pub state_folder: Option<PathBuf>,
}

/// What a task tells the main loop.
pub enum TaskEvent {
    Sensor(SensorId, Result<SourceText, ReadError>),
    ClockIsSynchronized,
    TimeZone(TimeZone),
    Player(PlayerEvent),
}

pub struct Tasks {
    pub events: mpsc::UnboundedReceiver<TaskEvent>,
    pub players: PlayerChannels,
    sender: mpsc::UnboundedSender<TaskEvent>,
    /// The values, as the sensors' commands get them.
    pub environment: Rc<RefCell<Environment>>,
    /// For each job that is running, the runs that wait for it.
    running: Rc<RefCell<BTreeMap<usize, VecDeque<Environment>>>>,
}

impl TaskEvent {
    pub fn apply(self, state: &mut State) {
        match self {
            Self::Sensor(sensor, read) => state.handle_sensor(sensor, &read, monotonic_now()),
            Self::ClockIsSynchronized => state.clock.is_synchronized = true,
            Self::TimeZone(zone) => state.clock.time_zone = zone,
            Self::Player(PlayerEvent::Track(id, track)) => {
                state.players.update(id, track.map(|track| *track))
            }
            Self::Player(PlayerEvent::Volume(_)) => {}
        }
    }
}

impl Tasks {
    pub fn start(state: &State, options: &RunOptions) -> Self {
        let plan = &state.plan;
        let (sender, events) = mpsc::unbounded_channel();
        let from_players = sender.clone();
        let players =
            PlayerChannels::new(move |event| _ = from_players.send(TaskEvent::Player(event)));
        let tasks = Self {
            events,
            players,
            sender,
            environment: Rc::new(RefCell::new(state.environment(monotonic_now()))),
            running: Rc::default(),
        };
        tasks.start_sensors(plan);
        tasks.start_clock(plan);
        if let Some(settings) = &plan.player {
            tasks.start_players(settings, options.is_on_session_bus);
        }
        tasks
    }

    fn start_sensors(&self, plan: &Plan) {
        for (index, sensor) in plan.sensors.iter().cloned().enumerate() {
            let sender = self.sender.clone();
            let environment = Rc::clone(&self.environment);
            spawn_local(sensor.watch(
                move || environment.borrow().clone(),
                move |read| _ = sender.send(TaskEvent::Sensor(SensorId(index), read)),
            ));
        }
    }

    fn start_clock(&self, plan: &Plan) {
        if plan.clock.needs_synchronizing {
            let sender = self.sender.clone();
            spawn_local(async move {
                clock::await_synchronized().await;
                _ = sender.send(TaskEvent::ClockIsSynchronized);
            });
        }
        if plan.clock.time_zone.is_none() {
            let sender = self.sender.clone();
            spawn_local(async move {
                if let Err(error) =
                    watch_time_zone(|zone| _ = sender.send(TaskEvent::TimeZone(zone))).await
                {
                    warn!(
                        "a new time zone will show only after a restart, as it cannot be watched: {error}"
                    );
                }
            });
        }
    }

    fn start_players(&self, settings: &PlayerSettings, on_session_bus: bool) {
        let look_on = |bus, is_required| {
            let search = mpris::Search {
                bus,
                only_name: settings.name.clone(),
                is_required,
            };
            spawn_local(mpris::watch(search, self.players.clone()));
        };
        match settings.bus {
            Some(bus) => look_on(bus, true),
            None if on_session_bus => look_on(PlayerBus::Session, true),
            None => {
                look_on(PlayerBus::System, true);
                look_on(PlayerBus::Session, false);
            }
        }
        if let Some(address) = settings.mpd.clone() {
            spawn_local(mpd::watch(address, self.players.clone()));
        }
        if settings.has_bluetooth {
            spawn_local(bluetooth::watch(self.players.clone()));
        }
    }

    /// A job does not run beside itself. What cannot wait for it is dropped.
    pub fn run(&self, job: Job, environment: Environment) {
        if let Some(waiting) = self.running.borrow_mut().get_mut(&job.number) {
            waiting.push_back(environment);
            // The newest values are those that count.
            if waiting.len() > job.most_waiting {
                waiting.pop_front();
            }
            return;
        }
        self.running
            .borrow_mut()
            .insert(job.number, VecDeque::new());
        let running = Rc::clone(&self.running);
        spawn_local(async move {
            let mut next = Some(environment);
            while let Some(environment) = next {
                if let Err(error) = job.command.run(environment, job.limit).await {
                    warn!("{}", printable(&format!("{}: {error}", job.place)));
                }
                next = running
                    .borrow_mut()
                    .get_mut(&job.number)
                    .and_then(VecDeque::pop_front);
            }
            running.borrow_mut().remove(&job.number);
        });
    }
}
