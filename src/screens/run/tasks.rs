//! The tasks beside the main loop: sensors, the clock, players and running commands. They outlive the daemon's runs.

use std::cell::RefCell;
use std::path::PathBuf;
use std::rc::Rc;

use jiff::Timestamp;
use tokio::sync::mpsc;
use tokio::task::{JoinHandle, JoinSet, spawn_local};
use tracing::warn;

use crate::screens::players::{PlayerBus, PlayerChannels, PlayerPlaces, bluetooth, mpd, mpris};
use crate::screens::program::{Job, Program};
use crate::screens::sources::clock::{self, ClockSettings};
use crate::screens::sources::command::Environment;
use crate::screens::sources::sensor::Sensor;
use crate::screens::sources::time_zone::watch_time_zone;
use crate::screens::state::{CurrentValues, Event, Now};
use crate::util::time::{Moment, monotonic_now};

/// Where the program runs.
pub struct RunOptions {
    /// Where the daemon is, which is where players are looked for first.
    pub is_on_session_bus: bool,
    /// Where the values are kept, if anywhere.
    pub state_folder: Option<PathBuf>,
    /// A folder in memory, for what need not outlast a power cut.
    pub runtime_folder: Option<PathBuf>,
}

/// Dropping a `JoinSet` ends its tasks.
pub struct Tasks {
    pub events: mpsc::UnboundedReceiver<Event>,
    pub players: PlayerChannels,
    /// The values, as the sensors' commands get them.
    environment: Rc<RefCell<Environment>>,
    sender: mpsc::UnboundedSender<Event>,
    is_on_session_bus: bool,
    sensors: Vec<(Rc<Sensor>, JoinSet<()>)>,
    synchronizing: Option<JoinHandle<()>>,
    zone_watcher: Option<JoinHandle<()>>,
    followed_players: (Option<PlayerPlaces>, JoinSet<()>),
}

pub fn now() -> Now {
    Now {
        time: Timestamp::now(),
        moment: monotonic_now(),
    }
}

impl Tasks {
    pub fn new(options: &RunOptions) -> Self {
        let (sender, events) = mpsc::unbounded_channel();
        let from_players = sender.clone();
        Self {
            events,
            players: PlayerChannels::new(move |id, event| {
                _ = from_players.send(Event::Player(id, event))
            }),
            environment: Rc::default(),
            sender,
            is_on_session_bus: options.is_on_session_bus,
            sensors: Vec::new(),
            synchronizing: None,
            zone_watcher: None,
            followed_players: (None, JoinSet::new()),
        }
    }

    /// Starts what the program needs. What it still needs goes on as it was, and commands run to their end.
    pub fn follow(&mut self, program: &Program) {
        self.sensors
            .retain(|(sensor, _)| program.sensors.contains(sensor));
        for sensor in &program.sensors {
            if self.sensors.iter().all(|(running, _)| **running != *sensor) {
                self.start_sensor(Rc::new(sensor.clone()));
            }
        }
        self.start_clock(&program.clock);
        let places = program.player.as_ref().map(|player| &player.places);
        if places != self.followed_players.0.as_ref() {
            let tasks = places.map(|places| self.start_players(places));
            self.followed_players = (places.cloned(), tasks.unwrap_or_default());
        }
    }

    pub fn set_environment(&self, values: &CurrentValues, now: Moment) {
        if !self.sensors.is_empty() {
            self.environment.replace(values.environment(now));
        }
    }

    fn start_sensor(&mut self, sensor: Rc<Sensor>) {
        let sender = self.sender.clone();
        let environment = Rc::clone(&self.environment);
        let own = Rc::clone(&sensor);
        let mut task = JoinSet::new();
        task.spawn_local(Sensor::clone(&sensor).watch(
            move || environment.borrow().clone(),
            move |read| _ = sender.send(Event::Reading(Rc::clone(&own), read)),
        ));
        self.sensors.push((sensor, task));
    }

    fn start_clock(&mut self, settings: &ClockSettings) {
        if settings.needs_synchronizing && self.synchronizing.is_none() {
            let sender = self.sender.clone();
            self.synchronizing = Some(spawn_local(async move {
                clock::await_synchronized().await;
                _ = sender.send(Event::ClockIsSynchronized);
            }));
        }
        if settings.time_zone.is_none() && self.zone_watcher.is_none() {
            let sender = self.sender.clone();
            self.zone_watcher = Some(spawn_local(async move {
                let watching = watch_time_zone(|zone| _ = sender.send(Event::TimeZone(zone)));
                if let Err(error) = watching.await {
                    warn!("a new time zone cannot be watched for, and needs a restart: {error}");
                }
            }));
        }
    }

    fn start_players(&self, settings: &PlayerPlaces) -> JoinSet<()> {
        let mut tasks = JoinSet::new();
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
        tasks
    }

    /// Its end comes back as an event.
    pub fn run(&self, job: Job, environment: Environment) {
        let sender = self.sender.clone();
        spawn_local(async move {
            let result = job.command.run(environment, job.limit).await;
            _ = sender.send(Event::CommandEnded(Box::new(job), result));
        });
    }
}
