//! The tasks beside the main loop: sensors, the clock, players and running commands. They outlive the daemon's runs.

use std::cell::RefCell;
use std::path::PathBuf;
use std::rc::Rc;

use jiff::tz::TimeZone;
use tokio::sync::mpsc;
use tokio::task::{JoinSet, spawn_local};
use tracing::warn;

use crate::screens::players::{
    PlayerBus, PlayerChannels, PlayerEvent, PlayerSettings, bluetooth, mpd, mpris,
};
use crate::screens::program::{Job, Program};
use crate::screens::sources::clock;
use crate::screens::sources::command::{CommandError, Environment, SourceText};
use crate::screens::sources::sensor::{ReadError, Sensor, SensorId};
use crate::screens::sources::time_zone::watch_time_zone;
use crate::screens::state::State;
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
    /// By the sensor itself, since a reload may move it in the program's list.
    Sensor(Rc<Sensor>, Result<SourceText, ReadError>),
    ClockIsSynchronized,
    TimeZone(TimeZone),
    Player(PlayerEvent),
    CommandEnded(Box<Job>, Result<(), CommandError>),
}

/// Dropping a `JoinSet` ends its tasks.
pub struct Tasks {
    pub events: mpsc::UnboundedReceiver<TaskEvent>,
    pub players: PlayerChannels,
    /// The values, as the sensors' commands get them.
    pub environment: Rc<RefCell<Environment>>,
    sender: mpsc::UnboundedSender<TaskEvent>,
    is_on_session_bus: bool,
    sensors: Vec<(Rc<Sensor>, JoinSet<()>)>,
    clock: JoinSet<()>,
    followed_players: JoinSet<()>,
}

impl TaskEvent {
    /// Tells the state.
    pub fn apply(self, state: &mut State) {
        match self {
            Self::Sensor(sensor, read) => {
                if let Some(index) = state.program.sensors.iter().position(|own| *own == *sensor) {
                    state.handle_sensor(SensorId(index), read, monotonic_now());
                }
            }
            Self::ClockIsSynchronized => state.clock.is_synchronized = true,
            Self::TimeZone(zone) => state.clock.time_zone = zone,
            Self::Player(PlayerEvent::Track(id, track)) => {
                state.players.update(id, track.map(|track| *track))
            }
            Self::Player(PlayerEvent::Undelivered(undone)) => state.handle_undelivered(undone),
            Self::Player(PlayerEvent::Volume(_)) => {}
            Self::CommandEnded(job, result) => state.handle_command_end(&job, result),
        }
    }
}

impl Tasks {
    /// Starts all that the state's program needs.
    pub fn start(state: &State, options: &RunOptions) -> Self {
        let (sender, events) = mpsc::unbounded_channel();
        let from_players = sender.clone();
        let mut tasks = Self {
            events,
            players: PlayerChannels::new(move |event| {
                _ = from_players.send(TaskEvent::Player(event))
            }),
            environment: Rc::new(RefCell::new(state.environment(monotonic_now()))),
            sender,
            is_on_session_bus: options.is_on_session_bus,
            sensors: Vec::new(),
            clock: JoinSet::new(),
            followed_players: JoinSet::new(),
        };
        tasks.follow_program(&state.program);
        tasks
    }

    /// For a file that was read again. Sensors that it still has go on as they were, and commands run to their end.
    pub fn follow_program(&mut self, program: &Program) {
        self.sensors
            .retain(|(sensor, _)| program.sensors.contains(sensor));
        for sensor in &program.sensors {
            if self.sensors.iter().all(|(running, _)| **running != *sensor) {
                self.start_sensor(Rc::new(sensor.clone()));
            }
        }
        self.start_clock(program);
        // Starting afresh also tries again a player that refused its password.
        self.followed_players = JoinSet::new();
        if let Some(settings) = &program.player {
            self.start_players(settings);
        }
    }

    fn start_sensor(&mut self, sensor: Rc<Sensor>) {
        let sender = self.sender.clone();
        let environment = Rc::clone(&self.environment);
        let own = Rc::clone(&sensor);
        let mut task = JoinSet::new();
        task.spawn_local(Sensor::clone(&sensor).watch(
            move || environment.borrow().clone(),
            move |read| _ = sender.send(TaskEvent::Sensor(Rc::clone(&own), read)),
        ));
        self.sensors.push((sensor, task));
    }

    fn start_clock(&mut self, program: &Program) {
        self.clock = JoinSet::new();
        if program.clock.needs_synchronizing {
            let sender = self.sender.clone();
            self.clock.spawn_local(async move {
                clock::await_synchronized().await;
                _ = sender.send(TaskEvent::ClockIsSynchronized);
            });
        }
        if program.clock.time_zone.is_none() {
            let sender = self.sender.clone();
            self.clock.spawn_local(async move {
                if let Err(error) = watch_time_zone(|zone| _ = sender.send(TaskEvent::TimeZone(zone))).await {
                    warn!("a new time zone will show only after a restart, as it cannot be watched: {error}");
                }
            });
        }
    }

    fn start_players(&mut self, settings: &PlayerSettings) {
        let tasks = &mut self.followed_players;
        let buses = match settings.bus {
            Some(bus) => vec![bus],
            None if self.is_on_session_bus => vec![PlayerBus::Session],
            None => vec![PlayerBus::System, PlayerBus::Session],
        };
        for (index, bus) in buses.into_iter().enumerate() {
            let search = mpris::Search {
                bus,
                only_name: settings.name.clone(),
                is_required: index == 0,
            };
            tasks.spawn_local(mpris::watch(search, self.players.clone()));
        }
        if let Some(address) = settings.mpd.clone() {
            tasks.spawn_local(mpd::watch(address, self.players.clone()));
        }
        if settings.has_bluetooth {
            tasks.spawn_local(bluetooth::watch(self.players.clone()));
        }
    }

    /// Its end comes back as an event.
    pub fn run(&self, job: Job, environment: Environment) {
        let sender = self.sender.clone();
        spawn_local(async move {
            let result = job.command.run(environment, job.limit).await;
            _ = sender.send(TaskEvent::CommandEnded(Box::new(job), result));
        });
    }
}
